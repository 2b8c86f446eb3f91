"""A plugin on the path takes the place of the built-in one of its name, and of nothing else."""

import math
from pathlib import Path

import pytest
from support import boed, build_plugin, refused, score, write


def replace(name, source):
    Path("mine").mkdir(exist_ok=True)
    build_plugin(write(f"{name}.c", source), f"mine/{name}.so")


def replace_contrastive(statements):
    replace(
        "contrastive",
        f"""#include <boed/estimator.h>
static boed_status estimate(void *self, const boed_question *question, boed_score *score) {{
    (void)self;
    {statements}
    return question->targets ? boed_fail(question->host, "asked about a target") : BOED_OK;
}}
BOED_ESTIMATOR(.name = "contrastive", .summary = "A replacement", .estimate = estimate)
""",
    )


def line():
    """At x = 2 the gain is log(5) / 2, of which log(5 / 4) / 2 is about v."""
    return write(
        "line.ini",
        "[model]\nuse = formula\ny = x * (sqrt(3) * u + v) / 2\n"
        "[parameters]\nu = normal(0, 1)\nv = normal(0, 1)\n"
        "[design]\nx = range(0, 2)\n[outputs]\ny = normal(1)\n",
    )


def test_auto_takes_its_bounds_from_a_replaced_contrastive():
    replace_contrastive(
        "score->eig = score->lower = 0.0625; score->upper = 0.078125;"
        "score->lower_se = score->upper_se = score->isolation = 0;"
    )
    found = score("eig --at x=2 --plugin-path mine", line())
    assert (found["lower"], found["eig"], found["upper"]) == (0.0625, 0.0625, 0.078125)
    assert found["lower_by"] == found["upper_by"] == "contrastive"


def test_auto_does_without_the_isolation_and_bounds_of_a_replaced_contrastive():
    replace_contrastive("score->eig = 0.01;")
    found = score("suggest --plugin-path mine", line())
    assert found["design"]["x"] == pytest.approx(2, abs=0.05)
    for key in "lower", "eig", "upper":
        assert found[key] == pytest.approx(math.log(5) / 2, abs=0.1)
    assert "contrastive" not in (found["lower_by"], found["upper_by"])


@pytest.mark.parametrize("name", ["gaussian", "smc"])
@pytest.mark.many_seeds
def test_checks_do_not_rest_on_the_formula_plugin(name):
    replace(
        "formula",
        """#include <boed/model.h>
static const boed_option options[] = {{.name = "*", .type = BOED_TEXT, .help = "Any"}, {0}};
static boed_status evaluate(void *self, const boed_batch *batch) {
    (void)self;
    return boed_fail(batch->host, "this formula is broken");
}
BOED_MODEL(.name = "formula", .summary = "Broken", .options = options, .evaluate = evaluate)
""",
    )
    refused("eig --at x=2 --plugin-path mine", line(), status=1, naming=["formula is broken"])
    results = {c["name"]: c["result"] for c in boed("check --plugin-path mine", name)["checks"]}
    assert "fail" not in results.values()
    assert results["gain" if name == "gaussian" else "posterior"] == "pass"
