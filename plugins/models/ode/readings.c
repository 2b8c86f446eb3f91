#include "readings.h"

#include <math.h>
#include <stdlib.h>

/* One block: the readings, and then their numbers. */
static Reading *readings_new(const System *system, size_t count) {
    const size_t width = system->states + system->formulas.setup->outputs;
    Reading *readings = g_malloc0(count * (sizeof(Reading) + width * sizeof(double)));
    for (size_t i = 0; i < count; i++) {
        readings[i].state = (double *)(readings + count) + i * width;
        readings[i].outputs = readings[i].state + system->states;
    }
    return readings;
}

static size_t largest_state(const System *system, const Solution *solution) {
    size_t largest = 0;
    for (size_t i = 1; i < system->states; i++) {
        largest = fabs(solution->state[i]) > fabs(solution->state[largest]) ? i : largest;
    }
    return largest;
}

static void explain(const System *system, const Reading *reading, const boed_batch *batch) {
    const Solution *failure = &reading->failure;
    const size_t row = reading->row;
    const char **names = system->formulas.names;
    const size_t largest = largest_state(system, failure);
    if (reading->time >= ENDLESS) {
        boed_run_failed(batch, row,
                        "the equations reach no steady state. The solver got to time %g, where the "
                        "largest state is %s = %g",
                        failure->time, names[system->state + largest], failure->state[largest]);
    } else if (failure->ending == NOT_FINITE) {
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

static void store(System *system, const Reading *reading, const boed_batch *batch) {
    const size_t outputs = system->formulas.setup->outputs;
    bool finite = true;
    for (size_t i = 0; i < outputs; i++) {
        batch->outputs[reading->row * outputs + i] = reading->outputs[i];
        finite &= isfinite(reading->outputs[i]) != 0;
    }
    if (!finite) {
        system_read(system, reading->design, reading->time, reading->state);
        formulas_store(&system->formulas, batch, reading->row);
    }
}

/* Rates that could hide a pulse need steps that are short beside the time. So that near times still
 * share a solution, it is rounded up to a power of two. */
static double horizon_for(const System *system, double time) {
    if (system->is_plain || time >= ENDLESS) {
        return ENDLESS;
    }
    int exponent = 0;
    return frexp(time, &exponent) == 0.5 ? time : ldexp(1, exponent);
}

static bool solve_together(Accuracy *accuracy, Reading *readings, size_t count,
                           const boed_batch *batch) {
    System *system = accuracy->system;
    bool going = accuracy_solve(accuracy, readings, count, horizon_for(system, readings->time));
    for (Reading *reading = readings; going && reading < readings + count; reading++) {
        /* A shared solution may fail in the very step that would pass a reading, as where a rate
         * has no value beyond it. One that stops at the reading's time does not. */
        if (!reading->solved && reading->time < MIN(reading->failure.time * (1 + 1e-6), ENDLESS)) {
            going = accuracy_solve(accuracy, reading, 1, reading->time);
        }
        if (reading->solved) {
            store(system, reading, batch);
        } else {
            explain(system, reading, batch);
        }
    }
    return going;
}

static int by_time(const void *left, const void *right) {
    const double a = ((const Reading *)left)->time;
    const double b = ((const Reading *)right)->time;
    return (a > b) - (a < b);
}

/* Returns how many runs of the series from row `first` have a time that can be read. They are in
 * its order. */
static size_t find_times(System *system, const boed_batch *batch, size_t first, size_t length,
                         Reading *readings, boed_status *status) {
    const size_t bad_start = system_load(system, batch, first);
    size_t valid = 0;
    bool rising = true;
    for (size_t i = 0; i < length && *status == BOED_OK; i++) {
        const size_t row = first + i;
        const double *design = batch->design + i * system->formulas.setup->designs;
        const double time = system_until(system, design);
        if (isnan(time) || bad_start) {
            formulas_blame(&system->formulas, isnan(time) ? system->until : bad_start, batch, row);
        } else if (time < 0) {
            boed_run_failed(batch, row, "until is at time %g, before the start", time);
        } else if (events_check(system, time, batch, row, status)) {
            rising &= valid == 0 || readings[valid - 1].time <= time;
            readings[valid].row = row;
            readings[valid].design = design;
            readings[valid++].time = time;
        }
    }
    if (!rising) {
        qsort(readings, valid, sizeof(Reading), by_time);
    }
    return valid;
}

static boed_status make_series(Accuracy *accuracy, const boed_batch *batch, size_t row,
                               size_t length, Reading *readings) {
    const System *system = accuracy->system;
    boed_status status = BOED_OK;
    const size_t valid = find_times(accuracy->system, batch, row, length, readings, &status);
    accuracy_load(accuracy);
    for (size_t first = 0, end = 0; first < valid && status == BOED_OK; first = end) {
        const double horizon = horizon_for(system, readings[first].time);
        const bool steady = readings[first].time >= ENDLESS;
        while (end < valid && (steady || (readings[end].time < ENDLESS &&
                                          horizon_for(system, readings[end].time) == horizon))) {
            end++;
        }
        status = solve_together(accuracy, readings + first, end - first, batch) ? BOED_OK
                                                                                : BOED_CANCELLED;
    }
    return status;
}

boed_status readings_make(Accuracy *accuracy, const boed_batch *batch, size_t length) {
    g_autofree Reading *readings = readings_new(accuracy->system, length);
    boed_status status = BOED_OK;
    for (size_t row = 0; row < batch->count && status == BOED_OK; row += length) {
        status = make_series(accuracy, batch, row, length, readings);
    }
    return status;
}
