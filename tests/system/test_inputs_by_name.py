"""A model that names its inputs gets them in its own order, however the study is arranged."""

import shutil
import subprocess

import pytest
from support import BOED, boed, build_plugin, call, refused, write

SCORE = "eig --particles 128 --no-cache --estimator laplace"
MODEL = """#include <boed/model.h>
#include <math.h>
#include <string.h>
static boed_status differentiate(void *self, const boed_batch *batch, double *slopes) {
    (void)self;
    const double t = batch->design[0], shift = batch->design[1];
    for (size_t i = 0; i < batch->count; i++) {
        const double *u = batch->parameters + 3 * i, decay = exp(-u[2] * t);
        batch->outputs[i] = u[0] + u[1] * decay + shift * u[2];
        if (slopes) {
            memcpy(slopes + 3 * i, (double[]){1, decay, shift - t * u[1] * decay}, sizeof u[0] * 3);
        }
        if (u[0] > 2) {
            boed_run_failed(batch, i, "too high");
        }
    }
    return BOED_OK;
}
static boed_status evaluate(void *self, const boed_batch *batch) {
    return differentiate(self, batch, NULL);
}
static const void *extension(void *self, const char *name) {
    static const boed_jacobian jacobian = {sizeof jacobian, differentiate};
    (void)self;
    return JACOBIAN && strcmp(name, BOED_JACOBIAN) == 0 ? &jacobian : NULL;
}
BOED_MODEL(.name = "named", .summary = "A decay", .extension = extension, .parameters = SIZE,
           .flags = FLAGS, .evaluate = evaluate, .parameter_names = "u[2] rate",
           .design_names = "t shift")
"""
FORMULA = "use = formula\ny = u1 + u2 * exp(-rate * t) + shift * rate + 0 * sqrt(2 - u1)"
UNKNOWN = {"u1": "normal(0, 1)", "u2": "normal(5, 1)", "rate": "lognormal(-1, 0.3)"}
UNKNOWN |= {"t": "uniform(1, 2)", "shift": "uniform(0, 1)", "sigma": "lognormal(-1, 0.1)"}
# Each is the study's parameters and its design variables. A name with a star is fixed.
LAYOUTS = [
    ("u1 u2 rate", "t shift"),
    ("rate u1 u2", "shift t"),
    ("sigma u2 rate* u1", "shift extra t"),
    ("rate u1", "t u2 shift"),
    ("shift u2 rate u1", "t"),
]


def build(jacobian=0, flags=0, size=3):
    settings = f"-DJACOBIAN={jacobian} -DFLAGS={flags} -DSIZE={size}"
    return f"use = {build_plugin(write('named.c', MODEL), flags=settings)}"


def study(model, parameters, design):
    lines = ["[model]", model, "[parameters]"]
    for name in parameters.split():
        lines.append(f"{name[:-1]} = fixed(0.4)" if "*" in name else f"{name} = {UNKNOWN[name]}")
    lines += ["[design]", *(f"{name} = range(0, 9)" for name in design.split()), "[outputs]"]
    lines.append(f"y = normal({'sigma' if 'sigma' in parameters else 0.4})")
    at = ",".join(f"{name}={len(name)}" for name in design.split())
    return write("named.ini", "\n".join(lines)), "--at", at


@pytest.mark.parametrize(("jacobian", "flags"), [(0, 0), (1, 0), (1, "BOED_GLOBAL_STATE")])
def test_any_arrangement_gives_the_formulas_answer(jacobian, flags):
    model = build(jacobian, flags)
    for layout in LAYOUTS:
        found, exact = (boed(SCORE, *study(lines, *layout)) for lines in (model, FORMULA))
        for key in ("eig", "lower"):
            expected = exact["experiments"][0][key]
            assert found["experiments"][0][key] == pytest.approx(expected, abs=1e-3), layout
        assert "too high" in " ".join(found["warnings"])


@pytest.mark.many_seeds
def test_the_harness_passes_it_alone_and_rearranged():
    model = build(jacobian=1)
    for what in ("named.so", study(model, *LAYOUTS[2])[0]):
        results = {check["name"]: check["result"] for check in boed("check", what)["checks"]}
        assert results["jacobian"] == results["batch"] == "pass"


@pytest.mark.many_seeds
@pytest.mark.skipif(not shutil.which("mpirun"), reason="needs MPI")
def test_mpi_ranks_get_the_same_inputs():
    words = [*SCORE.split(), *study(build(jacobian=1), *LAYOUTS[2]), "--json"]
    launch = [
        "mpirun",
        "--allow-run-as-root",
        "--oversubscribe",
        "-n",
        "2",
        "--mca",
        "btl",
        "self,vader",
    ]
    spread = subprocess.check_output([*launch, BOED, *words, "--executor", "mpi"], text=True)
    assert spread == call("", *words).stdout


def test_a_study_that_lacks_an_input_is_refused_with_both_lists():
    lists = ["named.ini:2", "'u2'", "u1, u2, rate, t, shift", "rate, u1, t, shift"]
    refused(SCORE, *study(build(), "rate u1", "t shift"), naming=lists)
    refused("check named.ini", naming=lists)


def test_a_size_that_disagrees_with_the_names_is_reported():
    refused(SCORE, *study(build(size=2), *LAYOUTS[0]), status=1, naming=["u[2] rate"])


def test_a_sweep_leaves_out_only_its_own_variable():
    source = MODEL.replace(
        "batch->outputs[i] =", "batch->outputs[2 * i + 1] = u[0]; batch->outputs[2 * i] ="
    )
    model = build_plugin(write("swept.c", source), flags="-DJACOBIAN=0 -DFLAGS=0 -DSIZE=3")
    layout, flags = ("rate u2 u1", "shift n t"), ["--set", "design.n=choice(1, 2)"]
    exact = boed(SCORE, *study(FORMULA, *layout), *flags)["experiments"][0]["eig"]
    words = *study(f"use = {model}", *layout), *flags, "--set"
    assert boed(SCORE, *words, "study.sweep=n")["experiments"][0]["eig"] == pytest.approx(
        exact, abs=1e-3
    )
    refused(SCORE, *words, "study.sweep=t", "--set", "design.t=choice(1, 2)", naming=["sweeps"])
