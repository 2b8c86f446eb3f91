/* A heated rod of unknown conductivity. The study's parameters are the conductivity's cosine modes,
 * and its outputs are evenly spaced sensors. */
#include "rod.h"

#include <boed/model.h>
#include <math.h>
#include <stdlib.h>

static const boed_option options[] = {
    {.name = "c",
     .fallback = "1.5",
     .help = "Mode l adds c cos(l pi x) u_l / l^2 to the log conductivity"},
    {.name = "moving_source",
     .type = BOED_FLAG,
     .fallback = "false",
     .help = "The design p is the source's position, at full strength"},
    {.name = "peak", .fallback = "1", .help = "The p at which a fixed source is strongest"},
    {.name = "alpha",
     .fallback = "10",
     .high = INFINITY,
     .help = "A fixed source's strength is exp(-alpha (p - peak)^2)"},
    {.name = "center", .fallback = "0.5", .high = 1, .help = "A fixed source's position"},
    {.name = "width",
     .fallback = "0.1",
     .low = 1e-6,
     .high = 1e6,
     .help = "The sd of the source's bell curve"},
    {.name = "nodes",
     .type = BOED_INTEGER,
     .fallback = "33",
     .low = 3,
     .high = 100001,
     .help = "Finite element nodes, both ends included"},
    {.name = "dt", .fallback = "0.005", .low = 1e-12, .high = 1e6, .help = "The time step"},
    {.name = "time_steps",
     .type = BOED_INTEGER,
     .fallback = "5",
     .low = 1,
     .high = 1e6,
     .help = "Time steps from one experiment to the next"},
    {0},
};

static const char example[] =
    "# How well does a rod conduct heat? Set a heater's dial p, and read a thermometer\n"
    "# in the middle of the rod, three times as it warms.\n"
    "[model]\n"
    "use = heat\n"
    "c = 1.5\n"
    "# To choose where the heater stands, add moving_source = true and use p = range(0, 1).\n"
    "\n"
    "[parameters]\n"
    "u = normal(2, sqrt(0.5))    # the conductivity at x is exp(c u cos(pi x))\n"
    "\n"
    "[design]\n"
    "p = range(0, 2)             # the heater is strongest at 1\n"
    "\n"
    "[outputs]\n"
    "temperature = normal(0.0057)\n"
    "\n"
    "[study]\n"
    "steps = 3\n";

typedef struct {
    size_t modes, sensors, time_steps;
    bool moving_source;
    double peak, alpha, center, width;
    Rod *rod;
} Heat;

static boed_status create(const boed_setup *setup, void **self) {
    const boed_host *host = setup->host;
    Heat *heat = *self = malloc(sizeof(*heat));
    if (!heat) {
        return boed_fail(host, "out of memory");
    }
    const size_t nodes = (size_t)host->number(host, "nodes");
    *heat = (Heat){
        .modes = setup->parameters,
        .sensors = setup->outputs,
        .time_steps = (size_t)host->number(host, "time_steps"),
        .moving_source = host->number(host, "moving_source") != 0,
        .peak = host->number(host, "peak"),
        .alpha = host->number(host, "alpha"),
        .center = host->number(host, "center"),
        .width = host->number(host, "width"),
        .rod = rod_new(nodes, host->number(host, "dt"), setup->parameters, host->number(host, "c")),
    };
    /* Simpson's rule samples the source twice in each element, and would miss a narrower one. */
    if (heat->width * (double)(nodes - 1) < 0.5) {
        return boed_refuse(host, "width",
                           "a source of width %g needs nodes = %.0f or more, not %zu", heat->width,
                           ceil(0.5 / heat->width) + 1, nodes);
    }
    return heat->rod ? BOED_OK : boed_fail(host, "out of memory");
}

static void destroy(void *self) {
    Heat *heat = self;
    free(heat->rod);
    free(heat);
}

static void place_source(const Heat *heat, double p) {
    if (heat->moving_source) {
        rod_set_source(heat->rod, 1, p, heat->width);
    } else {
        const double strength = exp(-heat->alpha * (p - heat->peak) * (p - heat->peak));
        rod_set_source(heat->rod, strength, heat->center, heat->width);
    }
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    const Heat *heat = self;
    place_source(heat, batch->design[0]);
    for (size_t first = 0; first < batch->count; first += ROD_LANES) {
        if (batch->host->cancelled(batch->host)) {
            return BOED_CANCELLED;
        }
        const size_t count = batch->count - first < ROD_LANES ? batch->count - first : ROD_LANES;
        rod_solve(heat->rod, batch->parameters + first * heat->modes, count,
                  batch->step * heat->time_steps);
        for (size_t lane = 0; lane < count; lane++) {
            double *readings = batch->outputs + (first + lane) * heat->sensors;
            for (size_t sensor = 0; sensor < heat->sensors; sensor++) {
                const double x = (double)(sensor + 1) / (double)(heat->sensors + 1);
                readings[sensor] = rod_temperature(heat->rod, lane, x);
            }
        }
    }
    return BOED_OK;
}

BOED_MODEL(.name = "heat", .summary = "The heat equation in a rod of unknown conductivity",
           .options = options, .create = create, .destroy = destroy, .designs = 1,
           .flags = BOED_USES_STEP, .evaluate = evaluate, .example = example, .revision = "1")
