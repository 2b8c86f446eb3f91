"""Gains where the instrument has limits, against quadrature. A bound holds if it is within four of
its standard errors, which a valid one misses about once in 30,000 times."""

import numpy as np
import pytest
from scipy import special, stats
from support import ROOT, build_plugin, refused, score, write

U = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)[:, None]
# The unit is so small that a density at a limit would be far above a probability.
EDGES = np.linspace(4.995, 5.01, 300)
CENTERS = 5 + U / 100
NOISES = {
    "censored(normal(0.002), 4.995, 5.01)": ("5 + u / 100", stats.norm.cdf(EDGES, CENTERS, 0.002)),
    "censored(normal(0.002 * exp(u)), 4.995, 5.01)": (
        "5 + u / 100",
        stats.norm.cdf(EDGES, CENTERS, 0.002 * np.exp(U)),
    ),
    "censored(student(3, 0.002), 4.995, 5.01)": (
        "5 + u / 100",
        stats.t.cdf(EDGES, 3, CENTERS[2::5], 0.002),
    ),
    "censored(poisson(), 3, 12)": ("5 * exp(u)", stats.poisson.cdf(range(3, 12), 5 * np.exp(U))),
}


def study(noise):
    return write(
        "own.ini",
        f"[model]\nuse = formula\ny = {NOISES[noise][0]}\n[parameters]\nu = normal(0, 1)\n"
        f"[design]\nx = range(0, 1)\n[outputs]\ny = {noise}\n",
    )


@pytest.mark.parametrize("noise", NOISES)
def test_no_estimator_gives_a_false_bound(noise):
    table = np.diff(NOISES[noise][1], prepend=0, append=1, axis=1).clip(0)
    exact = special.entr(table.mean(axis=0)).sum() - special.entr(table).sum(axis=1).mean()
    for name in ("gaussian", "laplace", "mixture", "contrastive"):
        found = score(f"eig --at x=1 --particles 512 --estimator {name}", study(noise))
        assert found["lower"] - 4 * found["lower_se"] <= exact
        if name in ("mixture", "contrastive"):
            assert exact <= found["upper"] + 4 * found["upper_se"] <= exact + 0.4
        else:
            assert found["upper"] is None
    assert found["eig"] == pytest.approx(exact, abs=0.02)


def test_an_estimator_that_knows_no_limits_is_refused():
    frozen = ROOT / "tests/frozen/1.0"
    old = build_plugin(frozen / "plugins/old-estimator.c", headers=frozen / "include")
    own = study(next(iter(NOISES)))
    refused("eig --at x=1 --estimator", old, own, naming=["old-estimator", "censored", "auto"])
