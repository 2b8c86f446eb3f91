"""Which model is right, against the closed forms of linear models with normal priors and noise."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats
from support import boed, build_plugin, call, refused, with_model, write

POWERS = {"line.ini": 1, "square.ini": 2, "cube.ini": 3}
X, Y = np.array([0.5, 0.9]), np.array([0.6, 0.8])


def study(name, sd=0.5, design="x = range(0, 2)", outputs="y = normal({sd})", more=""):
    return write(
        name,
        f"[model]\nuse = formula\ny = u * x^{POWERS[name]}\n{more}\n"
        f"[parameters]\nu = normal(1, 1)\n[design]\n{design}\n[outputs]\n{outputs.format(sd=sd)}\n",
    )


def write_data(x=X, y=Y, more=""):
    write("line.csv", "x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)) + more)


def log_evidence(power, sd, x, y):
    row = x**power
    return stats.multivariate_normal(row, np.outer(row, row) + sd**2 * np.eye(len(x))).logpdf(y)


def exact(models, design, x=X, y=Y):
    """Each (power, sd)'s log evidence and probability, and the gain of one design."""
    evidences = np.array([log_evidence(power, sd, x, y) for power, sd in models])
    chances = special.softmax(evidences)
    grid = np.linspace(-40, 40, 16001)
    densities = []
    for power, sd in models:
        variance = 1 / (1 + np.sum(x ** (2 * power)) / sd**2)
        mean = variance * (1 + x**power @ y / sd**2)
        spread = np.sqrt(variance * design ** (2 * power) + sd**2)
        densities.append(stats.norm.pdf(grid, mean * design**power, spread))
    mixed = chances @ densities
    gain = chances @ special.rel_entr(densities, mixed + 1e-300).sum(axis=1) * (grid[1] - grid[0])
    return evidences, chances, gain


def holds(found, gain):
    """At four standard errors, with 0.01 for the error of the models' probabilities."""
    low, high = found["lower"] - 4 * found["lower_se"], found["upper"] + 4 * found["upper_se"]
    return low - 0.01 <= gain <= high + 0.01 and found["upper"] - found["lower"] < 0.1


@pytest.mark.parametrize("sds", [(0.5, 0.5), (0.2, 1), (0.5, 0.5, 0.5)])
def test_probabilities_and_gains_are_the_exact_ones(sds):
    names = [study(name, sd) for name, sd in zip(POWERS, sds, strict=False)]
    models = list(zip(POWERS.values(), sds, strict=False))
    write_data()
    reply = boed("compare --at x=2 --at x=1 --at x=0", *names)
    evidences, chances, _ = exact(models, 1)
    assert [model["study"] for model in reply["models"]] == names
    assert [model["log_evidence"] for model in reply["models"]] == pytest.approx(evidences, abs=0.1)
    assert [model["probability"] for model in reply["models"]] == pytest.approx(chances, abs=0.03)
    for found in reply["experiments"]:
        assert holds(found, exact(models, found["design"]["x"])[2]), found


@pytest.mark.parametrize("y", [1.4, 2.5, 4.5])
@pytest.mark.many_seeds
def test_an_unlikely_model_keeps_its_true_weight_and_still_guides_the_choice(y):
    """The square has a probability of 5%, 0.07% and 2e-9."""
    names = study("line.ini", 0.2), study("square.ini", 0.2)
    x, ys = np.array([0.5, 1]), np.array([0.5 * y + 0.25, y + 0.4])
    write_data(x, ys)
    reply = boed("compare", *names)
    (found,) = reply["experiments"]
    _, chances, gain = exact([(1, 0.2), (2, 0.2)], found["design"]["x"], x, ys)
    assert gain > 0.5 * exact([(1, 0.2), (2, 0.2)], 2, x, ys)[2]
    assert holds(found, gain) and found["upper"] <= 1.3 * stats.entropy(chances), found
    assert any("decided" in warning for warning in reply["warnings"]) == (chances[1] < 1e-5)


@pytest.mark.many_seeds
def test_the_better_of_two_far_apart_designs_is_found():
    """By quadrature the gain is 0.126 at the top of the range, 0.046 at its foot and 0 between."""
    rival = with_model("enzyme.ini", "use = formula", "rate = vmax * (1 - exp(-conc / km))")
    write("enzyme.csv", "conc,rate\n0.11,123\n0.11,139\n0.22,159\n0.22,152\n")
    for seed in range(4):
        (found,) = boed(f"compare enzyme.ini {rival} --seed {seed}")["experiments"]
        assert found["design"]["conc"] > 0.9 and holds(found, 0.126)


def test_the_order_of_variables_and_outputs_does_not_matter():
    design, outputs = ["x = range(0, 2)", "t = range(0, 1)"], ["y = normal(0.5)", "z = normal(2)"]
    write("line.csv", "x,t,y,z\n0.5,0.1,0.6,3\n")
    replies = []
    for order in 1, -1:
        names = [
            study(name, 0, "\n".join(design[::way]), "\n".join(outputs[::way]), "z = u + t")
            for name, way in (("line.ini", 1), ("square.ini", order))
        ]
        replies.append(boed("compare --at x=2,t=0.3", *names)["experiments"][0])
    assert replies[1]["eig"] == pytest.approx(replies[0]["eig"], abs=1e-6)
    assert replies[0]["eig"] > 0.05


