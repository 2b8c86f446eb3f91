#include "accuracy.h"

#include "segment.h"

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
                       .times = g_array_new(FALSE, FALSE, sizeof(double)),
                       .wanted = g_ptr_array_new()};
}

void accuracy_clear(Accuracy *self) {
    g_free(self->initial);
    g_free(self->sizes);
    g_free(self->atol);
    g_free(self->shifted);
    g_clear_pointer(&self->times, g_array_unref);
    g_clear_pointer(&self->wanted, g_ptr_array_unref);
}

/* A state that starts at zero is taken to be as small as any other. */
void accuracy_load(Accuracy *self) {
    const System *system = self->system;
    memcpy(self->initial, system->formulas.values + system->initial,
           system->states * sizeof(double));
    double least = 1;
    for (size_t i = 0; i < system->states; i++) {
        least = self->initial[i] == 0 ? least : fmin(least, fabs(self->initial[i]));
    }
    for (size_t i = 0; i < system->states; i++) {
        self->sizes[i] = self->initial[i] == 0 ? least : fabs(self->initial[i]);
    }
}

static void compare_outputs(Accuracy *self, Reading *reading, const double *state) {
    const Formulas *formulas = &self->system->formulas;
    system_read(self->system, reading->design, reading->time, state);
    for (size_t i = 0; i < formulas->setup->outputs; i++) {
        const double output = formulas->values[formulas->outputs[i]];
        reading->outputs_moved |= !(fabs(output - reading->outputs[i]) <= AGREEMENT * fabs(output));
        reading->outputs[i] = output;
    }
}

static void adopt(void *accuracy, size_t index, const double *state, const double *peaks) {
    Accuracy *self = accuracy;
    Reading *reading = self->wanted->pdata[index];
    reading->reached = true;
    reading->state_moved = reading->outputs_moved = reading->unresolved = false;
    for (size_t i = 0; i < self->system->states; i++) {
        const double margin = peaks[i] > 0 ? NEARLY_ZERO * self->atol[i] : 0;
        reading->state_moved |= fabs(state[i] - reading->state[i]) > AGREEMENT * peaks[i];
        reading->unresolved |=
            margin > AGREEMENT * peaks[i] && self->system->drives[self->system->state + i];
        reading->state[i] = state[i];
        self->shifted[i] = state[i] + margin;
    }
    /* Two solutions may also agree just because both have lost a state below its tolerance. */
    if (!self->is_rough) {
        compare_outputs(self, reading, self->shifted);
    }
    compare_outputs(self, reading, reading->state);
}

/* One accuracy_solve. */
typedef struct {
    Reading *readings;
    size_t count;
    double horizon;
    Solution last;
} Work;

/* Solves for the readings that are wanted. False if there was none, or the user has stopped it. */
static bool attempt(Accuracy *self, Work *work, double rtol, double depth) {
    g_array_set_size(self->times, (guint)work->count);
    g_ptr_array_set_size(self->wanted, (gint)work->count);
    size_t count = 0;
    for (Reading *reading = work->readings; reading < work->readings + work->count; reading++) {
        reading->reached = false;
        if (reading->wanted) {
            g_array_index(self->times, double, count) = reading->time;
            self->wanted->pdata[count++] = reading;
        }
    }
    if (count == 0 || work->last.ending == STOPPED) {
        return false;
    }
    for (size_t i = 0; i < self->system->states; i++) {
        self->atol[i] = isnan(self->fixed_atol) ? fmax(rtol * depth * self->sizes[i], LEAST_ATOL)
                                                : self->fixed_atol;
    }
    const Problem problem = {
        self->initial, rtol,  self->atol, work->horizon, (const void *)self->times->data,
        count,         adopt, self};
    work->last = *solver_solve(self->solver, &problem);
    return true;
}

static void solve_accurately(Accuracy *self, Work *work, double depth) {
    if (!attempt(self, work, self->rtol, depth)) {
        return;
    }
    for (Reading *reading = work->readings; reading < work->readings + work->count; reading++) {
        if (reading->wanted && !reading->reached) {
            reading->failure = work->last;
            reading->failure.state =
                memcpy(reading->state, work->last.state, self->system->states * sizeof(double));
        }
        reading->solved |= reading->reached;
        reading->wanted = reading->scouted && !reading->solved;
        reading->outputs_moved |= !reading->scouted;
        reading->state_moved &= reading->scouted;
    }
}

static void tighten(Accuracy *self, Work *work) {
    const size_t deepest = G_N_ELEMENTS(DEPTHS) - 1;
    for (size_t i = 1; i <= deepest; i++) {
        for (Reading *reading = work->readings; reading < work->readings + work->count; reading++) {
            /* The last is costly, so it is not spent on following a decay still further. */
            reading->wanted = (i == 1 ? reading->solved : reading->reached) &&
                              (reading->outputs_moved || reading->unresolved) &&
                              (i < deepest || (reading->outputs_moved && reading->state_moved));
        }
        if (!attempt(self, work, ldexp(self->rtol, -(int)i), DEPTHS[i])) {
            return;
        }
    }
}

/* A state that has vanished beside its own peak, though roughly, is no cause for alarm. */
static void warn_if_unsettled(const Accuracy *self, const Reading *reading) {
    if (reading->solved && reading->outputs_moved && reading->state_moved) {
        boed_warn(self->system->formulas.setup->host, "accuracy",
                  "Some solutions of the equations still changed by over 1%% as the tolerances "
                  "were tightened. The system may be chaotic, or grow from almost nothing: shorten "
                  "'until', lower 'rtol', or solve for the logarithm of the smallest state.");
    }
}

bool accuracy_solve(Accuracy *self, Reading *readings, size_t count, double horizon) {
    Work work = {readings, count, horizon, {.ending = SOLVED}};
    for (size_t i = 0; i < count; i++) {
        readings[i].wanted = true;
        readings[i].scouted = readings[i].solved = false;
    }
    if (!isnan(self->fixed_atol)) {
        solve_accurately(self, &work, 0);
        return work.last.ending != STOPPED;
    }
    self->is_rough = true;
    attempt(self, &work, fmax(100 * self->rtol, ROUGH_RTOL), DEPTHS[0]);
    self->is_rough = false;
    for (size_t i = 0; i < count; i++) {
        readings[i].scouted = readings[i].reached;
    }
    solve_accurately(self, &work, DEPTHS[0]);
    solve_accurately(self, &work,
                     1); /* A state may be mere rounding error, with no size to respect. */
    tighten(self, &work);
    for (size_t i = 0; i < count; i++) {
        warn_if_unsettled(self, &readings[i]);
    }
    return work.last.ending != STOPPED;
}
