#include "study/study.h"

#include "base/limit.h"
#include "base/text.h"
#include "expression/syntax.h"
#include "study/at_clause.h"
#include "study/candidates.h"
#include "study/correlations.h"
#include "study/noise_lines.h"
#include "study/parameters.h"
#include "study/target_list.h"
#include "study/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const settings[] = {
    "steps",         "particles", "budget",      "batch",       "seed",   "target",   "data",
    "candidates",    "cost",      "constraint",  "stop_gain",   "folder", "max_runs", "keep_runs",
    "model_version", "sweep",     "plugin_path", "long_format", "repeats"};

static const Entry *setting(const Study *self, const char *key) {
    return document_find(self->document, "study", key);
}

const char *study_place(const Study *self, const char *key) {
    const Entry *entry = setting(self, key);
    return entry ? entry->place : self->document->name;
}

static bool check_settings(const Study *self, GError **error) {
    g_autoptr(GPtrArray) entries = document_section(self->document, "study");
    for (guint i = 0; i < entries->len; i++) {
        const Entry *entry = entries->pdata[i];
        if (name_index(entry->key, settings, G_N_ELEMENTS(settings)) == G_N_ELEMENTS(settings)) {
            return refuse_unknown(error, entry->place, "[study] key", entry->key, settings,
                                  G_N_ELEMENTS(settings));
        }
        if (!*entry->value) {
            return refuse(error, entry->place, "%s has no value", entry->key);
        }
    }
    return true;
}

/* Plain digits are read exactly, since a double cannot hold every seed. */
static bool read_whole(const Entry *entry, uint64_t least, uint64_t most, uint64_t *result,
                       GError **error) {
    guint64 exact = 0;
    if (g_ascii_string_to_unsigned(entry->value, 10, least, most, &exact, NULL)) {
        *result = exact;
        return true;
    }
    double value = 0;
    if (expression_constant(entry->value, entry->place, &value, NULL) && value == floor(value) &&
        value >= (double)least && value <= fmin((double)most, MAX_WHOLE)) {
        *result = (uint64_t)value;
        return true;
    }
    return refuse(error, entry->place,
                  "%s must be a whole number from %" G_GUINT64_FORMAT
                  " to the limit of %" G_GUINT64_FORMAT ", but is '%s'",
                  entry->key, least, most, excerpt(entry->value).text);
}

/* `count` keeps its default if the key is not set. */
static bool read_count(const Study *self, const char *key, uint64_t most, size_t *count,
                       GError **error) {
    const Entry *entry = setting(self, key);
    uint64_t value = *count;
    const bool valid = !entry || read_whole(entry, 1, most, &value, error);
    *count = (size_t)value;
    return valid;
}

static bool read_numbers(Study *self, GError **error) {
    const Entry *seed = setting(self, "seed"), *stop = setting(self, "stop_gain");
    if (stop && !expression_constant(stop->value, stop->place, &self->stop_gain, error)) {
        return false;
    }
    if (stop && self->stop_gain < 0) {
        return refuse(error, stop->place, "stop_gain cannot be negative");
    }
    return read_count(self, "particles", MAX_PARTICLES, &self->particles, error) &&
           read_count(self, "batch", MAX_BATCH, &self->batch, error) &&
           read_count(self, "steps", MAX_ROWS, &self->steps, error) &&
           read_count(self, "budget", (uint64_t)MAX_WHOLE, &self->budget, error) &&
           (!seed || read_whole(seed, 0, UINT64_MAX, &self->seed, error));
}

static bool read_flag(const Study *self, const char *key, bool *flag, GError **error) {
    const Entry *entry = setting(self, key);
    return !entry || text_read_flag(entry->value, flag) ||
           refuse(error, entry->place, "%s must be true or false, not '%s'", key,
                  excerpt(entry->value).text);
}

static bool read_run_settings(Study *self, GError **error) {
    const Entry *limit = setting(self, "max_runs"), *label = setting(self, "model_version");
    uint64_t most = SIZE_MAX;
    const bool valid = !limit || read_whole(limit, 0, (uint64_t)MAX_WHOLE, &most, error);
    self->max_runs = (size_t)most;
    self->model_version = label ? label->value : NULL;
    return valid && read_flag(self, "keep_runs", &self->keep_runs, error) &&
           sweep_read(&self->sweep, setting(self, "sweep"), &self->space, &self->signature, error);
}

