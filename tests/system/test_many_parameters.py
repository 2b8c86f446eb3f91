"""smc's fit of the model, against closed forms and quadrature.

Tolerances are as in test_samplers.py: a right sampler fails a test about once in 10,000 seeds.
"""

import numpy as np
import pytest
from posteriors import (
    check,
    check_resuming,
    conjugate,
    cosines,
    normal,
    particles,
    posterior,
    quadrature,
    study,
    warned,
)
from scipy import special, stats
from support import write

SIZE = 40


def field(link, noise, y, size=SIZE, more_priors=None):
    """Writes a study in which each row reads its own standard normal sum g of all the parameters.
    Those sums are independent, and their weights are returned."""
    x = np.pi * (3 * np.arange(len(y)) + 0.5) / size
    scales = np.sqrt(np.where(np.arange(size) == 0, 1, 2) / size)
    total = " + ".join(f"{scales[k]} * u{k + 1} * cos({k} * x)" for k in range(size))
    priors = {f"u[{size}]": "normal(0, 1)"} | (more_priors or {})
    study(link.replace("g", f"({total})"), priors, noise, x, y)
    return scales * np.cos(np.outer(x, np.arange(size)))


def row_by_row(weights, log_likelihood, y):
    """The exact answer for such a study, from one quadrature a row."""
    rows = [
        quadrature(lambda g, v=v: normal(g) + log_likelihood(v, g[:, 0]), (-7, 7), points=20000)
        for v in y
    ]
    means, sds = (np.array([row[k][0] for row in rows]) for k in (0, 1))
    return means @ weights, np.sqrt(1 - (1 - sds**2) @ weights**2), sum(row[2] for row in rows)


def passes(reply, rows):
    return reply["update_runs"] / (1024 * rows)


def test_a_hundred_parameters_take_a_few_passes():
    exact = cosines(100, 30, 0.02)
    reply = posterior()
    check(reply, *exact)
    assert passes(reply, 30) < 4
    assert not reply["warnings"]


def near(link, sd):
    return lambda y, g: stats.norm.logpdf(y, link(g), sd)


def censored(y, g):
    if y == "<-0.5":
        return stats.norm.logcdf(-0.5, g, 0.05)
    return stats.norm.logsf(2, g, 0.05) if y == 2 else stats.norm.logpdf(y, g, 0.05)


LEVELS = [0.3, 1.2, 2.5, 0.8, 0.5, 1.7]
FITTED = {
    "bent": ("exp(g)", "normal(0.1)", LEVELS, near(np.exp, 0.1)),
    "proportional": (
        "exp(g)",
        "normal(0.1 * y)",
        LEVELS,
        lambda y, g: stats.norm.logpdf(y, np.exp(g), 0.1 * np.exp(g)),
    ),
    "counts": (
        "5 * exp(g)",
        "poisson()",
        [0, 3, 40, 7, 1, 12],
        lambda y, g: stats.poisson.logpmf(y, 5 * np.exp(g)),
    ),
    "yes or no": (
        "1 / (1 + exp(-3 * g))",
        "binomial(1)",
        [0, 1, 1, 0, 1, 1],
        lambda y, g: special.log_expit((6 * y - 3) * g),
    ),
    "heavy tails": ("g", "student(4, 0.1)", LEVELS, lambda y, g: stats.t.logpdf(y, 4, g, 0.1)),
    "censored": ("g", "censored(normal(0.05), -9, 2)", [0.3, "<-0.5", 2, 1, 0, 0.1], censored),
    "failing": (
        "sqrt(g + 1.5)",
        "normal(0.1)",
        [1, 0.5, 1.5, 1.2],
        lambda y, g: np.where(g > -1.5, near(lambda g: np.sqrt(abs(g + 1.5)), 0.1)(y, g), -np.inf),
    ),
}


@pytest.mark.parametrize("case", FITTED)
def test_the_fit_takes_any_noise_and_stays_exact(case):
    link, noise, y, log_likelihood = FITTED[case]
    weights = field(link, noise, y)
    reply = posterior()
    check(reply, *row_by_row(weights, log_likelihood, y))
    assert passes(reply, len(y)) < 15
    assert not warned(reply, "mixed")


