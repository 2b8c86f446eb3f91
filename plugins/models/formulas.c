#include "formulas.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Bytes over 127 are taken for letters of other alphabets. */
static bool is_name(const char *text) {
    const unsigned char *next = (const unsigned char *)text;
    while (*next == '_' || *next > 127 || isalnum(*next)) {
        next++;
    }
    return *text && !*next && !isdigit((unsigned char)*text);
}

/* The index of `name`, or `count`. */
static size_t find(const Formulas *self, const char *name) {
    size_t index = 0;
    while (index < self->count && strcmp(self->names[index], name) != 0) {
        index++;
    }
    return index;
}

static const char *role_of(const Formulas *self, size_t index) {
    if (index < self->setup->parameters) {
        return "a parameter";
    }
    if (index + 1 < self->first_definition) {
        return "a design variable";
    }
    return index < self->first_definition ? "the experiment's number" : "defined";
}

static boed_status declare(Formulas *self, const Definition *definition) {
    const boed_host *host = self->setup->host;
    const char *key = definition->key;
    const char *name = definition->name;
    if (!name) {
        self->names[self->count++] = key;
        return BOED_OK;
    }
    if (!is_name(name)) {
        return boed_refuse(
            host, key, "'%s' is not a name; use letters, digits and _, and no digit first", name);
    }
    if (strcmp(name, "pi") == 0) {
        return boed_refuse(host, key, "'pi' is already defined; remove this line");
    }
    const size_t index = find(self, name);
    if (index < self->count) {
        return boed_refuse(host, key, "'%s' is already %s; give this line another name", name,
                           role_of(self, index));
    }
    self->names[self->count++] = name;
    self->named = self->count;
    return BOED_OK;
}

/* Every name is in scope, so that one from a later line gets a better message than "unknown". */
static boed_status compile(Formulas *self, size_t index, const Definition *definitions) {
    const boed_host *host = self->setup->host;
    const char *name = self->names[index];
    const char *text = definitions[index - self->first_definition].text;
    if (!text) {
        return BOED_OK;
    }
    const boed_status status = self->language->compile(host, name, text, self->names, self->values,
                                                       self->named, &self->lines[index]);
    if (status != BOED_OK) {
        return status;
    }
    if (self->language->uses(self->lines[index], index)) {
        return boed_refuse(host, name, "'%s' is defined by itself; a line can use only those above",
                           name);
    }
    for (size_t later = index + 1; later < self->count; later++) {
        if (definitions[later - self->first_definition].text &&
            self->language->uses(self->lines[index], later)) {
            return boed_refuse(host, name,
                               "'%s' is defined later; move its line above that of '%s'",
                               self->names[later], name);
        }
    }
    return BOED_OK;
}

static bool is_output(const Formulas *self, const char *name) {
    for (size_t i = 0; i < self->setup->outputs; i++) {
        if (strcmp(self->setup->output_names[i], name) == 0) {
            return true;
        }
    }
    return false;
}

/* A line that nothing reads is most likely the output, misspelt. */
static boed_status refuse_missing(const Formulas *self, const char *output) {
    const boed_host *host = self->setup->host;
    for (size_t i = self->named; i-- > self->first_definition;) {
        const char *name = self->names[i];
        if (self->lines[i] && !is_output(self, name) && !formulas_read(self, i)) {
            return boed_refuse(host, name,
                               "the output '%s' has no line, and nothing uses '%s'; did you mean "
                               "'%s = ...'?",
                               output, name, output);
        }
    }
    return boed_refuse(host, "use", "the output '%s' has no line; add '%s = ...' under [model]",
                       output, output);
}

static boed_status define(Formulas *self, const Definition *definitions, size_t count) {
    boed_status status = BOED_OK;
    for (size_t i = 0; i < count && status == BOED_OK; i++) {
        status = declare(self, &definitions[i]);
    }
    for (size_t i = 0; i < count && status == BOED_OK; i++) {
        status = compile(self, self->first_definition + i, definitions);
    }
    for (size_t i = 0; i < self->setup->outputs && status == BOED_OK; i++) {
        self->outputs[i] = find(self, self->setup->output_names[i]);
        if (self->outputs[i] >= self->named) {
            status = refuse_missing(self, self->setup->output_names[i]);
        }
    }
    return status;
}