static bool find_parameter(const Study *self, const char *name, const char *what, const char *place,
                           size_t *index, GError **error) {
    const char *const *names = (const char *const *)self->prior.names;
    *index = name_index(name, names, self->prior.count);
    return *index < self->prior.count ||
           (prior_check_unknown(&self->prior, name, place, error) &&
            refuse_unknown(error, place, what, name, names, self->prior.count));
}

size_t study_quantities(const Study *self) {
    return self->prior.count + self->derived.count;
}

const char *study_quantity_name(const Study *self, size_t quantity) {
    return quantity < self->prior.count ? self->prior.names[quantity]
                                        : self->derived.names[quantity - self->prior.count];
}

bool study_has_derived_target(const Study *self) {
    return self->target_count > 0 && self->targets[self->target_count - 1] >= self->prior.count;
}

static bool read_true_value(Study *self, const Entry *entry, GError **error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    double value = 0;
    if (!declaration_expand(entry, MAX_PARAMETERS, names, error) ||
        !expression_constant(entry->value, entry->place, &value, error)) {
        return false;
    }
    for (guint i = 0; i < names->len; i++) {
        const char *name = names->pdata[i];
        const Prior *prior = &self->prior;
        size_t index =
            name_index(name, (const char *const *)prior->model_names, prior->model_count);
        if (index < prior->model_count && !isnan(prior->fixed[index])) {
            self->overruled_truth = prior->fixed[index] == value ? self->overruled_truth : entry;
            continue;
        }
        if (!find_parameter(self, name, "parameter", entry->place, &index, error)) {
            return false;
        }
        if (!isnan(self->truth[index])) {
            return refuse(error, entry->place, "'%s' is repeated in [truth]", name);
        }
        self->truth[index] = value;
    }
    return true;
}

static bool read_truth(Study *self, GError **error) {
    self->truth = g_new(double, self->prior.count);
    for (size_t i = 0; i < self->prior.count; i++) {
        self->truth[i] = NAN;
    }
    g_autoptr(GPtrArray) entries = document_section(self->document, "truth");
    for (guint i = 0; i < entries->len; i++) {
        if (!read_true_value(self, entries->pdata[i], error)) {
            return false;
        }
    }
    return true;
}

/* The path that a key gives, with or without quotes; NULL if it is not set. */
static char *read_path(const Study *self, const char *key, const char *folder) {
    const Entry *entry = setting(self, key);
    if (!entry) {
        return NULL;
    }
    const char *text = entry->value;
    const size_t length = strlen(text);
    const bool quoted = length >= 2 && strchr("\"'", text[0]) && text[length - 1] == text[0];
    g_autofree char *path = quoted ? g_strndup(text + 1, length - 2) : g_strdup(text);
    if (g_path_is_absolute(path) || g_str_equal(folder, ".")) {
        return g_steal_pointer(&path);
    }
    return g_build_filename(folder, path, NULL);
}

static bool read_long_format(Study *self, GError **error) {
    const Entry *entry = setting(self, "long_format");
    if (!entry) {
        return true;
    }
    char **columns = self->long_format = assignments_split(entry->value);
    for (char **each = columns; *each; each++) {
        const size_t length = quoted_scan(*each);
        if (length > 0 && !(*each)[length]) {
            memmove(*each, *each + 1, length - 2);
            (*each)[length - 2] = '\0';
        }
        if (g_strv_contains((const char *const *)self->space.names, *each) ||
            g_str_equal(*each, "step")) {
            return refuse(error, entry->place,
                          "the column %s is taken; long_format needs two of its own", *each);
        }
    }
    return (g_strv_length(columns) == 2 && *columns[0] && *columns[1] &&
            !g_str_equal(columns[0], columns[1])) ||
           refuse(error, entry->place,
                  "long_format takes two columns, the outputs' names and then their values, as in "
                  "'long_format = analyte, value'");
}

