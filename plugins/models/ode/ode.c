#include "clock.h"
#include "readings.h"

static const boed_option options[] = {
    {.name = "*",
     .type = BOED_TEXT,
     .help = "X(0) = initial value; X' = rate; X(WHEN, ...) or X(WHEN every PERIOD) = new value; "
             "NAME = expression"},
    {.name = "until",
     .type = BOED_TEXT,
     .required = true,
     .help = "The time at which the outputs are read: an expression, or inf for the steady state"},
    {.name = "rtol",
     .type = BOED_NUMBER,
     .fallback = "1e-8",
     .low = 1e-13,
     .high = 1e-4,
     .help = "The relative error allowed in a step"},
    {.name = "atol",
     .type = BOED_NUMBER,
     .low = 1e-140,
     .high = 1e140,
     .help = "The absolute error allowed in a step; without it, found for each state and run"},
    {.name = "max_step",
     .type = BOED_NUMBER,
     .low = 1e-140,
     .high = 1e140,
     .help = "The longest step, if the rates have a pulse that is stepped over"},
    {.name = "max_steps",
     .type = BOED_INTEGER,
     .fallback = "100000",
     .low = 100,
     .high = 1e12,
     .help = "A run that needs more steps fails"},
    {0},
};

static const char example[] = "# When should blood be drawn, after a dose by mouth?\n"
                              "[model]\n"
                              "use = ode\n"
                              "gut(0) = 400\n"
                              "blood(0) = 0\n"
                              "gut' = -absorption * gut\n"
                              "blood' = absorption * gut - elimination * blood\n"
                              "until = hours\n"
                              "conc = blood / 20\n"
                              "\n"
                              "[parameters]\n"
                              "absorption = lognormal(log(1), 0.3)\n"
                              "elimination = lognormal(log(0.1), 0.3)\n"
                              "\n"
                              "[design]\n"
                              "hours = range(0.1, 24)\n"
                              "\n"
                              "[outputs]\n"
                              "conc = normal(0.5)\n";

typedef struct {
    System system;
    Switches switches;
    Solver *solver;
    Accuracy accuracy;
} Ode;

static boed_status create(const boed_setup *setup, void **instance) {
    Ode *self = *instance = g_new0(Ode, 1);
    boed_status status = system_init(&self->system, setup);
    if (status == BOED_OK) {
        clock_check(&self->system);
        status = events_accept(&self->system);
    }
    return status == BOED_OK ? switches_init(&self->switches, &self->system) : status;
}

static void destroy(void *instance) {
    Ode *self = instance;
    accuracy_clear(&self->accuracy);
    solver_free(self->solver);
    switches_clear(&self->switches);
    system_clear(&self->system);
    g_free(self);
}

static void describe(void *instance, boed_traits *traits) {
    const System *system = &((Ode *)instance)->system;
    const boed_setup *setup = system->formulas.setup;
    for (size_t i = 0; i < setup->designs; i++) {
        traits->takes_infinity[i] = system->times[setup->parameters + i];
    }
    if (formulas_read_step(&system->formulas)) {
        traits->flags |= BOED_USES_STEP;
    }
}

static boed_status start(void *instance) {
    Ode *self = instance;
    self->solver = solver_new(&self->system, &self->switches);
    if (!self->solver) {
        return boed_fail(self->system.formulas.setup->host, "CVODE could not be set up");
    }
    accuracy_init(&self->accuracy, &self->system, self->solver);
    return BOED_OK;
}

static boed_status evaluate_series(void *instance, const boed_batch *batch, size_t length) {
    return readings_make(&((Ode *)instance)->accuracy, batch, length);
}

static boed_status evaluate(void *instance, const boed_batch *batch) {
    return evaluate_series(instance, batch, 1);
}

static bool shares(void *instance, size_t design_variable) {
    const System *system = &((Ode *)instance)->system;
    return !system->shapes[system->formulas.setup->parameters + design_variable];
}

static const void *extension(void *instance, const char *name) {
    (void)instance;
    static const boed_series series = {sizeof series, shares, evaluate_series};
    return g_str_equal(name, BOED_SERIES) ? &series : NULL;
}

BOED_MODEL(.name = "ode", .summary = "Differential equations written in the study",
           .options = options, .create = create, .destroy = destroy, .extension = extension,
           .evaluate = evaluate, .example = example, .describe = describe, .start = start,
           .revision = "1")