boed_status formulas_init(Formulas *self, const boed_setup *setup, const Definition *definitions,
                          size_t count) {
    const size_t inputs = setup->parameters + setup->designs + 1;
    *self = (Formulas){
        .setup = setup,
        .language = setup->host->extension(setup->host, BOED_EXPRESSIONS),
        .first_definition = inputs,
        .names = calloc(inputs + count, sizeof(const char *)),
        .values = calloc(inputs + count, sizeof(double)),
        .lines = calloc(inputs + count, sizeof(boed_expression *)),
        .outputs = calloc(setup->outputs, sizeof(size_t)),
    };
    if (!self->language) {
        return boed_fail(setup->host, "this host offers no expressions");
    }
    if (!self->names || !self->values || !self->lines || !self->outputs) {
        return boed_fail(setup->host, "out of memory");
    }
    for (size_t i = 0; i < setup->parameters; i++) {
        self->names[self->count++] = setup->parameter_names[i];
    }
    for (size_t i = 0; i < setup->designs; i++) {
        self->names[self->count++] = setup->design_names[i];
    }
    self->names[self->count++] = "step";
    self->named = self->count;
    return define(self, definitions, count);
}

void formulas_clear(Formulas *self) {
    for (size_t i = 0; i < self->count; i++) {
        self->language->release(self->lines[i]);
    }
    free(self->names);
    free(self->values);
    free(self->lines);
    free(self->outputs);
    *self = (Formulas){0};
}

bool formulas_read(const Formulas *self, size_t index) {
    for (size_t i = self->first_definition; i < self->count; i++) {
        if (self->lines[i] && self->language->uses(self->lines[i], index)) {
            return true;
        }
    }
    return false;
}

bool formulas_read_step(const Formulas *self) {
    return formulas_read(self, self->first_definition - 1);
}

void formulas_load(Formulas *self, const boed_batch *batch, size_t row) {
    const size_t parameters = self->setup->parameters;
    double *value = self->values;
    for (size_t i = 0; i < parameters; i++) {
        *value++ = batch->parameters[row * parameters + i];
    }
    for (size_t i = 0; i < self->setup->designs; i++) {
        *value++ = batch->design[i];
    }
    *value = (double)batch->step;
}

void formulas_evaluate(Formulas *self) {
    for (size_t i = self->first_definition; i < self->count; i++) {
        if (self->lines[i]) {
            self->values[i] = self->language->evaluate(self->lines[i]);
        }
    }
}

static const char *bad_index(const Formulas *self, size_t index) {
    return isnan(self->values[index]) && self->lines[index] && BOED_HAS(self->language, bad_index)
               ? self->language->bad_index(self->lines[index])
               : NULL;
}

/* Follows a value that is not finite back to the line where the trouble began. */
static size_t culprit(const Formulas *self, size_t index) {
    for (size_t i = index; i-- > self->first_definition;) {
        if (!isfinite(self->values[i]) && self->lines[index] &&
            self->language->uses(self->lines[index], i)) {
            index = i;
        }
    }
    return index;
}

void formulas_blame(const Formulas *self, size_t index, const boed_batch *batch, size_t row) {
    const size_t line = culprit(self, index);
    if (bad_index(self, line)) {
        boed_run_failed(batch, row, "%s", bad_index(self, line));
        return;
    }
    const char *quote = line < self->named ? "'" : "";
    boed_run_failed(batch, row, "%s%s%s %s", quote, self->names[line], quote,
                    isnan(self->values[line]) ? "has no value, as with sqrt(-1) or 0/0"
                                              : "is infinite, as with 1/0 or exp(1000)");
}

void formulas_store(const Formulas *self, const boed_batch *batch, size_t row) {
    const size_t outputs = self->setup->outputs;
    size_t failed = outputs;
    for (size_t i = outputs; i-- > 0;) {
        const double value = batch->outputs[row * outputs + i] = self->values[self->outputs[i]];
        failed = isfinite(value) ? failed : i;
    }
    /* Even if no output is the worse for it, as after a comparison. */
    for (size_t i = self->first_definition; i < self->count; i++) {
        if (bad_index(self, i)) {
            boed_run_failed(batch, row, "%s", bad_index(self, i));
            return;
        }
    }
    if (failed < outputs) {
        formulas_blame(self, self->outputs[failed], batch, row);
    }
}
