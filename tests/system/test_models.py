"""The built-in models, against closed forms and independent solutions."""

import math

import numpy as np
import pytest
from support import boed, call, refused, score, with_model, write

MODELS = ["linear", "near-linear", "heat", "formula"]


def predictions(options, truth, design, outputs=1, steps=1):
    """The model's outputs at each step, read from a simulation with next to no noise."""
    write("only.csv", f"p\n{design}\n")
    names = [f"u{i + 1}" for i in range(len(truth))]
    lines = [
        "[model]",
        *options,
        "[parameters]",
        *(f"{name} = normal({value}, 1e-13)" for name, value in zip(names, truth, strict=True)),
        "[design]\np = range(0, 2)",
        "[outputs]",
        *(f"y{i + 1} = normal(1e-11)" for i in range(outputs)),
        "[study]\ncandidates = only.csv",
    ]
    reply = boed(
        f"run --steps {steps} --particles 32 --estimator gaussian",
        write("exact.ini", "\n".join(lines)),
    )
    return np.array([list(step["observed"].values()) for step in reply["experiments"]])


@pytest.mark.parametrize("name", MODELS)
def test_each_example_runs_without_a_warning(name):
    reply = boed(f"run --model {name} --steps 1")
    assert reply["experiments"][0]["eig"] > 0.1
    assert not reply["warnings"]
    assert f"use = {name}" in call(f"plugins {name} --example").stdout


def test_linear_and_near_linear_follow_their_formulas():
    slope = 5 - 1.5 * (0.25 - 1) ** 2
    options = ["c = 1.5", "d = 5"]
    assert predictions(["use = linear", *options], [-2], 0.25) == pytest.approx(-2 * slope)
    found = predictions(["use = near-linear", "tau = 0.5", *options], [-2], 0.25)
    assert found == pytest.approx(-2 * slope + 0.5 * 4)


@pytest.mark.parametrize(("p", "slope"), [(0, 1), (1, 3)])
def test_the_linear_gain_has_its_closed_form(p, slope):
    exact = 0.5 * math.log(1 + 2 * slope**2)
    assert score(f"eig linear.ini --at p={p}")["eig"] == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize(("name", "tau"), [("linear", 0), ("near-linear", 1)])
def test_the_jacobian_steers_a_sampler_as_finite_differences_do(name, tau):
    write("data.csv", "p,y\n0.5,7\n")
    words = "posterior --data data.csv --sampler aldi --set sampler.gradient=true --particles 128"
    exact = boed(words, with_model("linear.ini", f"use = {name}"))
    formula = f"y = (3 - 2 * (p - 1)^2) * u + {tau} * u^2"
    differenced = boed(words, with_model("linear.ini", "use = formula", formula))
    found, expected = (reply["posterior"]["parameters"]["u"] for reply in (exact, differenced))
    assert found == pytest.approx(expected, abs=1e-3)
    assert exact["model_runs"] < differenced["model_runs"]


def test_heat_matches_an_independent_implementation():
    one = predictions(["use = heat", "c = 1.5"], [0.5], 1, steps=3)
    assert one.ravel() == pytest.approx([0.057306, 0.090120, 0.113763], abs=1.5e-6)
    eight = predictions(["use = heat", "c = 0.5"], [0.5] * 8, 1, outputs=3, steps=3)
    table = [
        [0.019047, 0.058582, 0.018737],
        [0.039809, 0.093098, 0.041665],
        [0.055807, 0.118837, 0.060834],
    ]
    assert eight == pytest.approx(np.array(table), abs=1.5e-6)


def uniform_rod(x, time, center, width):
    """The sine series for a conductivity of 1, and a source that is negligible at the ends."""
    wave = np.pi * np.arange(1, 200)
    source = 2 * np.sin(wave * center) * np.exp(-0.5 * (wave * width) ** 2)
    return np.sum(source * -np.expm1(-(wave**2) * time) / wave**2 * np.sin(wave * x))


