"""Spectra and large batches, against closed forms."""

import numpy as np
import pytest
from support import boed, refused, score, write


def linear_gain(slopes):
    return np.linalg.slogdet(np.eye(slopes.shape[1]) + slopes.T @ slopes)[1] / 2


def holds(found, exact, gap):
    assert found["lower"] - 4 * found["lower_se"] <= exact <= found["upper"] + 4 * found["upper_se"]
    assert found["upper"] - found["lower"] <= gap


def spectrum(count, noise, shape="{}"):
    angles = np.arange(1, count + 1) / 50
    lines = [
        f"y{i} = " + shape.format(f"a * cos({t}) * x + b * sin({t})")
        for i, t in enumerate(angles, 1)
    ]
    text = "[model]\nuse = formula\n" + "\n".join(lines) + "\n[parameters]\na = normal(0, 1)\n"
    text += f"b = normal(0, 1)\n[design]\nx = range(0, 1)\n[outputs]\ny[{count}] = {noise}\n"
    return write("own.ini", text), np.stack([np.cos(angles), np.sin(angles)], axis=1)


@pytest.mark.parametrize("name", ["gaussian", "laplace", "mixture", "contrastive", "auto"])
def test_a_spectrum(name):
    own, slopes = spectrum(200, "normal(4)")
    found = score(f"eig --at x=1 --particles 512 --estimator {name}", own)
    holds(found, linear_gain(slopes / 4), 0.15)


def test_a_spectrum_whose_noise_is_not_plain():
    """The noise reads a parameter, so the outputs stay as they are and only the fit is reduced."""
    own, slopes = spectrum(200, "normal(0.01 + 0 * a)")
    holds(score("eig --at x=1 --particles 256", own), linear_gain(slopes / 0.01), 0.1)


def test_a_curved_spectrum_keeps_its_gain():
    words = "eig --at x=1 --particles 512 --estimator contrastive"
    projected = score(words, spectrum(60, "normal(1)", "sin({})")[0])
    whole = score(words, spectrum(60, "normal(1 + 0 * a)", "sin({})")[0])
    assert projected["eig"] == pytest.approx(whole["eig"], abs=0.04)


@pytest.mark.parametrize("size", ["", " + 0 * a"])
def test_a_batch_with_correlated_noise(size):
    own = write(
        "own.ini",
        "[model]\nuse = formula\ny = a + b * x\nz = a - 3 * b\n[parameters]\na = normal(0, 1)\n"
        f"b = normal(0, 1)\n[design]\nx = range(0, 2)\n[outputs]\ny = normal(1 + x{size})\n"
        "z = normal(2)\n[correlations]\ny, z = 0.8\n",
    )
    places = [0, 2, 1, 0.5]
    scores = boed("eig --together", own, *(f"--at=x={x}" for x in places))["experiments"]
    root = np.linalg.cholesky([[1, 0.8], [0.8, 1]])
    rows = [np.linalg.solve(root, [[1 / (1 + x), x / (1 + x)], [0.5, -1.5]]) for x in places]
    for count, found in enumerate(scores, 1):
        holds(found, linear_gain(np.vstack(rows[:count])), 0.1)


def test_a_batch_too_large_to_search_is_refused_at_once():
    refused("suggest --batch 1000", spectrum(40, "normal(1)")[0], naming=["--batch", "memory"])
