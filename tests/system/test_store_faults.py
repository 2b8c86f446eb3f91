"""The store under kills, failing writes, damage and company."""

import csv
import json
import os
import random
import resource
import shutil
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from logged import SCORE, compiled, warned
from support import BOED, boed, build_plugin, call, refused, score, write

KEPT = "eig enzyme.ini --at conc=0.2 --estimator contrastive --set study.keep_runs=true"
STORE = Path("enzyme.runs.sqlite")
NO_LOCKS = """#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
int no_locks(int descriptor, int command, long argument) {
    errno = ENOSYS;
    return command == F_GETLK || command == F_SETLK
               ? -1 : (int)syscall(SYS_fcntl, descriptor, command, argument);
}
"""


def query(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(sql).fetchall()


def limit_files(process, size):
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))


def kill_once(folder, generator):
    """Returns the runs that must be in the store, as their first parameters."""
    manner = generator.choice(["any time", "any time", "in a write", "full disk"])
    store = folder / "other.runs.sqlite"
    with subprocess.Popen(
        [BOED, *SCORE.split(), "--particles=512", "--threads=1"],
        cwd=folder,
        env={**os.environ, "PAUSE": "0.05", "LOG": "1"},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        if manner == "full disk":
            limit_files(process, generator.randrange(30000))
        time.sleep(generator.uniform(0, 2 if manner == "any time" else 0.7))
        for _ in range(100 * (manner == "in a write")):
            if Path(f"{store}-journal").exists():
                break
            time.sleep(0.003)
        process.kill()
        log = [line.split() for line in process.stderr if line.startswith("run ")]
    if store.exists():
        assert query(store, "PRAGMA integrity_check") == [("ok",)]
    # Measured from the last run, so that a machine that stalls is not counted against the store.
    early = {float(vmax) for _, vmax, end in log if float(end) < float(log[-1][2]) - 1}
    return set() if manner == "full disk" else early


def kill_often(lane, times):
    folder = Path(f"lane-{lane}")
    folder.mkdir()
    for name in "other.ini", "mine.so":
        shutil.copy(name, folder)
    generator, checked = random.Random(lane), 0
    for _ in range(times):
        if early := kill_once(folder, generator):
            rows = csv.DictReader(call("runs other.ini --export -", cwd=folder).stdout.splitlines())
            assert early <= {float(row["vmax"]) for row in rows}
            checked += len(early)
    return boed(SCORE, "--particles=512", cwd=folder), checked


@pytest.mark.many_seeds
def test_two_hundred_kills_lose_no_run_and_change_no_answer():
    compiled()
    with ThreadPoolExecutor(20) as pool:
        replies, checked = zip(*pool.map(kill_often, range(20), [10] * 20), strict=True)
    right = boed(SCORE, "--particles=512", "--no-cache")
    for reply in replies:
        assert (reply["experiments"], reply["warnings"]) == (right["experiments"], [])
        assert reply["model_runs"] + reply["stored_runs"] == 512
    assert sum(checked) > 0


@pytest.mark.parametrize("size", [0, 5000, 40000])
def test_a_full_disk_costs_only_a_warning(size):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    reply = boed(KEPT, preexec_fn=limit)
    assert reply["experiments"][0] == score(KEPT, "--no-cache")
    assert warned(reply, "could not be stored", STORE.name)
    stopped = call(KEPT, "--seed=1", "--max-runs=1000", preexec_fn=limit)
    assert "not all stored" in stopped.stderr
    assert not boed(KEPT, "--seed=1")["warnings"]


def test_a_store_that_cannot_be_opened_costs_only_a_warning():
    STORE.mkdir()
    assert warned(boed(KEPT), STORE.name)
    assert STORE.is_dir()


def overwrite(start, count):
    content = bytearray(STORE.read_bytes())
    content[start : start + count] = b"\xff" * count
    STORE.write_bytes(content)


def change_an_output():
    ((outputs,),) = query(STORE, "SELECT outputs FROM runs WHERE rowid = 500")
    overwrite(STORE.read_bytes().index(outputs) + 5, 2)


def replace_with_another_database():
    STORE.unlink()
    query(STORE, "CREATE TABLE addresses (name)")


@pytest.mark.parametrize(
    "damage",
    [
        lambda: overwrite(0, 100),
        lambda: overwrite(40960, 8192),
        lambda: os.truncate(STORE, 50000),
        lambda: query(STORE, "DROP TABLE runs"),
        change_an_output,
        replace_with_another_database,
    ],
)
def test_a_damaged_store_is_set_aside(damage):
    first = boed(KEPT)
    Path(f"{STORE}.damaged").write_text("an earlier one")
    damage()
    damaged = STORE.read_bytes()
    reply = boed(KEPT, "--set", "outputs.rate=normal(10.930)")
    assert reply["experiments"] == first["experiments"]
    assert warned(reply, "damaged", f"{STORE}.damaged-2")
    assert Path(f"{STORE}.damaged-2").read_bytes() == damaged
    assert Path(f"{STORE}.damaged").read_text() == "an earlier one"
    assert not boed(KEPT, "--seed=1")["warnings"]


def test_a_newer_format_is_refused_untouched():
    boed(KEPT)
    query(STORE, "PRAGMA user_version = 2")
    before = STORE.read_bytes()
    for words in KEPT, "runs enzyme.ini", "runs enzyme.ini --forget all":
        refused(words, naming=[STORE.name, "newer"])
    boed(KEPT, "--no-cache")
    assert STORE.read_bytes() == before
    assert list(Path().glob("enzyme.runs*")) == [STORE]


def test_the_format_is_as_the_manual_says():
    boed(KEPT, "--particles=8")
    assert query(STORE, "PRAGMA application_id") == [(int.from_bytes(b"boed", "big"),)]
    assert query(STORE, "PRAGMA journal_mode") == [("delete",)]
    for inputs, outputs in query(STORE, "SELECT inputs, outputs FROM runs"):
        (vmax, km, conc), (rate,) = memoryview(inputs).cast("d"), memoryview(outputs).cast("d")
        assert rate == vmax * conc / (km + conc)


@pytest.mark.threaded
def test_commands_share_a_store():
    seeds = 1, 2, 3, 3
    commands = [[BOED, *KEPT.split(), "--json", f"--seed={seed}"] for seed in seeds]
    for process in [subprocess.Popen(command, stdout=subprocess.PIPE) for command in commands]:
        assert json.loads(process.communicate()[0])["warnings"] == []
    assert boed("runs enzyme.ini")["runs"] == 3 * 1024
    assert query(STORE, "SELECT count(*) FROM runs") == [(3 * 1024,)]


@pytest.mark.skipif("BOED_SANITIZED" in os.environ, reason="a sanitizer must be loaded first")
def test_a_disk_with_no_locks_still_stores():
    names = "-Wl,--defsym=fcntl=no_locks,--defsym=fcntl64=no_locks"
    shim = build_plugin(write("disk.c", NO_LOCKS), flags=names)
    environment = {**os.environ, "LD_PRELOAD": shim}
    os.mkdir(f"{STORE}.lock")
    os.utime(f"{STORE}.lock", (0, 0))
    assert boed(KEPT, env=environment)["warnings"] == []
    assert not Path(f"{STORE}.lock").exists()
    assert boed("runs enzyme.ini", env=environment)["runs"] == 1024
