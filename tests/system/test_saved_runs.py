"""`run --out`: the saved study finds its plugins, and an interrupted run goes on."""

import signal
from pathlib import Path

import pytest
from support import boed, build_plugin, refused, write

RUN = "run --steps 4 --particles 64 --optimizer grid --set design.conc=choice(0.1,0.3,1)"
ASKING = """#include <boed/estimator.h>
static boed_status estimate(void *self, const boed_question *question, boed_score *score) {{
    (void)self;
    return question->ask(question, "{other}", NULL, score);
}}
BOED_ESTIMATOR(.name = "{name}", .summary = "Asks another", .estimate = estimate)
"""
# It presses Ctrl-C once the file named in STOP exists.
STOPPING = """#define _POSIX_C_SOURCE 200809L
#include <boed/estimator.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    if (getenv("STOP") && access(getenv("STOP"), F_OK) == 0) {
        raise(SIGINT);
        return BOED_CANCELLED;
    }
    return question->ask(question, "gaussian", NULL, score);
}
BOED_ESTIMATOR(.name = "stopping", .summary = "Presses Ctrl-C", .estimate = estimate)
"""


def test_a_saved_study_finds_a_strangers_executor_and_asked_estimators():
    boed("new executor mine")
    build_plugin("mine/mine.c", "mine/mine.so")
    for name, other in (("outer", "inner"), ("inner", "gaussian")):
        Path(name).mkdir()
        build_plugin(write("ask.c", ASKING.format(name=name, other=other)), f"{name}/{name}.so")
    paths = [f"--plugin-path={name}" for name in ("mine", "outer", "inner")]
    boed(RUN, "enzyme.ini", *paths, "--executor=mine", "--estimator=outer", "--out=saved")
    assert "mine.so" in Path("saved/study.ini").read_text()
    assert boed("suggest study.ini", cwd="saved")["experiments"][0]["eig"] > 0


def interrupted(monkeypatch, words):
    """Presses Ctrl-C once the first experiments are saved."""
    build_plugin(write("stopping.c", STOPPING))
    monkeypatch.setenv("STOP", "saved/study.ini")
    said = refused(words, status=-signal.SIGINT)
    monkeypatch.delenv("STOP")
    return said


@pytest.mark.parametrize("flags", ["", "--batch 2 --trace trace.csv", "--replay past.csv"])
def test_an_interrupted_run_says_so_and_goes_on(flags, monkeypatch):
    write("past.csv", "conc,rate\n0.1,100\n0.3,150\n1,190\n0.1,105\n1,180\n")
    words = f"{RUN} enzyme.ini --estimator ./stopping.so {flags} --out"
    said = interrupted(monkeypatch, f"{words} saved")
    assert said.startswith("boed: interrupted\n")
    assert "the same command goes on" in said
    assert not Path("saved/run.json").exists()
    continued = boed(words, "saved")
    trace = Path("trace.csv").read_text() if "--trace" in flags else None
    whole = boed(words, "whole")
    assert continued["model_runs"] < whole["model_runs"]
    for key in ("experiments", "posterior", "warnings"):
        assert continued[key] == whole[key]
    assert trace is None or trace == Path("trace.csv").read_text()
    assert sorted(p.name for p in Path("saved").iterdir()) == sorted(
        p.name for p in Path("whole").iterdir()
    )
    assert Path("saved/study.csv").read_text() == Path("whole/study.csv").read_text()
    refused(words, "saved", naming=["already holds files"])


def test_an_unfinished_run_is_never_overwritten(monkeypatch):
    words = f"{RUN} enzyme.ini --estimator ./stopping.so --out saved"
    interrupted(monkeypatch, words)
    refused(words, "--seed", 5, naming=["another study"])
    boed("observe saved/study.ini conc=1 rate=123")
    refused(words, naming=["study.csv has been changed"])
    write("saved/unfinished", "rubbish")
    refused(words, naming=["unfinished run"])
    assert "1,123" in Path("saved/study.csv").read_text()
