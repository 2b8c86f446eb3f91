"""The pipe and command models, against the same model as a formula."""

import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from logged import SPARE, without_repeats
from support import BOED, boed, call, is_alive, refused, shell, with_model, write

SCORE = "eig --at conc=0.2 --particles 64 --no-cache"
SCRIPT = """import os, subprocess, sys, time
for line in sys.stdin:
    vmax, km, conc, step = map(float, line.split())
    {trouble}
    print(vmax * conc / (km + conc), flush=True)
"""
RARELY = "if vmax > 285: "  # 4.5% of the prior.
SOLVER = """read -r vmax km conc <deck.txt
{trouble}
awk "BEGIN {{ printf \\"%.17g\\n\\", $vmax * $conc / ($km + $conc) }}"
"""


@pytest.fixture(autouse=True)
def runs(scratch, monkeypatch):
    """Where the runs' folders go."""
    folder = scratch / "runs"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def piped(trouble="pass", *lines):
    write("model.py", SCRIPT.format(trouble=trouble))
    return with_model("enzyme.ini", "use = pipe", "run = python3 -S model.py", *lines)


def commanded(trouble="", *lines):
    write("deck.txt", "{vmax} {km} {conc}\n")
    write("solve.sh", SOLVER.format(trouble=trouble))
    run = "run = sh {study_dir}/solve.sh"
    return with_model("enzyme.ini", "use = command", run, "template = deck.txt", *lines)


def assert_as_formula(study, *flags):
    assert without_repeats(boed(SCORE, study, *flags)) == boed(SCORE, "enzyme.ini")


def warnings_of_a_few_failures(study):
    reply = boed(SCORE, study)
    assert 2 <= reply["failed_runs"] <= 4
    return " ".join(reply["warnings"])


@pytest.mark.threaded
@pytest.mark.parametrize("route", [piped, commanded])
def test_every_digit_is_the_formulas(route, runs):
    assert_as_formula(route(), "--threads", 3)
    assert not any(runs.iterdir())


@pytest.mark.parametrize("route", [piped, commanded])
def test_paths_may_hold_spaces_and_quotes(route):
    study, folder = route(), Path("""it's "a" $(folder); x""")
    folder.mkdir()
    for name in filter(os.path.exists, (study, "model.py", "solve.sh", "deck.txt")):
        shutil.move(name, folder)
    assert_as_formula(folder / study)


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ("sys.exit(3)", "status 3"),
        ("vmax = float('nan')", "nan"),
        ("os.kill(os.getpid(), 9)", "signal 9"),
        ("time.sleep(600)", "timeout"),
    ],
)
def test_a_pipe_survives_a_bad_run(trouble, words):
    timeout = ["timeout = 0.5"] if words == "timeout" else []
    assert words in warnings_of_a_few_failures(piped(RARELY + trouble, *timeout))


def test_a_run_lost_once_is_tried_again():
    trouble = "if not os.path.exists('died'): open('died', 'w'); os.kill(os.getpid(), 9)"
    reply = boed(SCORE, piped(trouble), "--threads", 1)
    assert (reply["model_runs"], reply["failed_runs"]) == (65 + SPARE, 0)
    assert reply["experiments"] == boed(SCORE, "enzyme.ini")["experiments"]


