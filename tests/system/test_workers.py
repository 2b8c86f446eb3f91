"""Runs made in worker processes, or on the ranks of an MPI job, give the digits of one thread."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import BOED, FAULTY, boed, build_plugin, is_alive, with_model, write

SCORE = "eig --at conc=0.2 --particles 64 --no-cache --json"
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1"
SCRIPT = """import os, sys, time
rank = int(os.environ.get("OMPI_COMM_WORLD_RANK", 0))
for line in sys.stdin:
    vmax, km, conc, step = map(float, line.split())
    with open("runs.log", "a") as log: print(rank, os.getpid(), file=log)
    {trouble}
    print(vmax * conc / (km + conc), flush=True)
"""
PLUGIN = """#include <boed/model.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
static boed_status evaluate(void *self, const boed_batch *batch) {
    (void)self;
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    if (rank && atoi(rank) == RANK) { TROUBLE; }
    usleep(20000);
    for (size_t i = 0; i < batch->count; i++) { batch->outputs[i] = batch->parameters[2 * i]; }
    return BOED_OK;
}
BOED_MODEL(.name = "touchy", .summary = "Breaks on one rank", .evaluate = evaluate)
"""


def example(name, *flags):
    return boed("eig --at t=1 --particles 256 --model", FAULTY / f"{name}.so", *flags)


@pytest.mark.threaded
def test_global_state_gives_the_same_digits_in_parallel():
    alone = example("model-sound", "--threads", 1)
    assert example("model-sound-global", "--threads", 4) == alone
    assert example("model-shares-a-global", "--threads", 1) == alone


def test_a_run_that_stops_its_process_fails_alone():
    reply = example("model-sound-stops", "--threads", 3)
    # It stops for a > 6.8, which 3.6% of the prior's evenly spread draws are.
    assert 8 <= reply["failed_runs"] <= 10
    assert "exited with status 0" in " ".join(reply["warnings"])
    assert reply == example("model-sound-stops", "--threads", 1)


@pytest.fixture
def mpi(monkeypatch):
    """Open MPI leaks."""
    monkeypatch.setenv("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0")


def on_ranks(ranks, words, *more):
    return ["-n", str(ranks), BOED, *words.split(), *more, "--executor", "mpi"]


def mpirun(*words):
    return subprocess.run(
        [*MPIRUN.split(), *words],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def piped(trouble="pass"):
    write("model.py", SCRIPT.format(trouble=trouble))
    return with_model("enzyme.ini", "use = pipe", "run = python3 model.py")


def logged(column):
    return [int(line.split()[column]) for line in Path("runs.log").read_text().splitlines()]


def test_mpi_prints_one_result_with_the_same_digits(mpi):
    words = "run failing.ini --steps 2 --particles 128 --json"
    done = mpirun(*on_ranks(3, words))
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == boed(words.removesuffix(" --json"))
    assert json.loads(done.stdout)["failed_runs"] > 0


def test_mpi_serves_the_first_of_two_models_that_are_compared(mpi):
    rival = with_model("enzyme.ini", "use = formula", "rate = vmax * (1 - exp(-conc / km))")
    words = f"compare enzyme.ini {rival} --at conc=1 --particles 128 --no-cache"
    done = mpirun(*on_ranks(2, words, "--json"))
    assert done.returncode == 0 and "on this machine alone" in done.stderr, done.stderr
    assert json.loads(done.stdout) == boed(words)


def test_mpi_gives_more_to_the_ranks_that_come_free(mpi):
    done = mpirun(*on_ranks(3, SCORE, piped("time.sleep(1 if rank == 1 else 0.01)")))
    ranks = logged(0)
    assert len(ranks) == json.loads(done.stdout)["model_runs"]
    assert 0 < ranks.count(1) < min(ranks.count(0), ranks.count(2))


@pytest.mark.parametrize("rank", [0, 2])
@pytest.mark.parametrize(
    ("trouble", "words"),
    [('return boed_fail(batch->host, "no licence")', "no licence"), ("raise(SIGSEGV)", "")],
)
def test_trouble_on_any_rank_ends_the_job(mpi, rank, trouble, words):
    source = write("touchy.c", PLUGIN.replace("= RANK", f"= {rank}").replace("TROUBLE", trouble))
    done = mpirun(*on_ranks(3, SCORE, with_model("enzyme.ini", f"use = {build_plugin(source)}")))
    assert done.returncode != 0
    assert done.stdout == ""
    assert (words or "crashed") in done.stderr


def test_ranks_with_different_scripts_are_refused(mpi):
    os.mkdir("stale")
    for name in (piped("vmax *= 1.1"), "model.py"):
        shutil.copy(name, "stale")
    done = mpirun(*on_ranks(1, SCORE, piped()), ":", *on_ranks(1, SCORE, "stale/other.ini"))
    assert done.returncode == 2
    assert "rank 1 has another" in done.stderr


def test_stopping_an_mpi_job_leaves_no_process(mpi):
    write("runs.log", "")
    command = [*MPIRUN.split(), *on_ranks(2, SCORE, piped("time.sleep(600)"))]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as job:
        while len(logged(1)) < 2:
            assert job.poll() is None
            time.sleep(0.02)
        job.send_signal(signal.SIGINT)
        assert job.wait(timeout=60) != 0
    assert not any(map(is_alive, logged(1)))
