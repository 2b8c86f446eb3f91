#include "accuracy.h"

#include <math.h>

static const boed_option options[] = {
    {.name = "*",
     .type = BOED_TEXT,
     .help = "X(0) = initial value; X' = rate; X(WHEN) = new value; NAME = expression"},
    {.name = "until",
     .type = BOED_TEXT,
     .required = true,
     .help = "The time at which the outputs are read: an expression, such as a design variable"},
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
     .help = "The longest step, if that should be under until / 50"},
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
    const boed_status status = system_init(&self->system, setup);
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
    if (formulas_read_step(&((Ode *)instance)->system.formulas)) {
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

static size_t largest_state(const System *system, const Solution *solution) {
    size_t largest = 0;
    for (size_t i = 1; i < system->states; i++) {
        largest = fabs(solution->state[i]) > fabs(solution->state[largest]) ? i : largest;
    }
    return largest;
}

static void explain(const System *system, const Solution *failure, const boed_batch *batch,
                    size_t row) {
    const char **names = system->formulas.names;
    const size_t largest = largest_state(system, failure);
    if (failure->ending == NOT_FINITE) {
        boed_run_failed(batch, row, "at time %g, %s has no finite value, as with sqrt(-1) or 1/0",
                        failure->time, names[failure->culprit]);
    } else if (failure->ending == TOO_MANY_STEPS) {
        boed_run_failed(batch, row,
                        "the solver had reached only time %g after max_steps. Raise max_steps, or "
                        "smooth any rate that switches back and forth with a state",
                        failure->time);
    } else {
        boed_run_failed(batch, row,
                        "the solver cannot get past time %g, where the largest state is %s = %g. "
                        "The solution may blow up there",
                        failure->time, names[system->state + largest], failure->state[largest]);
    }
}

static boed_status evaluate(void *instance, const boed_batch *batch) {
    Ode *self = instance;
    for (size_t row = 0; row < batch->count; row++) {
        if (!system_load(&self->system, batch, row)) {
            continue;
        }
        const Solution *failure = accuracy_solve(&self->accuracy);
        if (!failure) {
            formulas_store(&self->system.formulas, batch, row);
        } else if (failure->ending == STOPPED) {
            return BOED_CANCELLED;
        } else {
            explain(&self->system, failure, batch, row);
        }
    }
    return BOED_OK;
}

BOED_MODEL(.name = "ode", .summary = "Differential equations written in the study",
           .options = options, .create = create, .destroy = destroy, .evaluate = evaluate,
           .example = example, .describe = describe, .start = start)
