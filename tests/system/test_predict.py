"""Predictions with and without noise, against closed forms."""

import pytest
from scipy import stats
from support import boed, call, refused, write

KEYS = "mean", "sd", "q05", "q50", "q95"


def study(model, outputs, prior="normal(0, 1)"):
    return write(
        "line.ini",
        f"[model]\nuse = formula\n{model}\n[parameters]\nu = {prior}\n"
        f"[design]\nx = range(0, 2)\n[outputs]\n{outputs}\n",
    )


def figures(distribution):
    return [distribution.mean(), distribution.std(), *distribution.ppf([0.05, 0.5, 0.95])]


def outputs_at(name, x):
    return boed(f"predict {name} --at x={x}")["predictions"][0]["outputs"]


def test_a_line_outside_its_range_with_and_without_noise():
    """A quantile of 1024 particles has an error of 0.07 sd; the tolerance is over four of those."""
    name = study("area = u * x^2 / 2\ny = u * x", "area = unmeasured()\ny = normal(3)")
    write("line.csv", "x,y\n2,3\n")
    mean, sd = 6 / 13, (9 / 13) ** 0.5
    reply = boed(f"predict {name} --at x=4")
    assert reply["predictions"][0]["design"] == {"x": 4} and not reply["warnings"]
    y, area = (reply["predictions"][0]["outputs"][key] for key in ("y", "area"))
    for found, exact in [
        (y, stats.norm(4 * mean, 4 * sd)),
        (y["measured"], stats.norm(4 * mean, (16 * sd**2 + 9) ** 0.5)),
        (area, stats.norm(8 * mean, 8 * sd)),
    ]:
        assert [found[key] for key in KEYS] == pytest.approx(figures(exact), abs=0.3 * exact.std())
    assert area["measured"] is None


@pytest.mark.parametrize(
    ("noise", "exact"),
    [
        ("lognormal(0.3)", stats.lognorm(0.3, scale=0.4)),
        ("poisson()", stats.poisson(0.4)),
        ("binomial(15)", stats.binom(15, 0.4)),
        ("student(9, 2)", stats.t(9, 0.4, 2)),
    ],
)
def test_a_measurement_has_the_outputs_own_noise(noise, exact):
    y = outputs_at(study("y = u", f"y = {noise}", "normal(0.4, 1e-6)"), 1)["y"]
    assert y["mean"] == pytest.approx(0.4)
    found = [y["measured"][key] for key in KEYS]
    assert found == pytest.approx(figures(exact), abs=0.12 * exact.std())


def test_a_censored_measurement_stops_at_its_limit():
    y = outputs_at(study("y = u", "y = censored(normal(0.1), 0.5, inf)"), 1)["y"]
    assert y["q05"] < -1.5 and y["measured"]["q05"] == y["measured"]["q50"] == 0.5


def test_a_value_stands_where_its_noise_is_impossible():
    reply = boed("predict --at x=0", study("y = x * exp(u)", "y = lognormal(0.1)"))
    y = reply["predictions"][0]["outputs"]["y"]
    assert y["mean"] == 0 and y["measured"]["mean"] is None
    assert "positive" in reply["warnings"][0]


def test_failed_runs_are_counted_and_left_out():
    name = study("y = sqrt(u + 9 - x)", "y = normal(1)")
    reply = boed(f"predict {name} --at x=9")
    assert reply["predictions"][0]["outputs"]["y"]["q50"] == pytest.approx(0.6745**0.5, abs=0.02)
    assert "512 of the 1024" in reply["warnings"][0]
    refused(f"predict {name} --at x=99", status=1, naming=["x = 99: 'y'"])


def test_designs_are_given_as_for_eig():
    grid = boed("predict two-sources.ini --grid 3 --particles 128")["predictions"]
    assert len(grid) == 9
    assert "measured" in call("predict enzyme.ini --particles 128").stdout
    refused("predict enzyme.ini --at konc=1", naming=["did you mean 'conc'"])
