#include "accuracy.h"

#include <math.h>

static const double ROUGH_RTOL = 1e-4, AGREEMENT = 1e-2;
/* For each attempt, the share of a state's size down to which its relative accuracy is kept. */
static const double DEPTHS[] = {1e-3, 1e-11, 1e-27, 1e-59};
/* CVODE squares the weights, which must not overflow. */
static const double LEAST_ATOL = 1e-140;

void accuracy_init(Accuracy *self, System *system, Solver *solver) {
    const boed_setup *setup = system->formulas.setup;
    *self = (Accuracy){.system = system,
                       .solver = solver,
                       .rtol = setup->host->number(setup->host, "rtol"),
                       .fixed_atol = setup->host->number(setup->host, "atol"),
                       .initial = g_new(double, system->states),
                       .sizes = g_new(double, system->states),
                       .atol = g_new(double, system->states),
                       .shifted = g_new(double, system->states),
                       .state = g_new0(double, system->states),
                       .outputs = g_new0(double, setup->outputs)};
}

void accuracy_clear(Accuracy *self) {
    g_free(self->initial);
    g_free(self->sizes);
    g_free(self->atol);
    g_free(self->shifted);
    g_free(self->state);
    g_free(self->outputs);
}

/* A state that starts at zero is taken to be as small as any other. */
static void guess_sizes(Accuracy *self) {
    double least = 1;
    for (size_t i = 0; i < self->system->states; i++) {
        least = self->initial[i] == 0 ? least : fmin(least, fabs(self->initial[i]));
    }
    for (size_t i = 0; i < self->system->states; i++) {
        self->sizes[i] = self->initial[i] == 0 ? least : fabs(self->initial[i]);
    }
}

static void compare_outputs(Accuracy *self, const double *state) {
    const Formulas *formulas = &self->system->formulas;
    system_set_state(self->system, formulas->values[self->system->until], state);
    for (size_t i = 0; i < formulas->setup->outputs; i++) {
        const double output = formulas->values[formulas->outputs[i]];
        self->outputs_moved |= !(fabs(output - self->outputs[i]) <= AGREEMENT * fabs(output));
        self->outputs[i] = output;
    }
}

static void adopt(Accuracy *self, const Solution *solution) {
    self->state_moved = self->outputs_moved = false;
    for (size_t i = 0; i < self->system->states; i++) {
        const double peak = solution->peaks[i];
        self->state_moved |= fabs(solution->state[i] - self->state[i]) > AGREEMENT * peak;
        self->state[i] = solution->state[i];
        self->shifted[i] = self->state[i] + (peak > 0 ? NEARLY_ZERO * self->atol[i] : 0);
        self->sizes[i] = peak > 0 ? fmin(self->sizes[i], peak) : self->sizes[i];
    }
    /* Two solutions may also agree just because both have lost a state below its tolerance. */
    compare_outputs(self, self->shifted);
    compare_outputs(self, self->state);
}

static const Solution *attempt(Accuracy *self, double rtol, double depth) {
    for (size_t i = 0; i < self->system->states; i++) {
        self->atol[i] = isnan(self->fixed_atol) ? fmax(rtol * depth * self->sizes[i], LEAST_ATOL)
                                                : self->fixed_atol;
    }
    const Solution *solution = solver_solve(self->solver, self->initial, rtol, self->atol);
    if (solution->ending != SOLVED) {
        return solution;
    }
    adopt(self, solution);
    return NULL;
}

/* A state that has vanished beside its own peak, though roughly, is no cause for alarm. */
static void warn_if_unsettled(const Accuracy *self) {
    if (self->outputs_moved && self->state_moved) {
        boed_warn(self->system->formulas.setup->host, "accuracy",
                  "Some solutions of the equations still changed by over 1%% as the tolerances "
                  "were tightened. The system may be chaotic, or grow from almost nothing: shorten "
                  "'until', lower 'rtol', or solve for the logarithm of the smallest state.");
    }
}

const Solution *accuracy_solve(Accuracy *self) {
    System *system = self->system;
    memcpy(self->initial, system->formulas.values + system->initial,
           system->states * sizeof(double));
    guess_sizes(self);
    if (!isnan(self->fixed_atol)) {
        return attempt(self, self->rtol, 0);
    }
    const bool scouted = !attempt(self, fmax(100 * self->rtol, ROUGH_RTOL), DEPTHS[0]);
    const Solution *failure = attempt(self, self->rtol, DEPTHS[0]);
    if (failure && scouted) { /* A state may be mere rounding error, with no size to respect. */
        guess_sizes(self);
        failure = attempt(self, self->rtol, 1);
    }
    if (failure) {
        return failure;
    }
    self->outputs_moved |= !scouted;
    self->state_moved &= scouted;
    /* The last is costly, so it is not spent on following a decay still further. */
    for (size_t i = 1;
         i + !self->state_moved < G_N_ELEMENTS(DEPTHS) && self->outputs_moved && !failure; i++) {
        failure = attempt(self, ldexp(self->rtol, -(int)i), DEPTHS[i]);
    }
    if (failure && failure->ending == STOPPED) {
        return failure;
    }
    warn_if_unsettled(self);
    system_set_state(system, system->formulas.values[system->until], self->state);
    return NULL;
}
