"""Small studies for the samplers, and their exact answers."""

import numpy as np
import pytest
from scipy import special, stats
from support import boed, write


def study(formula, priors, noise, x, y):
    """Writes s.ini, in which y = formula, and its data."""
    parameters = "\n".join(f"{name} = {prior}" for name, prior in priors.items())
    write(
        "s.ini",
        f"[model]\nuse = formula\ny = {formula}\n[parameters]\n{parameters}\n"
        f"[design]\nx = range(0, 10)\n[outputs]\ny = {noise}\n",
    )
    write("s.csv", "x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)))


def posterior(flags=""):
    return boed(f"posterior s.ini --no-cache {flags}")


def particles(flags=""):
    posterior(f"--samples particles.csv {flags}")
    return np.loadtxt("particles.csv", delimiter=",", skiprows=1, ndmin=2)


def warned(reply, words):
    return any(words in warning for warning in reply["warnings"])


def check(reply, means, sds, evidence, tolerance=0.17):
    found = reply["posterior"]
    for moments, mean, sd in zip(found["parameters"].values(), means, sds, strict=True):
        assert moments["mean"] == pytest.approx(mean, abs=tolerance * sd)
        assert moments["sd"] == pytest.approx(sd, rel=tolerance)
    assert found["log_evidence_se"] < 0.1
    assert found["log_evidence"] == pytest.approx(evidence, abs=5 * found["log_evidence_se"] + 0.01)


def conjugate(matrix, noise, y):
    """Means, sds and log evidence for y = matrix u + N(0, noise), with u from N(0, I)."""
    covariance = np.linalg.inv(np.eye(matrix.shape[1]) + matrix.T @ np.linalg.solve(noise, matrix))
    evidence = stats.multivariate_normal(cov=noise + matrix @ matrix.T).logpdf(y)
    return covariance @ matrix.T @ np.linalg.solve(noise, y), np.diag(covariance) ** 0.5, evidence


def cosines(size, rows, sd, seed=0):
    """Writes a linear study, and returns its exact answer."""
    random = np.random.default_rng(seed)
    x = random.uniform(0, np.pi, rows)
    matrix = np.cos(np.outer(x, np.arange(size)))
    y = matrix @ random.normal(size=size) + sd * random.normal(size=rows)
    formula = " + ".join(f"u{k + 1} * cos({k} * x)" for k in range(size))
    study(formula, {f"u[{size}]": "normal(0, 1)"}, f"normal({sd})", x, y)
    return conjugate(matrix, sd**2 * np.eye(rows), y)


def quadrature(log_density, *ranges, points=400):
    """Means, sds and log integral, by the midpoint rule."""
    axes = [low + (np.arange(points) + 0.5) * (high - low) / points for low, high in ranges]
    grid = [axis.reshape(-1, 1) for axis in np.meshgrid(*axes)]
    logs = log_density(*grid).ravel()
    weights = special.softmax(logs)
    means = [weights @ axis.ravel() for axis in grid]
    sds = [np.sqrt(weights @ (a.ravel() - m) ** 2) for a, m in zip(grid, means, strict=True)]
    return means, sds, special.logsumexp(logs) + sum(np.log(a[1] - a[0]) for a in axes)


def normal(residuals, sd=1.0):
    return (-0.5 * (residuals / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))).sum(axis=1)


def check_resuming(write_rows, rows):
    """Taking rows one at a time, through the cache, gives the digits of taking them at once."""
    for count in rows:
        write_rows(count)
        resumed = boed("posterior s.ini")
    afresh = posterior()
    assert resumed["posterior"] == afresh["posterior"]
    return resumed["update_runs"], afresh["update_runs"]
