#include "system.h"

#include <math.h>

unsigned system_dependence(const System *self, const boed_expression *expression) {
    unsigned found = 0;
    for (size_t i = self->state; i < self->formulas.named; i++) {
        if (self->depends[i] && self->formulas.language->uses(expression, i)) {
            found |= self->depends[i];
        }
    }
    return found;
}

/* Adds to `needed` all that those in it read. Returns the lines among them, in order. */
static GArray *close_over(const Formulas *formulas, bool *needed) {
    GArray *lines = g_array_new(FALSE, FALSE, sizeof(size_t));
    for (size_t i = formulas->count; i-- > formulas->first_definition;) {
        for (size_t j = 0; needed[i] && formulas->lines[i] && j < formulas->named; j++) {
            needed[j] |= formulas->language->uses(formulas->lines[i], j);
        }
        if (needed[i] && formulas->lines[i]) {
            g_array_prepend_val(lines, i);
        }
    }
    return lines;
}

const char *system_text(const System *self, size_t index) {
    return g_array_index(self->equations.definitions, Definition, index - self->state).text;
}

static bool is_arithmetic(const char *text) {
    return !g_regex_match_simple("[<>=?]|\\w\\s*[(\\[]|(\\^|\\*\\*)\\s*[-(]", text, 0, 0);
}

static void find_moving_lines(System *self) {
    g_autoptr(GArray) lines = close_over(&self->formulas, self->drives);
    self->moving = g_array_new(FALSE, FALSE, sizeof(size_t));
    self->timed = g_array_new(FALSE, FALSE, sizeof(size_t));
    self->is_plain = true;
    for (size_t k = 0; k < lines->len; k++) {
        const size_t i = g_array_index(lines, size_t, k);
        if (self->depends[i]) {
            g_array_append_val(self->moving, i);
            self->is_plain &= self->depends[i] == ON_STATE && is_arithmetic(system_text(self, i));
        }
        if (self->depends[i] == ON_TIME && i < self->rate) {
            g_array_append_val(self->timed, i);
        }
    }
}

static void trace_dependence(System *self) {
    const Formulas *formulas = &self->formulas;
    g_autofree bool *read = g_new0(bool, formulas->count);
    for (size_t i = self->state; i < formulas->count; i++) {
        self->depends[i] = formulas->lines[i] ? system_dependence(self, formulas->lines[i])
                           : i < self->state + self->states ? ON_STATE
                           : i == self->until               ? 0
                                                            : ON_TIME;
        self->drives[i] = i >= self->rate && i < self->initial;
        self->shapes[i] = i >= self->rate && i != self->until;
    }
    for (size_t i = 0; i < formulas->setup->outputs; i++) {
        read[formulas->outputs[i]] = true;
    }
    self->times[self->until] = true;
    self->timing = close_over(formulas, self->times);
    self->reading = close_over(formulas, read);
    g_array_unref(close_over(formulas, self->shapes));
    find_moving_lines(self);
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
    for (size_t i = 0; i < self->equations.events->len; i++) {
        const Event *event = &g_array_index(self->equations.events, Event, i);
        for (size_t k = event->when;
             k <= MAX(event->when, MAX(event->period, event->last)) && status == BOED_OK; k++) {
            status =
                require_fixed(self, self->state + k, ON_TIME | ON_STATE, "the time in brackets");
        }
    }
    return status == BOED_OK ? check_borrowed_time(self) : status;
}

boed_status system_init(System *self, const boed_setup *setup) {
    *self = (System){0};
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
    self->shapes = g_new0(bool, self->formulas.count);
    self->times = g_new0(bool, self->formulas.count);
    self->formulas.values[self->until] = INFINITY; /* Unless it has a line. */
    trace_dependence(self);
    return check_dependence(self);
}

void system_clear(System *self) {
    formulas_clear(&self->formulas);
    equations_clear(&self->equations);
    g_clear_pointer(&self->moving, g_array_unref);
    g_clear_pointer(&self->timed, g_array_unref);
    g_clear_pointer(&self->timing, g_array_unref);
    g_clear_pointer(&self->reading, g_array_unref);
    g_free(self->shapes);
    g_free(self->times);
    g_free(self->depends);
    g_free(self->drives);
}

size_t system_load(System *self, const boed_batch *batch, size_t row) {
    formulas_load(&self->formulas, batch, row);
    *self->clock = 0;
    memset(self->formulas.values + self->state, 0, self->states * sizeof(double));
    formulas_evaluate(&self->formulas);
    for (size_t i = self->initial; i < self->until; i++) {
        if (!isfinite(self->formulas.values[i])) {
            return i;
        }
    }
    return 0;
}

static void load_design(System *self, const double *design) {
    const boed_setup *setup = self->formulas.setup;
    for (size_t i = 0; i < setup->designs; i++) {
        self->formulas.values[setup->parameters + i] = design[i];
    }
}

static void load_state(System *self, double time, const double *state) {
    *self->clock = time;
    for (size_t i = 0; i < self->states; i++) {
        self->formulas.values[self->state + i] = state[i];
    }
}

static void evaluate_some(Formulas *formulas, const GArray *indices) {
    for (size_t i = 0; i < indices->len; i++) {
        const size_t index = g_array_index(indices, size_t, i);
        formulas->values[index] = formulas->language->evaluate(formulas->lines[index]);
    }
}

double system_until(System *self, const double *design) {
    load_design(self, design);
    evaluate_some(&self->formulas, self->timing);
    return self->formulas.values[self->until];
}

void system_read(System *self, const double *design, double time, const double *state) {
    load_design(self, design);
    load_state(self, time, state);
    evaluate_some(&self->formulas, self->reading);
}

void system_set_time(System *self, double time) {
    *self->clock = time;
    evaluate_some(&self->formulas, self->timed);
}

void system_set_state(System *self, double time, const double *state) {
    load_state(self, time, state);
    formulas_evaluate(&self->formulas);
}

size_t system_rates(System *self, double time, const double *state, double *rates) {
    load_state(self, time, state);
    evaluate_some(&self->formulas, self->moving);
    size_t finite = 0;
    while (finite < self->states &&
           isfinite(rates[finite] = self->formulas.values[self->rate + finite])) {
        finite++;
    }
    return finite;
}