def middle_of_uniform_rod(nodes, steps):
    options = [f"nodes = {nodes}", f"time_steps = {steps}", f"dt = 0.025 / {steps}"]
    return predictions(["use = heat", *options], [0], 1)[0, 0]


def test_heat_converges_at_second_order_in_space():
    exact = uniform_rod(0.5, 0.025, 0.5, 0.1)
    errors = [abs(middle_of_uniform_rod(nodes, 400) - exact) for nodes in (33, 65, 129)]
    assert -np.diff(np.log2(errors)) == pytest.approx(2, abs=0.15)


def test_heat_converges_at_second_order_in_time():
    changes = np.abs(np.diff([middle_of_uniform_rod(33, steps) for steps in (10, 20, 40, 80)]))
    assert -np.diff(np.log2(changes)) == pytest.approx(2, abs=0.15)


def test_heat_moves_its_source_and_reads_between_nodes():
    options = ["use = heat", "moving_source = true", "width = 0.05", "nodes = 257"]
    found = predictions([*options, "dt = 0.0005", "time_steps = 50"], [0], 0.3, outputs=4)
    exact = [uniform_rod(x, 0.025, 0.3, 0.05) for x in (0.2, 0.4, 0.6, 0.8)]
    assert found[0] == pytest.approx(exact, abs=1e-5)


def test_heat_weakens_a_fixed_source_away_from_its_peak():
    options = ["use = heat", "alpha = 2", "peak = 0.5"]
    full, weak = (predictions(options, [1], p) for p in (0.5, 1.5))
    assert weak == pytest.approx(full * math.exp(-2))


def test_heat_refuses_a_source_that_falls_between_its_nodes():
    refused("eig heat-1.ini --at p=1 --set model.width=0.001", naming=["nodes = 501"])


def test_formula_evaluates_lines_in_order_and_knows_the_step():
    lines = ["use = formula", "half = u1 / 2", "y2 = half + p", "y1 = y2 * step"]
    found = predictions(lines, [3], 0.25, outputs=2, steps=2)
    assert found == pytest.approx(np.array([[1.75, 1.75], [3.5, 1.75]]))


@pytest.mark.parametrize(("line", "reads_step"), [("y = u * p", False), ("y = u * step", True)])
def test_formula_says_whether_it_reads_the_step(line, reads_step, scratch):
    assert (
        call("observe", with_model("linear.ini", "use = formula", line), "p=1", "y=2").returncode
        == 0
    )
    assert ("step" in (scratch / "other.csv").read_text()) == reads_step


@pytest.mark.parametrize(
    ("lines", "naming"),
    [
        (["rat = vmax * conc"], ["other.ini:3", "'rate = ...'"]),
        ([], ["other.ini:2", "add 'rate = ...'"]),
        (["top = vmax * conc", "rate = tpo / km"], ["other.ini:4", "'top'"]),
        (["rate = top / km", "top = vmax * conc"], ["other.ini:3", "'top' is defined later"]),
        (["rate = rate + 1"], ["other.ini:3", "by itself"]),
        (["km = 2", "rate = km"], ["other.ini:3", "already a parameter"]),
        (["rate = km", "conc = 2"], ["other.ini:4", "already a design variable"]),
        (["step = 2", "rate = km"], ["other.ini:3", "experiment's number"]),
        (["pi = 3", "rate = km * pi"], ["other.ini:3", "'pi'"]),
        (["2x = 3", "rate = km"], ["other.ini:3", "2x"]),
    ],
)
def test_formula_names_each_mistake_at_its_line(lines, naming):
    refused("suggest", with_model("enzyme.ini", "use = formula", *lines), naming=naming)


def test_formula_blames_the_line_where_a_failure_began():
    study = with_model("linear.ini", "use = formula", "root = sqrt(-1 - u^2)", "y = p * root")
    refused("eig --at p=1", study, status=1, naming=["'root' has no value"])
