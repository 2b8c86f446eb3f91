"""The settings of a shared machine change no answer."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import BOED, ROOT, boed, build_plugin, shell, with_model, write

SCORE = "eig --at conc=0.2 --particles 256 --no-cache"
MODEL = """#include <boed/model.h>
#include <locale.h>
static boed_status evaluate(void *self, const boed_batch *batch) {{
    (void)self;
    for (size_t i = 0; i < batch->count; i++) {{
        const double *u = batch->parameters + 2 * i;
        {body}
        batch->outputs[i] = u[0] * batch->design[0] / (u[1] + batch->design[0]);
    }}
    return BOED_OK;
}}
BOED_MODEL(.name = "mine", .summary = "Michaelis-Menten", .evaluate = evaluate)
"""
LOCAL_ARRAY = "volatile char a[{} << 20]; for (long j = sizeof a; j > 0; j -= 4096) a[j - 1] = 1;"
NO_LOCKS = """#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
int flock(int file, int operation) { (void)file, (void)operation; errno = ENOSYS; return -1; }
#ifdef NONE
int without_locks(int file, int command, void *argument) __asm__("fcntl64");
int without_locks(int file, int command, void *argument) {
    int (*real)(int, int, ...);
    *(void **)&real = dlsym(RTLD_NEXT, "fcntl64");
    return command == F_OFD_SETLKW ? (errno = ENOLCK, -1) : real(file, command, argument);
}
#endif
"""
COMMA = 'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'

unsanitized = pytest.mark.skipif(
    "BOED_SANITIZED" in os.environ, reason="a sanitizer needs its own stacks, memory and handlers"
)


def in_c(body):
    return with_model("enzyme.ini", f"use = {build_plugin(write('m.c', MODEL.format(body=body)))}")


def under(setting, words, *more):
    command = ["bash", "-c", f'{setting} && exec "$@"', "-", BOED, *words.split(), *more, "--json"]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def reply_under(*words):
    done = under(*words)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_exit_codes_are_seen_when_the_parent_ignores_children():
    study = with_model(
        "enzyme.ini", "use = command", "run = sh -c 'echo $0; [ $0 -lt 230 ]' {vmax:d}"
    )
    ignoring = {"preexec_fn": lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN)}
    assert boed(SCORE, study, "--particles", 32, **ignoring)["failed_runs"] > 4


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
@pytest.mark.parametrize("setting", ["OMP_PROC_BIND=true", "OMP_PLACES=threads"])
def test_openmp_settings_pin_no_simulator(setting):
    write("model.sh", "grep allowed: /proc/self/status >cores\nwhile read -r v _; do echo $v; done")
    study = with_model("enzyme.ini", "use = pipe", "run = sh model.sh")
    reply_under(f"export {setting}", SCORE, study, "--threads", "1")
    assert Path("cores").read_text() == shell("grep allowed: /proc/self/status")


@unsanitized
def test_an_unlimited_stack_holds_a_large_array_on_every_thread():
    if under("ulimit -s unlimited", "--version").returncode:
        pytest.skip("the hard limit forbids it")
    study = in_c(LOCAL_ARRAY.format(12))
    assert reply_under("ulimit -s unlimited", SCORE, study, "--threads", "4")["failed_runs"] == 0


@unsanitized
@pytest.mark.parametrize("threads", ["1", "4"])
def test_an_overflowing_stack_is_reported(threads):
    done = under("ulimit -s 1024", SCORE, in_c(LOCAL_ARRAY.format(4)), "--threads", threads)
    assert done.returncode == 1
    assert "ulimit -s" in done.stderr


@unsanitized
@pytest.mark.parametrize("megabytes", [30, 60, 130, 200, 400])
def test_a_limit_on_memory_gives_the_answer_or_says_so(megabytes):
    lines = [f"y{i} = a * cos({i} * x) + b * sin({i} * x) * a" for i in range(1, 81)]
    lines += ["[parameters]", "a = normal(0, 1)", "b = normal(0, 1)", "[design]", "x = range(0, 1)"]
    lines += ["[outputs]", "y[80] = normal(1)"]
    words = "eig --at x=0.5 --particles 256 --no-cache --estimator mixture --threads 2"
    study = write("many.ini", "\n".join(["[model]", "use = formula", *lines]))
    done = under(f"ulimit -v {megabytes << 10}", words, study)
    if done.returncode == 0 or megabytes == 400:
        assert json.loads(done.stdout) == boed(words, study)
    else:
        assert done.returncode in (1, 2)
        assert "memory" in done.stderr


@unsanitized
def test_openblas_never_waits_for_memory():
    """The emulator calls it, and it would ask for its 128 MB for ever."""
    done = under("ulimit -v 150000", SCORE, "enzyme.ini", "--emulator", "gp")
    assert done.returncode == 1
    assert "OpenBLAS needs" in done.stderr
    assert reply_under("ulimit -v 600000", SCORE, "enzyme.ini", "--emulator", "gp")["emulator"]


@unsanitized
@pytest.mark.parametrize("flags", ["", "-DNONE"])
def test_observe_records_every_row_on_a_disk_without_locks(flags):
    disk = {**os.environ, "LD_PRELOAD": build_plugin(write("disk.c", NO_LOCKS), flags=flags)}
    Path("enzyme.csv.lock").mkdir()
    os.utime("enzyme.csv.lock", (0, 0))  # Left by a kill, long ago.
    rows = [[BOED, "observe", "enzyme.ini", "conc=0.5", f"rate={i}"] for i in range(9)]
    subprocess.run(rows[0], env=disk, check=True)
    assert [job.wait() for job in [subprocess.Popen(row, env=disk) for row in rows[1:]]] == [0] * 8
    assert sorted(Path("enzyme.csv").read_text().split()[1:]) == [f"0.5,{i}" for i in range(9)]
    assert Path("enzyme.csv.lock").exists() == (flags == "")


def test_a_plugins_locale_changes_no_number(monkeypatch):
    """localedef complains of the categories that are left out, but writes the one that matters."""
    write("charmap", "<code_set_name> ANSI_X3.4-1968\nCHARMAP\n<U002C> \\x2c\nEND CHARMAP\n")
    words = ["localedef", "-c", "-f", "./charmap", "-i", "./" + write("source", COMMA), "./comma"]
    subprocess.run(words, capture_output=True, check=False)
    monkeypatch.setenv("LOCPATH", str(Path.cwd()))
    trial = "import locale as l; l.setlocale(l.LC_NUMERIC, 'comma'); print(l.str(1.5))"
    assert shell(f'{sys.executable} -c "{trial}"') == "1,5\n"
    monkeypatch.setenv("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0")
    printed = []
    for body in ("", 'setlocale(LC_NUMERIC, "comma");'):
        text = shell(f"{BOED} report {in_c(body)} --particles 128 --no-cache --threads 1")
        printed.append((text, re.findall("<svg.*?</svg>", Path("other.html").read_text(), re.S)))
        printed.append(shell(f"{BOED} {SCORE} other.ini --threads 1"))
    assert printed[0][1]
    assert printed[:2] == printed[2:]


@pytest.mark.many_seeds
def test_too_old_a_sundials_costs_only_the_ode_plugin():
    Path("old/cvode").mkdir(parents=True)
    write("old/cvode/cvode.h", "#error There is no SUNContext before version 6")
    words = ["meson", "setup", "made", ROOT, "-Dtests=false", f"-Dc_args=-I{Path.cwd()}/old"]
    subprocess.run([*words, "-Dmpi=disabled"], capture_output=True, check=True)
    assert "SUNDIALS 6 or later" in Path("made/plugins/ode.missing").read_text()
    assert "ode.so" not in Path("made/build.ninja").read_text()