static bool read_paths(Study *self, const char *study_folder, GError **error) {
    g_autofree char *other = read_path(self, "folder", study_folder);
    const char *folder = other ? other : study_folder;
    /* Only the file system knows where ".." leads after a link. */
    g_autofree char *real = realpath(folder, NULL);
    self->folder = g_canonicalize_filename(real ? real : folder, NULL);
    if (other && !g_file_test(other, G_FILE_TEST_IS_DIR)) {
        return refuse(error, study_place(self, "folder"), "there is no folder %s", other);
    }
    self->data = read_path(self, "data", study_folder);
    g_autofree char *candidates = read_path(self, "candidates", folder);
    if (candidates) {
        self->candidates =
            candidates_read(&self->space, candidates, study_place(self, "candidates"),
                            &self->candidate_count, error);
    }
    return !candidates || self->candidates;
}

const Signature *study_run_signature(const Study *self) {
    return self->sweep.count ? &self->sweep.signature : &self->signature;
}

Signature study_method_signature(const Study *self) {
    return (Signature){self->prior.count, self->space.count, self->outputs.count,
                       self->prior.names, self->space.names, self->outputs.names};
}

/* A key that is malformed is refused later, with its section. */
static void find_arrays(Study *self) {
    static const char *const sections[] = {"parameters", "design", "outputs", NULL};
    for (guint i = 0; i < self->document->entries->len; i++) {
        const Entry *entry = self->document->entries->pdata[i];
        const char *bracket = strchr(entry->key, '[');
        if (bracket && g_strv_contains(sections, entry->section)) {
            g_autofree char *stem = g_strndup(entry->key, name_scan(entry->key));
            vocabulary_add_array(self->vocabulary, stem, g_ascii_strtoull(bracket + 1, NULL, 10));
        }
    }
}

static bool read_units(Study *self, GError **error) {
    self->units = units_read(self->document, self->declared, error);
    for (size_t i = 0; self->units && i < self->space.count; i++) {
        self->space.variables[i].unit = study_unit(self, self->space.names[i]);
    }
    return self->units != NULL;
}

const char *study_unit(const Study *self, const char *name) {
    return g_hash_table_lookup(self->units, name);
}

char *study_label(const Study *self, const char *name) {
    const char *unit = study_unit(self, name);
    return unit ? g_strdup_printf("%s (%s)", name, unit) : g_strdup(name);
}

static bool read_names(Study *self, GError **error) {
    const Document *document = self->document;
    GHashTable *taken = self->declared;
    find_arrays(self);
    return prior_read(&self->prior, document, taken, error) &&
           space_read(&self->space, document, self->vocabulary, taken, error) &&
           outputs_read(&self->outputs, document, &self->prior, self->space.names, self->vocabulary,
                        taken, error) &&
           derived_read(&self->derived, document, &self->prior, &self->space, &self->outputs,
                        self->vocabulary, taken, error) &&
           correlations_read(document, &self->prior, &self->outputs, error) &&
           read_units(self, error);
}

Study *study_new(Document *document, const char *folder, GError **error) {
    g_autoptr(Study) self = g_new(Study, 1);
    *self = (Study){.document = document,
                    .vocabulary = vocabulary_new(),
                    .declared = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                    .particles = 1024,
                    .batch = 1,
                    .stop_gain = NAN};
    const bool valid =
        check_settings(self, error) && read_names(self, error) && read_numbers(self, error) &&
        targets_read(&self->derived, &self->outputs, setting(self, "target"), &self->targets,
                     &self->target_count, error) &&
        read_truth(self, error) && read_long_format(self, error) && read_paths(self, folder, error);
    self->signature = study_method_signature(self);
    self->signature.parameters = self->prior.model_count;
    self->signature.parameter_names = self->prior.model_names;
    self->signature.outputs = self->outputs.model_count;
    self->signature.output_names = self->outputs.model_names;
    return valid && read_run_settings(self, error) ? g_steal_pointer(&self) : NULL;
}

void study_free(Study *self) {
    if (!self) {
        return;
    }
    derived_clear(&self->derived);
    prior_clear(&self->prior);
    sweep_clear(&self->sweep);
    space_clear(&self->space);
    outputs_clear(&self->outputs);
    g_hash_table_unref(self->declared);
    g_clear_pointer(&self->units, g_hash_table_unref);
    vocabulary_free(self->vocabulary);
    document_free(self->document);
    g_free(self->folder);
    g_free(self->truth);
    g_free(self->targets);
    g_free(self->data);
    g_strfreev(self->long_format);
    g_free(self->candidates);
    g_free(self);
}
