#include "system.h"

#include <math.h>

static const Event *event_at(const System *self, size_t index) {
    return &g_array_index(self->equations.events, Event, index);
}

unsigned system_dependence(const System *self, const boed_expression *expression) {
    unsigned found = 0;
    for (size_t i = self->state; i < self->formulas.named; i++) {
        if (self->depends[i] && self->formulas.language->uses(expression, i)) {
            found |= self->depends[i];
        }
    }
    return found;
}

static void trace_dependence(System *self) {
    const Formulas *formulas = &self->formulas;
    for (size_t i = self->state; i < formulas->count; i++) {
        self->depends[i] = formulas->lines[i] ? system_dependence(self, formulas->lines[i])
                           : i < self->state + self->states ? ON_STATE
                                                            : ON_TIME;
    }
    for (size_t i = self->initial; i-- > self->state;) {
        self->drives[i] |= i >= self->rate;
        for (size_t j = 0; self->drives[i] && formulas->lines[i] && j < formulas->named; j++) {
            self->drives[j] |= formulas->language->uses(formulas->lines[i], j);
        }
    }
    for (size_t i = self->state; i < self->initial; i++) {
        if (self->drives[i] && formulas->lines[i] && self->depends[i]) {
            g_array_append_val(self->moving, i);
        }
        if (self->drives[i] && formulas->lines[i] && self->depends[i] == ON_TIME &&
            i < self->rate) {
            g_array_append_val(self->timed, i);
        }
    }
}

static boed_status require_fixed(const System *self, size_t index, unsigned forbidden,
                                 const char *what) {
    if (self->depends[index] & forbidden) {
        return boed_refuse(self->formulas.setup->host, self->formulas.names[index],
                           "%s cannot depend on %s; use parameters, design variables and numbers",
                           what, self->depends[index] & ON_STATE ? "a state" : "time");
    }
    return BOED_OK;
}

/* `until = time` is a natural thing to write, and harmless unless a rate reads the name too. */
static boed_status check_borrowed_time(const System *self) {
    for (size_t i = 0; i < self->state; i++) {
        if (self->drives[i] && g_str_equal(self->formulas.names[i], "time")) {
            return boed_refuse(self->formulas.setup->host, "until",
                               "the rates read 'time', which is both the clock and one of the "
                               "study's own names; rename the study's, as to 'hours'");
        }
    }
    return BOED_OK;
}

static boed_status check_dependence(const System *self) {
    boed_status status = require_fixed(self, self->until, ON_TIME | ON_STATE, "until");
    for (size_t i = 0; i < self->states && status == BOED_OK; i++) {
        status = require_fixed(self, self->initial + i, ON_STATE, "an initial value");
    }
    for (size_t i = 0; i < self->equations.events->len && status == BOED_OK; i++) {
        status = require_fixed(self, self->state + event_at(self, i)->when, ON_TIME | ON_STATE,
                               "the time in brackets");
    }
    return status == BOED_OK ? check_borrowed_time(self) : status;
}

boed_status system_init(System *self, const boed_setup *setup) {
    *self = (System){.moving = g_array_new(FALSE, FALSE, sizeof(size_t)),
                     .timed = g_array_new(FALSE, FALSE, sizeof(size_t))};
    const Equations *equations = &self->equations;
    boed_status status = equations_read(&self->equations, setup);
    if (status == BOED_OK) {
        status = formulas_init(&self->formulas, setup, (const void *)equations->definitions->data,
                               equations->definitions->len);
    }
    if (status != BOED_OK) {
        return status;
    }
    self->states = equations->states;
    self->state = self->formulas.first_definition;
    self->rate = self->state + equations->first_rate;
    self->initial = self->rate + self->states;
    self->until = self->initial + self->states;
    self->clock = equations->has_clock ? &self->formulas.values[self->state + self->states]
                                       : &self->unread_clock;
    self->depends = g_new0(unsigned, self->formulas.count);
    self->drives = g_new0(bool, self->formulas.count);
    trace_dependence(self);
    return check_dependence(self);
}

void system_clear(System *self) {
    formulas_clear(&self->formulas);
    equations_clear(&self->equations);
    g_array_unref(self->moving);
    g_array_unref(self->timed);
    g_free(self->depends);
    g_free(self->drives);
}

static bool check_value(const System *self, size_t index, bool is_time, const boed_batch *batch,
                        size_t row) {
    const double value = self->formulas.values[index];
    if (!isfinite(value)) {
        formulas_blame(&self->formulas, index, batch, row);
    } else if (is_time && value < 0) {
        boed_run_failed(batch, row, "%s is at time %g, before the start",
                        self->formulas.names[index], value);
    }
    return isfinite(value) && !(is_time && value < 0);
}

bool system_load(System *self, const boed_batch *batch, size_t row) {
    formulas_load(&self->formulas, batch, row);
    *self->clock = 0;
    memset(self->formulas.values + self->state, 0, self->states * sizeof(double));
    formulas_evaluate(&self->formulas);
    bool valid = check_value(self, self->until, true, batch, row);
    for (size_t i = 0; valid && i < self->states; i++) {
        valid = check_value(self, self->initial + i, false, batch, row);
    }
    for (size_t i = 0; valid && i < self->equations.events->len; i++) {
        valid = check_value(self, self->state + event_at(self, i)->when, true, batch, row);
    }
    return valid;
}

static void evaluate_some(Formulas *formulas, const GArray *indices) {
    for (size_t i = 0; i < indices->len; i++) {
        const size_t index = g_array_index(indices, size_t, i);
        formulas->values[index] = formulas->language->evaluate(formulas->lines[index]);
    }
}

void system_set_time(System *self, double time) {
    *self->clock = time;
    evaluate_some(&self->formulas, self->timed);
}

void system_set_state(System *self, double time, const double *state) {
    *self->clock = time;
    memcpy(self->formulas.values + self->state, state, self->states * sizeof(double));
    formulas_evaluate(&self->formulas);
}

size_t system_rates(System *self, double time, const double *state, double *rates) {
    *self->clock = time;
    memcpy(self->formulas.values + self->state, state, self->states * sizeof(double));
    evaluate_some(&self->formulas, self->moving);
    size_t finite = 0;
    while (finite < self->states &&
           isfinite(rates[finite] = self->formulas.values[self->rate + finite])) {
        finite++;
    }
    return finite;
}

double system_next_event(const System *self, double time) {
    const double *values = self->formulas.values;
    double next = values[self->until];
    for (size_t i = 0; i < self->equations.events->len; i++) {
        const double when = values[self->state + event_at(self, i)->when];
        next = when > time ? fmin(next, when) : next;
    }
    return next;
}

size_t system_apply_events(System *self, double time, double *state) {
    const double *values = self->formulas.values + self->state;
    for (size_t i = 0; i < self->equations.events->len; i++) {
        const Event *event = event_at(self, i);
        if (values[event->when] == time) {
            system_set_state(self, time, state);
            if (!isfinite(values[event->value])) {
                return self->state + event->value;
            }
            state[event->state] = values[event->value];
        }
    }
    return 0;
}
