"""Where precise measurements leave the bounds far apart, neither may pass for the gain."""

import math

import numpy as np
import pytest
from scipy import stats
from support import boed, score, write


def study(slope, rival):
    """Three outputs: at x = 0 lines of this slope, and at x = 1 the rival's."""
    lines = "".join(f"y{i} = x < 0.5 ? {slope} * u{i} : {y}\n" for i, y in enumerate(rival, 1))
    return write(
        "own.ini",
        f"[model]\nuse = formula\n{lines}[parameters]\nu[3] = normal(0, 1)\n"
        "[design]\nx = choice(0, 1)\n[outputs]\ny[3] = normal(0.001)\n",
    )


@pytest.mark.parametrize("steps", [4, 12])
def test_stairs_do_not_beat_slopes_that_teach_more(steps):
    """The slopes teach 17.1 nats. A density fitted to the stairs promises 25 or more."""
    own = study(0.3, [f"floor({steps} * u{i})" for i in (1, 2, 3)])
    exact = 3 * stats.entropy(np.diff(stats.norm.cdf(np.arange(-80, 81) / steps)))
    assert score("suggest", own)["design"]["x"] == 0
    reply = boed("eig --at x=1", own)
    assert reply["experiments"][0]["eig"] == pytest.approx(exact, abs=1)
    assert "wide" in reply["warnings"][0]


def test_outputs_that_fill_only_a_curve_do_not_win():
    """The curve teaches under 8.5 nats, all about u1, and the slopes 10.2."""
    own = study(0.03, ["u1", "sin(3 * u1)", "cos(3 * u1) + 0 * u2 * u3"])
    assert score("suggest", own)["design"]["x"] == 0


def test_a_curved_design_that_teaches_more_still_wins():
    """The curves teach 18.6 nats, of which a line through them explains 3, and the slopes 13.8."""
    own = study(0.1, [f"exp(u{i} / 2)" for i in (1, 2, 3)])
    found = score("suggest", own)
    assert found["design"]["x"] == 1
    assert found["eig"] == pytest.approx(3 * math.log(0.5 / 0.001), abs=0.3)
