"""The estimators against closed forms and quadrature.

A bound "holds" if it is within four of its standard errors of the right side of the exact gain,
which a valid bound misses about once in 30,000 times.
"""

import math

import numpy as np
import pytest
from scipy import special, stats
from support import boed, refused, score, write

ESTIMATORS = ["gaussian", "laplace", "mixture", "cascade", "contrastive", "auto"]
LATENTS = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)


def holds(found, exact, gap):
    assert found["lower"] - 4 * found["lower_se"] <= exact <= found["upper"] + 4 * found["upper_se"]
    assert found["upper"] - found["lower"] <= gap


def study(model, noise, parameters=("u",), more=""):
    """Standard normal parameters, and outputs named by the lines of `model` that start with y."""
    outputs = [line.split()[0] for line in model.splitlines() if line.startswith("y")]
    lines = ["[model]", "use = formula", model, "[parameters]"]
    lines += [f"{name} = normal(0, 1)" for name in parameters]
    lines += ["[design]", "p = range(0, 2)", "[outputs]", *(f"{y} = {noise}" for y in outputs)]
    return write("own.ini", "\n".join([*lines, more]))


def by_quadrature(table, weights=None):
    """The mutual information of a table with a row for each particle and a column for each y."""
    weights = np.full(len(table), 1 / len(table)) if weights is None else weights / weights.sum()
    table = table / table.sum(axis=1, keepdims=True)
    return special.entr(weights @ table).sum() - weights @ special.entr(table).sum(axis=1)


def normal_table(means, sds, points=1500):
    grid = np.linspace((means - 7 * sds).min(), (means + 7 * sds).max(), points)
    return stats.norm.pdf(grid, means[:, None], np.reshape(sds, (-1, 1)))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_linear_model_in_closed_form(name):
    reply = boed(f"eig linear.ini --at p=0 --at p=1 --particles 512 --estimator {name}")
    for found, slope in zip(reply["experiments"], (1, 3), strict=True):
        exact = math.log(1 + 2 * slope**2) / 2
        holds(found, exact, 0.1)
        assert found["eig"] == pytest.approx(exact, abs=0.05)
        assert {found["lower_by"], found["upper_by"]} <= set(ESTIMATORS)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_bounds_hold_after_data(name):
    write("linear.csv", "p,y\n1,7\n")
    variance = 1 / (1 / 2 + 9)
    found = score(f"eig linear.ini --at p=1 --particles 512 --estimator {name}")
    holds(found, math.log(1 + 9 * variance) / 2, 0.15)


def test_each_stage_of_the_cascade_tightens_the_lower_bound():
    u = 2 + LATENTS
    exact = by_quadrature(normal_table(3 * u + u**2, 1))
    words = "eig near-linear.ini --at p=1 --particles 2048 --estimator"
    gaussian = score(words, "gaussian")
    holds(gaussian, exact, 0.7)
    assert gaussian["lower"] < exact - 0.3
    for name in ("laplace", "mixture", "cascade"):
        holds(score(words, name), exact, 0.15)


COUNTS = np.arange(400)
SUCCESS = special.expit(2 * LATENTS)[:, None]
WIDE = np.linspace(-150, 150, 3001)
FAMILIES = {
    "normal(0.3 + 0.1 * y^2)": ("u", lambda: normal_table(LATENTS, 0.3 + 0.1 * LATENTS**2)),
    "normal(exp(u / 4))": ("0 * u", lambda: normal_table(0 * LATENTS, np.exp(LATENTS / 4))),
    "lognormal(0.2)": ("exp(u^2)", lambda: normal_table(LATENTS**2, 0.2)),
    "student(3, 0.5)": ("u", lambda: stats.t.pdf(WIDE, 3, LATENTS[::4, None], 0.5)),
    "poisson()": ("5 * exp(u)", lambda: stats.poisson.pmf(COUNTS, 5 * np.exp(LATENTS)[:, None])),
    "binomial(20)": ("1 / (1 + exp(-2 * u))", lambda: stats.binom.pmf(COUNTS[:21], 20, SUCCESS)),
    "bernoulli()": ("1 / (1 + exp(-2 * u))", lambda: stats.binom.pmf(COUNTS[:2], 1, SUCCESS)),
}


@pytest.mark.parametrize("noise", FAMILIES)
def test_every_noise_family_against_quadrature(noise):
    formula, table = FAMILIES[noise]
    reply = boed("eig --at p=1 --particles 512", study(f"y = {formula}", noise))
    exact = by_quadrature(table())
    holds(reply["experiments"][0], exact, 0.15)
    assert reply["experiments"][0]["eig"] == pytest.approx(exact, abs=0.02)
    assert not reply["warnings"]


def test_a_gaussian_gives_no_upper_bound_for_counts():
    found = score("eig dose.ini --at dose=20 --estimator gaussian")
    assert found["upper"] is found["upper_se"] is found["upper_by"] is None
    assert found["lower"] > 0


def test_a_gain_far_above_log_particles():
    prior = np.array([[1, 1.2, 0], [1.2, 4, 0], [0, 0, 0.25]])
    noise = 0.002**2 * np.array([[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 1]])
    slopes = np.array([[1, 1, 0], [0, 1, -1], [1, 0, 1]])
    exact = np.linalg.slogdet(np.eye(3) + np.linalg.solve(noise, slopes @ prior @ slopes.T))[1] / 2
    holds(score("eig sharp.ini --at t=1"), exact, 0.1)
    assert score("eig sharp.ini --at t=1 --estimator contrastive")["lower"] <= math.log(1024) + 1e-9
    assert score("suggest sharp.ini --particles 256")["design"]["t"] < 0.3


