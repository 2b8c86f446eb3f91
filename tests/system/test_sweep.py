"""With [study] sweep, one run gives the outputs at every value of a design variable."""

from pathlib import Path

import pytest
from logged import SPARE, calls, piped
from support import boed, call, refused, write

STUDY = """[model]
use = formula
y = a * dose * exp(-k * t)
z = t == 2 && a > 1 ? log(-1) : a + t
[parameters]
a = normal(0, 1)
k = lognormal(0, 0.3)
[design]
t = {}
dose = choice(1, 2)
[outputs]
y = normal(0.1)
z = normal(1)
"""
CURVE = (
    "*[v for t in {} for v in "
    "(a * dose * math.exp(-k * t), math.nan if t == 2 and a > 1 else a + t)]"
)


def swept(variable="choice(2, 0, 1)", times=(2, 0, 1)):
    """Writes plain.ini, and the same study with a sweep as other.ini."""
    piped(
        CURVE.format(times), study=write("plain.ini", STUDY.format(variable)), inputs="a, k, dose"
    )
    write("other.ini", Path("other.ini").read_text() + "[study]\nsweep = t\n")


@pytest.mark.parametrize(
    ("variable", "times", "flag"),
    [
        ("choice(2, 0, 1)", (2, 0, 1), "--quiet"),
        ("integer(0, 2)", (0, 1, 2), "--no-cache"),
        ("range(1.8, 2.05, 0.1)", (1.8, 1.9, 2.0), "--quiet"),
    ],
)
def test_a_sweep_gives_the_same_answer_from_fewer_runs(variable, times, flag):
    swept(variable, times)
    words = f"eig --grid 3 --particles 64 {flag}"
    reply, plain = boed(words, "other.ini"), boed(words, "plain.ini")
    assert reply["experiments"] == plain["experiments"]
    assert reply["model_runs"] == len(calls()) == plain["model_runs"] // 3 + SPARE
    assert reply["stored_runs"] == 0


def test_a_sweep_serves_the_posterior_and_the_search():
    swept()
    data = write("rows.csv", "t,dose,y,z\n0,1,0.5,0.4\n1,1,0.2,1.7\n")
    words = f"suggest --particles 64 --batch 2 --data {data}"
    reply, plain = boed(words, "other.ini"), boed(words, "plain.ini")
    assert reply["experiments"] == plain["experiments"]
    assert len(calls()) == len(set(calls())) + SPARE < plain["model_runs"]


def test_a_swept_run_travels_as_a_row_for_each_value():
    swept()
    first = boed("eig other.ini --grid 3 --particles 32")
    lines = call("runs other.ini --export -").stdout.splitlines(keepends=True)
    assert (lines[0], len(lines)) == ("a,k,t,dose,y,z\n", 1 + 3 * 64)
    boed("runs other.ini --forget all")
    refused("runs other.ini --import", write("runs.csv", "".join(lines[:-1])), naming=["t = 1"])
    assert boed("runs other.ini --import", write("runs.csv", "".join(lines)))["runs"] == 64
    again = boed("eig other.ini --grid 3 --particles 32 --max-runs 0")
    assert again["experiments"] == first["experiments"]
    assert boed("runs other.ini --set design.t=choice(0,1,2)")["runs"] == 0


def test_values_outside_the_sweep_are_refused():
    swept()
    refused("predict other.ini --at t=0.5,dose=1", naming=["0.5"])
    refused("observe other.ini t=0.5 dose=1 y=1 z=1", naming=["0.5"])
    write("other.csv", "t,dose,y,z\n0,1,0.5,0.4\n0.5,1,0.2,1.7\n")
    refused("posterior other.ini", naming=["other.csv:3", "sweep"])
    refused("suggest other.ini --set design.t=range(0,2)", naming=["other.ini:", "choice"])
    refused("suggest other.ini --set study.sweep=dos", naming=["dose"])
    assert not calls()


def test_the_harness_checks_a_swept_model():
    swept(times=(3, 0, 1))
    assert all(check["result"] != "fail" for check in boed("check other.ini")["checks"])
