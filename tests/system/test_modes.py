"""What the data cannot tell: separate peaks, a prior's limit, and parameters that trade."""

from pathlib import Path

import numpy as np
import pytest
from support import boed, call, write

PAIR = "a = normal(0, 1); b = normal(0, 1)"
SLOPE = [(x, 6 * x) for x in (0.5, 1, 1.5, 2)]


def study(model, parameters, sd, rows, design="range(0, 2)"):
    write("small.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in rows))
    text = f"[model]; use = formula; y = {model}; [parameters]; {parameters}; [design]; "
    return write(
        "small.ini", f"{text}x = {design}; [outputs]; y = normal({sd}); ".replace("; ", "\n")
    )


def modes(*words):
    return boed("posterior --no-cache", *words)["posterior"]["modes"]


def warnings(*arguments):
    return boed("posterior", study(*arguments))["warnings"]


def test_each_peak_has_its_share_and_its_own_figures():
    """The share's tolerance is four standard errors."""
    name = study("a^2", "a = normal(0.3, 1)", 0.2, [(1, 4)])
    a = np.linspace(-4, 4, 8000)
    weights = np.exp(-((a - 0.3) ** 2) / 2 - (a**2 - 4) ** 2 / 0.08)
    found = modes(name, "--set", "derived.double=2*a")
    assert len(found) == 2
    for mode, side in zip(found, (a > 0, a < 0), strict=True):
        mean = np.average(a[side], weights=weights[side])
        assert mode["share"] == pytest.approx(weights[side].sum() / weights.sum(), abs=0.06)
        assert mode["parameters"]["a"]["mean"] == pytest.approx(mean, abs=0.02)
        assert mode["parameters"]["a"]["sd"] == pytest.approx(0.05, abs=0.01)
        assert mode["derived"]["double"]["mean"] == pytest.approx(2 * mean, abs=0.04)
    assert "Peak 2, with a probability of 2" in call("posterior", name).stdout
    boed("report --particles 256", name)
    assert "peak 2, probability" in Path("small.html").read_text()


SHAPES = {
    "a small peak": (2, "a^2", "a = normal(0.8, 1)", 0.2, [(1, 4)]),
    "peaks that touch": (2, "a^2", "a = normal(0, 1)", 0.3, [(1, 1)]),
    "four corners": (4, "x < 1 ? a^2 : b^2", PAIR, 0.1, [(0, 1), (2, 2)]),
    "slanting sheets": (2, "(a1 + a2 - a3 + a4)^2", "a[4] = normal(0.1, 1)", 0.1, [(1, 1)]),
    "two curves": (2, "a * b", PAIR, 0.05, [(1, 0.5)]),
    "a ring": (1, "a^2 + b^2", PAIR, 0.05, [(1, 2)]),
    "a banana": (1, "b - a^2", PAIR, 0.05, [(1, -1)]),
    "a cross": (1, "a * b", PAIR, 0.05, [(1, 0)]),
    "a prior with two ends": (1, "a", "a = beta(0.2, 0.2)", 3, [(1, 0.5)]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_peaks_are_counted(shape):
    """Shapes like these were not miscounted once in 10 to 20 seeds each."""
    count, *arguments = SHAPES[shape]
    assert len(modes(study(*arguments))) == count


@pytest.mark.many_seeds
def test_a_clump_on_a_thin_ridge_is_not_passed_off_as_a_peak():
    """The ridge is one peak, but about one seed in eight leaves a clump near an end."""
    name = study("b - sin(3 * a)", PAIR, 0.03, [(1, 0)])
    for seed in range(32):
        reply = boed("posterior --no-cache --seed", seed, name)
        warned = any("may not be real" in warning for warning in reply["warnings"])
        assert warned == (len(reply["posterior"]["modes"]) > 1)


@pytest.mark.many_seeds
def test_a_clump_far_out_in_a_heavy_tail_is_not_passed_off_as_a_peak():
    """Two rows with Cauchy noise have one peak. About one seed in thirty leaves a clump."""
    name = study("a + b * x", "a = normal(0, 100); b = normal(0, 100)", 1, [(0, 1), (1, 2)])
    for seed in range(100, 140):
        words = "posterior --no-cache --particles 256 --set outputs.y=student(1,0.1) --seed"
        reply = boed(words, seed, name)
        warned = any("may not be real" in warning for warning in reply["warnings"])
        assert warned == (len(reply["posterior"]["modes"]) > 1)


def test_a_small_peak_far_from_the_rest_is_not_doubted():
    reply = boed("posterior", study(*SHAPES["a small peak"][1:]))
    assert reply["posterior"]["modes"][1]["share"] < 0.1
    assert reply["warnings"] == []


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ("uniform(0, 5.9)", "upper limit, 5.9"),
        ("loguniform(6.1, 100)", "lower limit, 6.1"),
        ("truncnormal(5, 3, -inf, 5.9)", "upper limit, 5.9"),
    ],
)
def test_a_posterior_against_its_priors_limit_is_warned_of(prior, words):
    (warning,) = warnings("a * x", f"a = {prior}", 0.2, SLOPE)
    assert "of a is pressed" in warning and words in warning


@pytest.mark.parametrize(
    ("model", "parameters", "way"),
    [
        ("a * b * x", "a = uniform(0, 10); b = uniform(0, 10)", "lowering"),
        ("a / b * x", "a = lognormal(1, 1); b = gamma(2, 1)", "raising"),
        ("(a + b) * x + c", "a = normal(3, 2); c = normal(0, 1); b = normal(0, 5)", "lowering"),
    ],
)
def test_two_parameters_known_only_in_combination_are_named(model, parameters, way):
    (warning,) = warnings(model, parameters, 0.2, SLOPE)
    assert warning.startswith("a and b are known only in combination") and f"and {way}" in warning


ORDINARY = {
    "near a limit": ("a * x", "a = uniform(0, 6.25)", 0.2, SLOPE),
    "in a wide prior's corner": ("a * x", "a = uniform(0, 1000)", 0.2, SLOPE),
    "an idle parameter": ("a * x + 0 * b", "a = uniform(0, 9); b = uniform(0, 1)", 0.2, SLOPE),
    "correlated, but pinned down": (
        "a + b * (x + 20)",
        "a = normal(0, 300); b = normal(0, 30)",
        0.2,
        SLOPE,
    ),
    "too early to say": ("(a + b) * x", PAIR, 0.1, [(1, 1)]),
    "a field": (
        "u1 + u2 + x * (u3 + u4)",
        "u[4] = normal(0, 3)",
        0.2,
        SLOPE * 2,
    ),
    "a population": (
        "mean + spread * u[x]",
        "mean = normal(0, 3); spread = lognormal(0, 0.5); u[4] = normal(0, 1)",
        0.3,
        [(1, 0.2), (2, 1.5), (3, -0.9), (4, 0.6)] * 2,
        "integer(1, 4)",
    ),
}


@pytest.mark.parametrize("fit", ORDINARY)
def test_an_ordinary_fit_has_one_peak_and_no_warning(fit):
    reply = boed("posterior", study(*ORDINARY[fit]))
    assert reply["warnings"] == []
    (mode,) = reply["posterior"]["modes"]
    assert mode["share"] == 1 and mode["parameters"] == reply["posterior"]["parameters"]
