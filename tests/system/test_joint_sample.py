"""eig --samples: the particles behind a score, with their predictions and simulated outputs."""

import numpy as np
import pytest
from scipy import stats
from support import boed, refused, write

FALSE_ALARM = 1e-6  # For each test of a distribution.

STUDY = """
[model]
use = formula
size = a * x
share = 1 / (1 + a)
root = x > 1.5 ? sqrt(a - 1) : 1
[parameters]
a = lognormal(0, 0.5)
[design]
x = range(0.5, 2)
[outputs]
size = lognormal(0.2)
share = binomial(10)
root = normal(3)
"""


def sampled(words):
    reply = boed(f"eig {words} --estimator gaussian --no-cache --samples joint.csv")
    return reply, np.genfromtxt("joint.csv", delimiter=",", names=True, deletechars="")


def test_rows_hold_the_model_and_its_noise_in_the_users_units():
    _, rows = sampled(f"{write('s.ini', STUDY)} --at x=1.25")
    assert ",".join(rows.dtype.names) == (
        "x,a,size.predicted,share.predicted,root.predicted,size,share,root"
    )
    assert list(rows["x"]) == [1.25] * 1024
    assert rows["size.predicted"] == pytest.approx(1.25 * rows["a"], rel=1e-12)
    assert rows["share.predicted"] == pytest.approx(1 / (1 + rows["a"]), rel=1e-12)
    assert set(rows["share"]) <= set(range(11))
    for noise in np.log(rows["size"] / rows["size.predicted"]) / 0.2, (rows["root"] - 1) / 3:
        assert stats.kstest(noise, "norm").pvalue > FALSE_ALARM


def test_a_failed_run_keeps_its_row_and_has_no_outputs():
    reply, rows = sampled(f"{write('s.ini', STUDY)} --at x=2")
    failed = rows["a"] < 1
    assert failed.sum() == reply["failed_runs"] > 0
    for name in rows.dtype.names[2:]:
        assert list(np.isnan(rows[name])) == list(failed)


def test_after_data_the_particles_are_the_posteriors():
    write("linear.csv", "p,y\n1,4\n")
    _, rows = sampled("linear.ini --at p=0 --particles 200")
    boed("posterior linear.ini --particles 200 --samples posterior.csv")
    assert list(rows["u"]) == list(np.loadtxt("posterior.csv", skiprows=1))


@pytest.mark.parametrize(("flags", "particles"), [("", 128), ("--budget 3000", 64)])
def test_it_costs_no_model_run_and_changes_no_score(flags, particles):
    words = f"linear.ini --grid 40 --particles 128 {flags}"
    reply, rows = sampled(words)
    assert reply == boed(f"eig {words} --estimator gaussian --no-cache")
    assert len(rows) == 40 * particles == reply["model_runs"]


def test_a_file_that_cannot_be_written_is_refused():
    refused("eig linear.ini --samples linear.csv", naming=["--samples", "own files"])
    refused("eig linear.ini --samples nowhere/joint.csv", naming=["nowhere"])
    refused("eig linear.ini --grid 1000 --samples joint.csv", naming=["at most 488"])
