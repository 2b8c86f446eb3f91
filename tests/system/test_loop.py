"""Choosing experiments, alone and in whole runs, on a linear model whose answers are known."""

import json
import math
from pathlib import Path

import pytest
from support import boed, call, refused, score, write

FEW = "--particles 256"
LINE = """[model]
use = formula
y = a + b * x
[parameters]
a = normal(0, 1)
b = normal(0, 1)
[design]
x = range(-1, 2)
[outputs]
y = normal(1)
"""


@pytest.fixture(autouse=True)
def line(scratch):
    write("line.ini", LINE)


def gain(*xs):
    """Of measuring the line at each x: half the log determinant of the posterior precision."""
    return math.log((1 + len(xs)) * (1 + sum(x * x for x in xs)) - sum(xs) ** 2) / 2


def designs(reply):
    return [experiment["design"]["x"] for experiment in reply["experiments"]]


def test_a_batch_is_scored_as_a_whole():
    reply = boed(f"suggest line.ini --batch 2 {FEW}")
    assert designs(reply) == pytest.approx([2, -1], abs=0.05)
    gains = [experiment["eig"] for experiment in reply["experiments"]]
    assert gains == pytest.approx([gain(2), gain(2, -1)], abs=0.03)


def test_data_move_the_suggestion():
    write("line.csv", "x,y\n2,1\n2,1.5\n")
    found = score("suggest line.ini")
    assert found["design"]["x"] == pytest.approx(-1, abs=0.05)
    assert found["eig"] == pytest.approx(gain(2, 2, -1) - gain(2, 2), abs=0.06)


@pytest.mark.parametrize(
    ("words", "best"),
    [
        ("--set study.constraint=x<0.5", -1),
        ("--set study.constraint=x>0&&x<=1.5", 1.5),
        ("--set study.cost=1+10*x^2", 0),
        ("--set study.candidates=slots.csv", 1.25),
        ("--target a", 0),
        ("--target b", 2),
        ("--target b --set study.candidates=slots.csv --set study.constraint=x<1", -0.5),
    ],
)
def test_the_question_decides_the_design(words, best):
    write("slots.csv", "x\n-0.5\n0\n1.25\n")
    assert score(f"suggest line.ini {FEW} {words}")["design"]["x"] == pytest.approx(best, abs=0.2)


@pytest.mark.parametrize(
    ("words", "naming"),
    [
        ("--set study.constraint=x>3", "constraint"),
        ("--set study.cost=x", "cost"),
        ("--set study.candidates=empty.csv", "empty.csv"),
        ("--target c", "'c'"),
        ("--budget 5", "the least that would do"),
        ("--particles 4", "too few"),
        ("--particles 10000000 --batch 1000", "memory"),
        ("--sampler aldi --set outputs.y=poisson()", "smc"),
        ("--data absent.csv", "absent.csv"),
    ],
)
def test_a_question_with_no_answer_is_refused(words, naming):
    write("empty.csv", "x\n")
    refused(f"suggest line.ini {words}", naming=[naming])


def test_the_least_budget_that_is_named_does():
    least = int(refused("suggest line.ini --budget 5").split()[-1])
    reply = boed("suggest line.ini --budget", least)
    assert 0 < reply["model_runs"] <= least
    assert reply["warnings"]


def test_a_budget_covers_all_the_designs_of_eig():
    reply = boed("eig line.ini --grid 5 --budget 1000")
    assert len(reply["experiments"]) == 5
    assert reply["model_runs"] <= 1000


def test_a_model_that_always_fails_is_quoted():
    refused("suggest line.ini --set model.y=sqrt(-1-a^2)", status=1, naming=["a = ", "x = "])


def test_a_useless_model_is_warned_of():
    assert "teach anything" in boed(f"suggest line.ini {FEW} --set model.y=x")["warnings"][-1]


def test_stop_gain():
    reply = boed(f"run line.ini {FEW} --steps 20 --set study.stop_gain=0.25")
    assert reply["stop"]
    assert 2 <= len(reply["experiments"]) <= 5
    assert boed(f"suggest line.ini {FEW} --set study.stop_gain=2")["stop"]
    assert not boed(f"suggest line.ini {FEW} --set study.stop_gain=0.1")["stop"]


def test_a_run_finds_the_truth_and_leaves_the_data_alone():
    write("line.csv", "not a table")
    reply = boed(f"run line.ini {FEW} --steps 6 --set truth.b=1.5 --set outputs.y=normal(0.1)")
    assert reply["truth"]["b"] == 1.5
    for name, found in reply["posterior"]["parameters"].items():
        assert abs(found["mean"] - reply["truth"][name]) < 4 * found["sd"] < 0.25
    assert Path("line.csv").read_text() == "not a table"
    assert not Path("line.boed").exists()


@pytest.mark.threaded
@pytest.mark.parametrize("plugins", ["", "--estimator cascade --sampler aldi --optimizer eki"])
def test_the_seed_decides_and_threads_do_not(plugins):
    words = f"run enzyme.ini --steps 2 --particles 128 --budget 2000 {plugins} --threads"
    assert boed(words, 1) == boed(words, 3) != boed(words, 1, "--seed", 1)


def test_a_saved_run_is_a_study_wherever_it_goes():
    Path("lab").mkdir()
    write("lab/line.ini", LINE + "[study]\ncandidates = slots.csv\ndata = real.csv\n")
    write("lab/slots.csv", "x\n-1\n1.5\n")
    reply = boed(f"run lab/line.ini {FEW} --steps 3 --seed 4 --out saved")
    assert json.loads(Path("saved/run.json").read_text())["experiments"] == reply["experiments"]
    assert boed("posterior saved/study.ini")["posterior"] == reply["posterior"]
    assert boed("run study.ini", cwd="saved")["experiments"] == reply["experiments"]
    assert score("suggest saved/study.ini")["design"]["x"] in (-1, 1.5)
    refused("run line.ini --out saved", naming=["saved"])


def test_replay_reveals_each_row_once():
    rows = [(x / 10, round(0.5 + x / 10, 2)) for x in [*range(-10, 21, 3), *[0] * 10]]
    write("past.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in rows))
    reply = boed(f"run line.ini {FEW} --replay past.csv")
    chosen = [experiment["row"] for experiment in reply["experiments"]]
    assert len(set(chosen)) == len(chosen) == reply["replay"]["enough"] < len(rows)
    for row, experiment in zip(chosen, reply["experiments"], strict=True):
        assert (experiment["design"]["x"], experiment["observed"]["y"]) == rows[row - 1]
    text = call(f"run line.ini {FEW} --replay past.csv").stdout
    assert f"{len(chosen)} of your {len(rows)} measurements would have done" in text
    refused("run line.ini --replay past.csv --set model.y=a+b*x*step", naming=["step"])


def test_a_model_is_told_each_rows_step():
    words = f"posterior line.ini {FEW} --set model.y=a*step --set outputs.y=normal(0.01)"
    for table in ("x,y\n0,0.5\n0,1\n", "x,y,step\n0,2,4\n0,0.5,1\n"):
        write("line.csv", table)
        assert boed(words)["posterior"]["parameters"]["a"]["mean"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("rows", "naming"),
    [
        ("1,0\n1,0.5\n1,-0.5\n1,0\n1,12\n", "line.csv:6"),
        ("0,15\n", "prior"),
        ("0,3\n0,-3\n" * 10, "scatter"),
    ],
)
def test_data_that_disagree_with_the_study_are_warned_of(rows, naming):
    write("line.csv", "x,y\n" + rows)
    assert any(naming in warning for warning in boed(f"posterior line.ini {FEW}")["warnings"])