@pytest.mark.many_seeds
def test_the_first_study_gives_the_data_and_the_designs():
    names = study("line.ini"), study("square.ini", design="x = range(0, 0.1)")
    write_data()
    write("square.csv", "not data")
    write("list.csv", "x\n0.3\n1\n1.7\n")

    def chosen(*lines):
        write("line.ini", Path(study("line.ini")).read_text() + "\n".join(["[study]", *lines]))
        return boed("compare --particles 256", *names)["experiments"][0]["design"]["x"]

    assert chosen("target = u") > 1.8
    assert chosen("candidates = list.csv") == 1.7
    assert 1.4 < chosen("constraint = x < 1.6") < 1.6
    assert chosen("cost = x > 1.5 ? 100 : 1") <= 1.5


def test_batches_pending_rows_and_budgets():
    names = study("line.ini"), study("square.ini")
    write_data()
    first, second = boed("compare --batch 2 --particles 512", *names)["experiments"]
    assert first["eig"] < second["eig"] <= np.log(2)
    alone = boed("compare --at x=2", *names)["experiments"][0]
    write_data(more="2,pending\n")
    reply = boed("compare --at x=2", *names)
    assert reply["pending"] == 1 and reply["experiments"][0]["eig"] < alone["eig"] / 2
    reply = boed("compare --budget 900 --no-cache", *names)
    assert reply["model_runs"] - reply["update_runs"] <= 900


@pytest.mark.many_seeds
def test_each_study_keeps_its_runs_and_no_digit_depends_on_them_or_the_workers():
    names = study("line.ini"), study("square.ini")
    write_data()
    first = boed("compare --particles 256 --threads 1", *names)
    again = boed("compare --particles 256", *names)
    apart = boed("compare --particles 256 --threads 3 --no-cache", *names)
    assert again["model_runs"] == 0 < first["model_runs"]
    for key in "models", "experiments", "warnings":
        assert first[key] == again[key] == apart[key]
    assert re.search(r"square.ini .* \d+%", call("compare --particles 256", *names).stdout)


def test_max_runs_is_for_all_the_studies_together():
    names = study("line.ini"), study("square.ini")
    refused("compare --at x=1 --max-runs 1000 --no-cache", *names, status=1, naming=["max"])
    assert boed("compare --at x=1 --max-runs 1024 --no-cache", *names)["model_runs"] == 1024


def test_a_strangers_estimator_gets_each_model_in_its_share_and_derived_targets():
    source = """#include <boed/estimator.h>
static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    score->eig = 0;
    for (size_t i = 0; i < question->count; i++) {
        score->eig += question->target_values[i] / (double)question->count;
    }
    return BOED_OK;
}
BOED_ESTIMATOR(.name = "mean", .summary = "The target's mean", .flags = BOED_HEEDS_ANY_TARGET,
               .estimate = estimate)
"""
    flag = f"--estimator {build_plugin(write('mean.c', source))}"
    names = study("line.ini", 0.2), study("square.ini", 0.2)
    write_data([0.5, 1], [0.95, 1.8])
    reply = boed(f"compare --optimizer grid {flag}", *names)
    chance = reply["models"][1]["probability"]
    assert 0.005 < chance < 0.1
    assert reply["experiments"][0]["eig"] == pytest.approx(chance, abs=0.001)
    mean = boed("posterior line.ini --set", "derived.far=y at x=3")["posterior"]["derived"]["far"]
    found = boed(f"eig line.ini --at x=1 --target far {flag} --set", "derived.far=y at x=3")
    assert found["experiments"][0]["eig"] == pytest.approx(mean["mean"])


def test_a_warning_names_its_study():
    names = study("line.ini", 0.01), study("square.ini", 0.01)
    write_data([0.5, 1, 2], [0.5, 1, 2])
    warnings = boed("compare --at x=1", *names)["warnings"]
    assert any(each.startswith("With square.ini: The model cannot explain") for each in warnings)
    assert not any(each.startswith("With line.ini") for each in warnings)


def test_the_page_has_each_models_probability_and_fit():
    names = study("line.ini"), study("square.ini")
    write_data()
    reply = boed("compare --particles 256 --out page.html", *names)
    assert reply["experiments"] == boed("compare --particles 256", *names)["experiments"]
    page = Path("page.html").read_text()
    assert page.count('data-name="fit"') == 2 and "about which model is right" in page
    assert f"<td>{reply['models'][0]['probability']:.0%}</td>" in page
    refused("compare --out square.ini", *names, naming=["own files"])


@pytest.mark.parametrize(
    ("changes", "naming"),
    [
        ({"design": "x = range(0, 1)\nxs = range(0, 1)"}, ["square.ini:9", "did you mean 'x'"]),
        ({"outputs": "y = unmeasured()\nyy = normal(1)"}, ["square.ini:11", "did you mean 'y'"]),
        ({"outputs": "y = lognormal(1)"}, ["square.ini:10", "kind of noise", "line.ini:10"]),
        ({"outputs": "y = censored(normal(1), 0, inf)"}, ["square.ini:10", "limits"]),
        ({"design": "x = choice(low, high)"}, ["square.ini:8", "levels"]),
    ],
)
def test_studies_that_differ_are_refused(changes, naming):
    refused("compare", study("line.ini"), study("square.ini", **changes), naming=naming)


def test_there_must_be_two_studies_and_an_estimator_that_can_tell_them_apart():
    names = study("line.ini"), study("square.ini")
    refused("compare line.ini", naming=["two or more"])
    refused("compare line.ini ./line.ini", naming=["twice"])
    refused("compare --estimator laplace", *names, naming=["tell models apart"])