def test_a_chatty_script_cannot_block():
    assert_as_formula(piped("print('x' * 200000, file=sys.stderr); print('solving')"))


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ("raise ValueError('mesh not found')", "mesh not found"),
        ("print(1, 2, 3, flush=True); continue", "1 2 3"),
        ("print('no convergence', flush=True); continue", "no convergence"),
        ("print(vmax); continue", "flush"),
        ("print(vmax, flush=True)", "too many"),
    ],
)
def test_a_script_that_never_works_is_quoted(trouble, words, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    refused("eig --at conc=0.2 --particles 16", piped(trouble), status=1, naming=[words])


@pytest.mark.parametrize("use", ["pipe", "command"])
def test_a_missing_program_is_refused(use):
    study = with_model("enzyme.ini", f"use = {use}", "run = ./solver {vmax}")
    refused(SCORE, study, naming=["other.ini:3", "./solver"])


def test_an_unknown_name_in_a_template_is_refused():
    study = commanded()
    write("deck.txt", "title\n{vmx}\n")
    refused(SCORE, study, naming=["deck.txt:2", "vmax"])


def test_no_text_reaches_a_shell():
    study = with_model("enzyme.ini", "use = command", "run = echo {vmax} >{study_dir}/made")
    refused(SCORE, study, status=1, naming=["shell"])
    assert not Path("made").exists()


def test_templates_take_formats_and_leave_other_braces():
    study = commanded('cp deck.txt "$(dirname "$0")/seen"; echo 1; exit')
    write("deck.txt", "{conc:8.3f}|{step:3d}|{{vmax}}|${HOME}|{ a }|{vmax}")
    boed(SCORE, study, "--threads", 1)
    assert Path("seen").read_text().startswith("   0.200|  1|{vmax}|${HOME}|{ a }|")


@pytest.mark.parametrize(("text", "value"), [("1.5D+02", 150), ("1.5-100", 1.5e-100), (".5", 0.5)])
def test_numbers_are_read_as_fortran_prints_them(text, value):
    study = commanded(f"printf 'RESULT\\n  {text}\\n\\n' >out.txt; exit", "output = out.txt")
    boed("eig --at conc=0.2 --particles 16 --samples drawn.csv", study)
    header, row = (line.split(",") for line in Path("drawn.csv").read_text().split()[:2])
    assert float(row[header.index("rate.predicted")]) == value


@pytest.mark.parametrize(("trouble", "words"), [("echo '*******'; exit", "***"), ("exit 7", "7")])
def test_one_failed_runs_folder_is_kept(trouble, words, runs):
    said = warnings_of_a_few_failures(commanded(f'[ "${{vmax%.*}}" -lt 285 ] || {{ {trouble}; }}'))
    (kept,) = runs.iterdir()
    assert words in said
    assert str(kept) in said
    assert float((kept / "deck.txt").read_text().split()[0]) > 285


def test_a_time_out_ends_the_whole_group(runs):
    hang = 'sleep 600 & echo $! >>"$(dirname "$0")/children"; wait'
    refused(SCORE, commanded(hang, "timeout = 0.2"), "--threads", 8, status=1, naming=["timeout"])
    assert not any(map(is_alive, Path("children").read_text().split()))
    assert not any(runs.iterdir())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("route", [piped, commanded])
def test_stopping_boed_leaves_no_child(route, stop, runs):
    children = Path(write("children", "")).resolve()
    hang = f"sleep 600 & echo $! >>{children}; wait"
    study = route(hang if route is commanded else f"subprocess.run({hang!r}, shell=True)")
    with subprocess.Popen([BOED, *SCORE.split(), study, "--threads", "2"]) as job:
        while len(children.read_text().split()) < 2:
            assert job.poll() is None
            time.sleep(0.02)
        job.send_signal(stop)
        assert job.wait(timeout=60) == -stop
    assert not any(map(is_alive, children.read_text().split()))
    assert stop == signal.SIGKILL or not any(runs.iterdir())


@pytest.mark.parametrize("edited", ["model.py", "helpers.py", "table.dat"])
def test_the_cache_notices_an_edit(edited):
    write("helpers.py", "")
    write("table.dat", "")
    words = f"eig --at conc=0.2 --particles 64 {piped('import helpers', 'files = table.dat')}"
    assert [boed(words)["model_runs"] for _ in range(2)] == [64 + SPARE, 0]
    shell(f"echo >>{edited}")
    assert boed(words)["model_runs"] == 64 + SPARE


def test_the_cache_notices_an_edited_template():
    words = f"eig --at conc=0.2 --particles 16 {commanded()}"
    before = boed(words)["experiments"]
    write("deck.txt", "{vmax} {km} 5\n")
    assert boed(words)["experiments"] != before


def test_the_harness_finds_a_script_that_does_not_repeat():
    done = call("check", piped("import random; vmax += random.random()"))
    assert done.returncode == 1
    assert re.search(r"FAIL +repeat", done.stdout)


@pytest.mark.parametrize("code", [129, 143, 159, 253])
@pytest.mark.parametrize("route", [piped, commanded])
def test_a_job_that_was_killed_is_no_verdict_on_its_parameters(route, code):
    seen = Path("seen").resolve()
    trouble = {
        piped: f"if not os.path.exists('seen'): os.mkdir('seen'); sys.exit({code})",
        commanded: f"mkdir '{seen}' 2>/dev/null && exit {code}",
    }
    reply = boed(SCORE, route(trouble[route]), "--threads", 1, "--particles", 16)
    assert reply["failed_runs"] == 0
    assert "lost" in " ".join(reply["warnings"])


def test_a_script_killed_before_it_reads_is_started_again():
    study = piped()
    start = "import os\nif not os.path.exists('seen'): os.mkdir('seen'); os._exit(143)\n"
    write("model.py", start + Path("model.py").read_text())
    assert boed(SCORE, study, "--threads", 1)["failed_runs"] == 0


@pytest.mark.parametrize(
    ("route", "trouble", "words"),
    [
        (piped, "vmax = velocity", "'velocity' is not defined"),
        (piped, "import no_such_module", "no_such_module"),
        (piped, "print([vmax], flush=True); continue", "printed '["),
        (piped, "print(vmax, km, flush=True); continue", "2 numbers"),
        (commanded, "./no-such-solver || exit", "no-such-solver"),
    ],
)
def test_a_mistake_in_a_script_is_reported_within_a_few_runs(route, trouble, words):
    calls = Path("calls.log").resolve()
    note = f"print(file=open('{calls}', 'a')); " if route is piped else f"echo >>'{calls}'; "
    refused("suggest --threads 1", route(note + trouble), status=1, naming=[words])
    assert len(calls.read_text()) <= 4


def test_a_mistake_on_rare_inputs_is_only_a_failed_run():
    assert "velocity" in warnings_of_a_few_failures(piped(RARELY + "vmax = velocity"))


def test_a_script_is_told_the_names_of_its_inputs():
    assert_as_formula(piped("assert os.environ['BOED_INPUTS'] == 'vmax km conc step'"))