def test_a_sharp_gain_on_a_curved_surface():
    """With noise this small the posterior is Gaussian, and the gain follows from the slopes."""
    model = "\n".join(f"y{n} = exp(a / 2 - {n} * p * exp(b / 2))" for n in (1, 2, 4))
    a, b = np.meshgrid(LATENTS[10::20], LATENTS[10::20])
    decay = 0.3 * np.exp(b / 2).reshape(-1, 1) * [1, 2, 4]
    outputs = np.exp(a.reshape(-1, 1) / 2 - decay)
    slopes = np.stack([outputs, -outputs * decay], axis=2) / 2 / 0.001
    exact = np.linalg.slogdet(np.eye(2) + slopes.transpose(0, 2, 1) @ slopes)[1].mean() / 2
    reply = boed("eig --at p=0.3 --particles 512", study(model, "normal(0.001)", "ab"))
    holds(reply["experiments"][0], exact, 0.25)
    assert reply["model_runs"] <= 3.5 * 512


def test_a_sharp_gain_on_a_curved_ridge():
    """y is lognormal, and with noise this small the gain is its entropy less that of the noise."""
    own = study("y = exp(0.3 * a + 0.4 * b)", "normal(1e-4)", "abc")
    reply = boed("eig --at p=1 --particles 512", own)
    holds(reply["experiments"][0], math.log(0.5 / 1e-4), 0.25)
    assert reply["experiments"][0]["eig"] == pytest.approx(math.log(0.5 / 1e-4), abs=0.05)
    assert not reply["warnings"]


def test_a_tiny_gain_keeps_its_digits():
    found = score("eig --at p=1", study("y = u / 100", "normal(1)"))
    assert found["eig"] == pytest.approx(math.log(1 + 1e-4) / 2, rel=0.05)


@pytest.mark.parametrize("name", ["gaussian", "mixture", "contrastive"])
def test_units_do_not_matter(name):
    words = f"eig --at p=1 --particles 256 --estimator {name}"
    plain = score(words, study("y = u + u^2", "normal(0.5)"))
    for unit in ("1e-150", "1e150"):
        found = score(words, study(f"y = {unit} * (1e6 + u + u^2)", f"normal({unit} / 2)"))
        for key in ("eig", "lower", "upper"):
            assert found[key] == pytest.approx(plain[key], abs=1e-4)


def test_failed_runs_scale_the_gain():
    u = (1 + LATENTS)[LATENTS > -1]
    exact = by_quadrature(normal_table(np.sqrt(u), 0.2)) * stats.norm.sf(-1)
    reply = boed("eig failing.ini --at p=1")
    holds(reply["experiments"][0], exact, 0.1)
    assert reply["failed_runs"] == pytest.approx(1024 * stats.norm.cdf(-1), abs=2)
    assert reply["warnings"]


def test_huge_outputs_count_as_one_more_outcome():
    tame = LATENTS[LATENTS < 2.3263]
    exact = 0.99 * by_quadrature(normal_table(3 * tame, 1)) + stats.entropy([0.99, 0.01])
    holds(score("eig blow-up.ini --at p=1"), exact, 0.1)


def test_the_gain_about_a_target():
    own = study("y = a + 2 * b", "normal(1)", "ab", "[correlations]\na, b = 0.5")
    exact = math.log((1 + 4 + 2 + 1) / (4 * 0.75 + 1)) / 2
    found = score("eig --at p=1 --target a", own)
    assert found["eig"] == pytest.approx(exact, abs=0.03)
    holds(found, exact, 0.05)
    refused("eig --at p=1 --target a --estimator gaussian", own, naming=["auto"])


def test_a_target_has_a_lower_bound_after_data():
    own = study("y = a + p * b", "normal(1)", "ab")
    write("own.csv", "p,y\n2,1\n")
    before = np.eye(2) + np.outer([1, 2], [1, 2])
    after = before + np.outer([1, 0], [1, 0])
    exact = math.log(np.linalg.inv(before)[1, 1] / np.linalg.inv(after)[1, 1]) / 2
    found = score("eig --at p=0 --target b", own)
    holds(found, exact, 0.08)
    assert found["lower"] == pytest.approx(exact, abs=0.05)


def test_loose_bounds_are_warned_of():
    assert "wide" in boed("eig cubic.ini --at d=1 --estimator gaussian")["warnings"][0]


@pytest.mark.threaded
def test_threads_change_no_digit():
    for words in ("cubic.ini --at d=1 --set estimator.tolerance=0", "dose.ini --at dose=20"):
        one, three = (score(f"eig {words} --no-cache --particles 300 --threads", n) for n in (1, 3))
        assert one == three


def cubic_table(theta):
    return normal_table(theta**3 + theta * math.exp(-0.8), 0.01)


@pytest.mark.many_seeds
@pytest.mark.parametrize("observed", [None, 0.3])
def test_the_bounds_cover_over_many_seeds(observed):
    """Bounds two errors wide miss at most 1 time in 20; 8 misses in 40 then has chance 0.001."""
    theta = stats.norm.cdf(LATENTS)
    weights = None
    if observed:
        write("cubic.csv", f"d,y\n0,{observed}\n")
        weights = stats.norm.pdf(observed, theta * math.exp(-0.2), 0.01)
    exact = by_quadrature(cubic_table(theta), weights)
    found = [score(f"eig cubic.ini --at d=1 --particles 256 --seed {seed}") for seed in range(40)]
    held = [
        f["lower"] - 2 * f["lower_se"] <= exact <= f["upper"] + 2 * f["upper_se"] for f in found
    ]
    assert held.count(False) < 8
    assert np.mean([f["eig"] for f in found]) == pytest.approx(exact, abs=0.02)
