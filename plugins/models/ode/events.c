#include "events.h"

#include <math.h>

static const double MOST_REPEATS = 1e6;

/* An event's times. One that does not repeat has a period of NaN. */
typedef struct {
    double first, period, last;
} Schedule;

static const Event *event_at(const System *system, size_t index) {
    return &g_array_index(system->equations.events, Event, index);
}

static Schedule schedule_of(const System *system, const Event *event) {
    const double *values = system->formulas.values + system->state;
    return (Schedule){values[event->when], event->period ? values[event->period] : NAN,
                      event->last ? values[event->last] : INFINITY};
}

/* The first of its times from `time` on, or infinity. */
static double schedule_next(Schedule self, double time) {
    if (self.first >= time || isnan(self.period)) {
        return self.first >= time && !(self.first > self.last * (1 + SAME_TIME)) ? self.first
                                                                                 : INFINITY;
    }
    double count = ceil((time - self.first) / self.period) - 1;
    count += self.first + count * self.period < time;
    count += self.first + count * self.period < time;
    const double next = self.first + count * self.period;
    return next >= time && next <= self.last * (1 + SAME_TIME) ? next : INFINITY;
}

/* Whether one of an event's definitions can differ from run to run. */
static bool varies(const System *system, size_t definition) {
    const Formulas *formulas = &system->formulas;
    const size_t index = system->state + definition;
    g_autofree bool *depends = g_new0(bool, formulas->count);
    for (size_t i = 0; i <= index; i++) {
        depends[i] = i < system->state;
        for (size_t j = 0; formulas->lines[i] && j < MIN(i, formulas->named); j++) {
            depends[i] |= depends[j] && formulas->language->uses(formulas->lines[i], j);
        }
    }
    return depends[index];
}

/* Why a repetition cannot be followed up to `until`, or NULL. */
static char *repetition_fault(Schedule schedule, double until) {
    if (!(schedule.period > 0) || isinf(schedule.period)) {
        return g_strdup_printf("its period is %g, but must be positive", schedule.period);
    }
    if (isnan(schedule.last)) {
        return g_strdup("the time of its end has no value");
    }
    const double repeats = (fmin(schedule.last, until) - schedule.first) / schedule.period;
    if (isinf(repeats)) {
        return g_strdup("it repeats for ever, so there is no steady state. Give it an end, as in "
                        "X(12 every 12 until 72), or read the outputs at a late time");
    }
    return repeats < MOST_REPEATS
               ? NULL
               : g_strdup_printf("it would happen %.3g times, and the limit is a million. Lengthen "
                                 "its period, or add it to the rate",
                                 repeats);
}

static boed_status refuse_event(const System *system, const Event *event, const char *cause) {
    const char *key = system->formulas.names[system->state + event->when];
    return boed_refuse(system->formulas.setup->host, key, "%s cannot be used: %s", key, cause);
}

boed_status events_accept(System *system) {
    formulas_evaluate(&system->formulas);
    for (size_t i = 0; i < system->equations.events->len; i++) {
        const Event *event = event_at(system, i);
        if (!event->period || varies(system, event->period)) {
            continue;
        }
        Schedule schedule = schedule_of(system, event);
        if (varies(system, event->when) || varies(system, event->last)) {
            schedule.first = schedule.last = 0;
        }
        g_autofree char *cause =
            repetition_fault(schedule, event->last || system->equations.is_steady ? INFINITY : 0);
        if (cause) {
            return refuse_event(system, event, cause);
        }
    }
    return BOED_OK;
}

bool events_check(const System *system, double until, const boed_batch *batch, size_t row,
                  boed_status *status) {
    const Formulas *formulas = &system->formulas;
    for (size_t i = 0; i < system->equations.events->len; i++) {
        const Event *event = event_at(system, i);
        const Schedule schedule = schedule_of(system, event);
        const char *key = formulas->names[system->state + event->when];
        g_autofree char *cause = event->period ? repetition_fault(schedule, until) : NULL;
        if (!isfinite(schedule.first)) {
            formulas_blame(formulas, system->state + event->when, batch, row);
        } else if (schedule.first < 0) {
            boed_run_failed(batch, row, "%s is at time %g, before the start", key, schedule.first);
        } else if (cause) {
            boed_run_failed(batch, row, "%s cannot be used: %s", key, cause);
            if (!varies(system, event->period)) {
                *status = refuse_event(system, event, cause);
            }
        } else {
            continue;
        }
        return false;
    }
    return true;
}

double events_next(const System *system, double time) {
    double next = INFINITY;
    for (size_t i = 0; i < system->equations.events->len; i++) {
        next = fmin(next, schedule_next(schedule_of(system, event_at(system, i)),
                                        nextafter(time, INFINITY)));
    }
    return next;
}

size_t events_apply(System *system, double time, double *state) {
    const double *values = system->formulas.values + system->state;
    for (size_t i = 0; i < system->equations.events->len; i++) {
        const Event *event = event_at(system, i);
        if (schedule_next(schedule_of(system, event), time) == time) {
            system_set_state(system, time, state);
            if (!isfinite(values[event->value])) {
                return system->state + event->value;
            }
            state[event->state] = values[event->value];
        }
    }
    return 0;
}