def test_noise_of_unknown_size():
    random = np.random.default_rng(0)
    y = np.tile(random.normal(size=4), 5) + 0.03 * random.normal(size=20)
    weights = field("g", "normal(s)", y[:4], more_priors={"s": "uniform(0, 1)"})
    x = np.tile(np.loadtxt("s.csv", delimiter=",", skiprows=1)[:, 0], 5)
    write("s.csv", "x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)))
    sizes = np.linspace(0.005, 0.15, 300)
    given = [conjugate(np.tile(weights, (5, 1)), s**2 * np.eye(20), y) for s in sizes]
    means, sds, logs = (np.array(column) for column in zip(*given, strict=True))
    means, sds = np.column_stack([means, sizes]), np.column_stack([sds, 0 * sizes])
    shares = special.softmax(logs)
    reply = posterior()
    spread = np.sqrt(shares @ (sds**2 + (means - shares @ means) ** 2))
    check(reply, shares @ means, spread, special.logsumexp(logs) + np.log(sizes[1] - sizes[0]))
    assert passes(reply, 4) < 8


def test_correlated_and_missing_outputs_are_fitted_exactly():
    matrix = np.random.default_rng(0).normal(size=(3, 20)).round(2)
    lines = [
        f"y{i + 1} = " + " + ".join(f"({a}) * u{k + 1}" for k, a in enumerate(row))
        for i, row in enumerate(matrix)
    ]
    write(
        "s.ini",
        "[model]\nuse = formula\n" + "\n".join(lines) + "\n[parameters]\nu[20] = normal(0, 1)\n"
        "[design]\nx = range(0, 2)\n[outputs]\ny[3] = normal(0.5)\n[correlations]\ny1, y2 = 0.9\n",
    )
    write("s.csv", "x,y1,y2,y3\n1,1,0.2,NA\n2,NA,-0.4,1\n")
    noise = 0.25 * np.eye(4)
    noise[0, 1] = noise[1, 0] = 0.225
    reply = posterior()
    check(reply, *conjugate(matrix[[0, 1, 1, 2]], noise, [1, 0.2, -0.4, 1]))
    assert reply["posterior"]["log_evidence_se"] < 1e-6


def test_a_mode_beyond_a_fold_is_kept():
    """A linear fit settles on the root at g = 0.9, and sees nothing of that at -1.9."""
    weights = field("(g + 0.5)^2", "normal(0.1)", [2], size=34)
    sums = particles() @ weights[0]
    assert np.mean(sums < 0) == pytest.approx(special.expit(-np.sqrt(2)), abs=0.07)


def test_a_poor_fit_is_corrected():
    """The noise is small beside what a linear fit leaves of a product."""
    y = np.array([0.3, -1.2, 1.5])
    weights = field("exp(t / 2) * g", "normal(0.1)", y, more_priors={"t": "normal(0, 1)"})
    t = np.linspace(-5, 5, 1000)[:, None]
    total = np.exp(t) + 0.01
    logs = normal(t) + normal(y + 0 * t, np.sqrt(total))
    shares = special.softmax(logs)
    means = np.column_stack([np.exp(t / 2) * y / total @ weights, t])
    variances = np.column_stack([1 - np.exp(t) / total * (weights**2).sum(axis=0), 0 * t])
    sds = np.sqrt(shares @ (variances + (means - shares @ means) ** 2))
    check(posterior(), shares @ means, sds, special.logsumexp(logs) + np.log(10 / 999), 0.2)


def test_it_warns_when_it_cannot_mix():
    field("sin(1e5 * g)", "normal(1e-4)", [0.5, 0.2], size=14)
    assert warned(posterior("--particles 128 --set sampler.rounds=2"), "not mixed")


@pytest.mark.parametrize(("link", "most"), [("exp(g / 2)", 3), ("(x < 1) * g + (x > 1) * g^2", 99)])
def test_it_resumes_with_the_same_digits(link, most):
    """The second model folds at its third row, where particles take over from the fit."""
    y = [0.8, 1.3, 0.6, 1.1, 1.6]
    added, whole = check_resuming(
        lambda rows: field(link, "normal(s)", y[:rows], 16, {"s": "lognormal(-1, 0.1)"}),
        [1, 4, 5],
    )
    assert added < min(whole, most * 1024 * len(y))


@pytest.mark.threaded
def test_threads_change_no_digit():
    field("g^2", "normal(0.3)", [1], size=36)
    assert np.array_equal(particles("--threads 1"), particles("--threads 3"))


@pytest.mark.many_seeds
def test_fifty_parameters_are_calibrated():
    """The truth's rank among the particles is uniform (Talts and others, 2018), for each of 50
    parameters, each row's prediction and the likelihood. The 59 tests and the two on their pooled
    ranks together give a false alarm less than once in 1,000."""
    random = np.random.default_rng(1)
    x, waves = np.array([0.2, 0.3, 0.9, 1.4, 1.5, 2.2, 2.6, 3]), np.arange(1, 50)
    weights = np.cos(np.outer(waves, x)) / waves[:, None]
    total = " + ".join(f"u{k} * cos({k} * x) / {k}" for k in waves)
    priors = {"u[49]": "normal(0, 1)", "s": "lognormal(-2, 0.4)"}
    ranks = []
    for seed in range(60):
        truth = np.append(random.normal(size=49), random.lognormal(-2, 0.4))
        y = np.exp(truth[:-1] @ weights / 2) + truth[-1] * random.normal(size=len(x))
        study(f"exp(({total}) / 2)", priors, "normal(s)", x, y)
        points = np.vstack([truth, particles(f"--particles 128 --threads 1 --seed {seed}")])
        predictions = np.exp(points[:, :-1] @ weights / 2)
        features = np.column_stack([points, predictions, normal(predictions - y, points[:, -1:])])
        ranks.append((np.sum(features[1:] < features[0], axis=0) + random.uniform()) / 129)
    for column in np.transpose(ranks):
        assert stats.kstest(column, "uniform").pvalue > 1e-5
    # Pooled, the ranks show a posterior that is a little too narrow or too wide.
    scores = stats.norm.ppf(ranks)
    for group in (scores[:, :49], scores[:, 50:-1]):
        squares = np.mean(group**2, axis=1)
        assert abs(squares.mean() - 1) < 4.2 * stats.sem(squares)
