"""The enzyme study on models that note each run that they make."""

import sys
from pathlib import Path

from support import build_plugin, with_model, write

SCORE = "eig other.ini --at conc=0.2 --particles 64 --estimator contrastive"
SPARE = 4  # Runs that are made twice, as a test.
RATE = "vmax * conc / (km + conc)"
SCRIPT = """import math, os, random, sys, time
for line in sys.stdin:
    {inputs}, step = map(float, line.split())
    {first}
    with open("calls.log", "a") as log: log.write(line)
    print({outputs}, flush=True)
"""
PLUGIN = """#include <boed/model.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
static double setting(const char *name, double usual) {
    return getenv(name) ? atof(getenv(name)) : usual;
}
static boed_status evaluate(void *self, const boed_batch *batch) {
    (void)self;
    for (size_t i = 0; i < batch->count; i++) {
        const double *p = batch->parameters + 2 * i, conc = batch->design[0];
        if (setting("PAUSE", 0) > 0) { usleep((unsigned)(1e6 * setting("PAUSE", 0))); }
        batch->outputs[i] = setting("GAIN", 1) * p[0] * conc / (p[1] + conc);
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        if (getenv("LOG")) { dprintf(2, "run %.17g %f\\n", p[0], now.tv_sec + now.tv_nsec / 1e9); }
    }
    return BOED_OK;
}
static const boed_option options[] = {
    {.name = "patience", .fallback = "1"},
    {.name = "mesh", .fallback = "10"},
    {0}};
BOED_MODEL(.name = "mine", .summary = "The enzyme", .options = options, .evaluate = evaluate,
           .neutral_options = "patience", MORE)
"""


def piped(outputs=RATE, first="pass", study="enzyme.ini", inputs="vmax, km, conc"):
    """Writes the study as other.ini, on a script."""
    write("model.py", SCRIPT.format(inputs=inputs, outputs=outputs, first=first))
    return with_model(study, "use = pipe", f"run = {sys.executable} -IS model.py")


def compiled(more=".flags = 0", flags=""):
    """The same on a plugin, whose table ends with `more`. The environment sets its PAUSE in each
    run, a GAIN on its output, and whether it keeps a LOG on standard error."""
    build_plugin(write("mine.c", PLUGIN.replace("MORE", more)), flags=flags)
    return with_model("enzyme.ini", "use = ./mine.so")


def calls():
    log = Path("calls.log")
    return log.read_text().splitlines() if log.exists() else []


def without_repeats(reply):
    return reply | {"model_runs": reply["model_runs"] - SPARE}


def warned(reply, *words):
    return any(all(word in warning for word in words) for warning in reply["warnings"])
