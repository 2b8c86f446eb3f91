"""Runs that share their work, as one integration serves every sampling time."""

import csv
import random
from pathlib import Path

import pytest
from support import boed, build_plugin, call, write

MODEL = """#include <boed/model.h>
#include <math.h>
#include <string.h>
static boed_status series(void *self, const boed_batch *batch, size_t length) {
    (void)self;
    FILE *log = fopen("solutions.log", "a");
    for (size_t first = 0; first < batch->count; first += length) {
        const double *u = batch->parameters + 2 * first, amount = batch->design[1] * u[1];
        fputc('.', log);
        for (size_t i = 0; i < length; i++) {
            const double hours = batch->design[2 * i];
            batch->outputs[first + i] = amount * exp(-u[0] * hours);
            if (u[0] * hours > 6) {
                boed_run_failed(batch, first + i, "too late at %g", hours);
            }
        }
    }
    fclose(log);
    return BOED_OK;
}
static boed_status evaluate(void *self, const boed_batch *batch) { return series(self, batch, 1); }
static bool shares(void *self, size_t variable) { (void)self; return SHARES; }
static const void *extension(void *self, const char *name) {
    static const boed_series table = {sizeof table, shares, series};
    (void)self;
    return strcmp(name, BOED_SERIES) == 0 ? &table : NULL;
}
BOED_MODEL(.name = "decay", .summary = "", .extension = extension, .flags = FLAGS,
           .evaluate = evaluate, .parameter_names = "rate yield", .design_names = "hours dose")
"""
STUDY = """[model]
use = ./decay.so
[parameters]
yield = normal(1, 0.2)
rate = lognormal(-1, 0.5)
[design]
dose = choice(1, 2)
hours = range(0, 10)
[outputs]
y = normal(0.1)
"""
GRID = "eig decay.ini --grid 10 --particles 64"


def decay(shares, flags=0):
    build_plugin(write("decay.c", MODEL), flags=f"'-DSHARES=({shares})' -DFLAGS={flags}")
    return write("decay.ini", STUDY)


def solutions():
    count = Path("solutions.log").stat().st_size
    Path("solutions.log").unlink()
    return count


@pytest.mark.threaded
@pytest.mark.parametrize(
    ("flags", "more"),
    [(0, "--no-cache"), ("BOED_GLOBAL_STATE", "--no-cache"), (0, "--set study.keep_runs=true")],
)
def test_a_strangers_model_shares_its_work_and_changes_no_digit(flags, more):
    decay("variable > 9", flags)
    alone = boed(GRID, "--no-cache")
    assert solutions() == alone["model_runs"] == 20 * 64 and "too late" in str(alone["warnings"])
    decay("variable == 0", flags)
    shared = boed(f"{GRID} {more} --threads 3")
    if "keep_runs" in more:
        assert "failed runs are stored" in shared["warnings"].pop()
    assert shared == alone
    assert solutions() <= 5 * 64


def test_the_runs_of_a_series_are_stored_one_by_one():
    decay("variable == 0")
    boed(GRID, "--set", "study.keep_runs=true")
    words = "eig decay.ini --at dose=2,hours=10 --particles 64"
    stored = boed(words, "--set", "outputs.y=normal(0.2)")
    assert stored["model_runs"] == 0
    assert (
        stored["experiments"]
        == boed(words, "--set", "outputs.y=normal(0.2)", "--no-cache")["experiments"]
    )


@pytest.mark.parametrize(("shares", "status"), [("variable == 0", 0), ("variable < 2", 1)])
def test_the_harness_catches_a_variable_that_is_not_shared(shares, status):
    done = call("check --only series", decay(shares))
    assert done.returncode == status and ("in a series" in done.stdout) == bool(status)


SYSTEMS = {
    "plain": "y(0) = dose; y' = -u * y",
    "stiff": "x(0) = 0; y(0) = dose; x' = 1e6 * (y - x); y' = -u * x",
    "doses": "y(0) = 0; y(u every 2) = y + dose; y' = -y",
    "a clock": "y(0) = 1; y' = (mod(time, 3) < u ? dose : 0) - y",
    "a long decay": "z(0) = dose; z' = -9 * u * z; y = log(z) + hours",
    "a blow-up": "y(0) = u / 4; y' = y^2",
    "the time in a rate": "y(0) = 0; y' = dose / (1 + hours) - u * y",
}


@pytest.mark.parametrize("case", SYSTEMS)
def test_an_equations_digits_do_not_depend_on_the_times_asked_for_together(case):
    lines = SYSTEMS[case].replace("; ", "\n")
    write(
        "system.ini",
        f"[model]\nuse = ode\n{lines}\nuntil = hours\n[parameters]\nu = uniform(0.1, 1)\n"
        "[design]\nhours = range(0, 10)\ndose = choice(1, 2)\n[outputs]\ny = normal(1)\n",
    )
    draw = random.Random(case)
    times = [3, 0, 4, 8, *(draw.uniform(0, 10) for _ in range(8))]
    designs = [f"--at=hours={time},dose={draw.choice((1, 2))}" for time in times]

    def predicted(some):
        boed("eig system.ini --particles 16 --no-cache --samples joint.csv", designs[0], *some)
        with open("joint.csv") as file:
            return [row["y.predicted"] for row in csv.DictReader(file)][16:]

    together = predicted(designs[1:])
    assert any(together)
    assert together == [value for design in designs[1:] for value in predicted([design])]
