#include "loop/comparison/rival.h"

#include "table/unit.h"

#include <string.h>

static const char *place_of(const Study *study, const char *name) {
    return g_hash_table_lookup(study->declared, name);
}

/* That each of `names` is among `others`, which are the `other` study's. */
static bool check_names(const Study *study, char **names, const Study *other, char **others,
                        const char *noun, GError **error) {
    const char *const *known = (const char *const *)others;
    for (; *names; names++) {
        if (!g_strv_contains(known, *names)) {
            g_autofree char *hint = name_hint(*names, known, g_strv_length(others));
            return refuse(error, place_of(study, *names),
                          "studies that are compared must have the same %ss, but %s has no '%s'%s",
                          noun, other->document->name, *names, hint);
        }
    }
    return true;
}

static bool differs(const Study *own, const Study *first, const char *name, const char *what,
                    GError **error) {
    return refuse(error, place_of(own, name),
                  "studies that are compared must agree on %s of %s, but this differs from %s",
                  what, name, place_of(first, name));
}

static bool check_unit(const Study *own, const Study *first, const char *name, GError **error) {
    const char *unit = study_unit(own, name), *wanted = study_unit(first, name);
    return unit_check(name, unit, wanted, NULL, NULL) ||
           differs(own, first, name, "the unit", error);
}

static size_t position(char **names, const char *name) {
    return name_index(name, (const char *const *)names, g_strv_length(names));
}

static bool check_variable(const Study *own, const Study *first, const char *name, GError **error) {
    const char *const *levels = vocabulary_levels(own->vocabulary, name);
    const char *const *wanted = vocabulary_levels(first->vocabulary, name);
    return ((levels && wanted ? g_strv_equal(levels, wanted) : levels == wanted) ||
            differs(own, first, name, "the names and order of the levels", error)) &&
           check_unit(own, first, name, error);
}

static double correlation(const Outputs *outputs, size_t one, size_t other) {
    return outputs->correlation ? outputs->correlation[one * outputs->count + other] : one == other;
}

/* An estimator simulates every model's measurements with one kind of noise, of any size. */
static bool check_output(const Study *own, const Study *first, size_t index, GError **error) {
    const char *name = own->outputs.names[index];
    const size_t same = position(first->outputs.names, name);
    const Output *output = &own->outputs.each[index], *wanted = &first->outputs.each[same];
    if (output->family != wanted->family || output->logarithmic != wanted->logarithmic) {
        return differs(own, first, name, "the kind of noise (not its size)", error);
    }
    if (output->low != wanted->low || output->high != wanted->high) {
        return differs(own, first, name, "the censoring limits", error);
    }
    for (size_t k = 0; (own->outputs.correlation || first->outputs.correlation) && k < index; k++) {
        if (correlation(&own->outputs, index, k) !=
            correlation(&first->outputs, same,
                        position(first->outputs.names, own->outputs.names[k]))) {
            return differs(own, first, name, "the correlations", error);
        }
    }
    return check_unit(own, first, name, error);
}

static bool check_agreement(const Study *own, const Study *first, GError **error) {
    const char *const design = "design variable", *const output = "measured output";
    bool agree = check_names(own, own->space.names, first, first->space.names, design, error) &&
                 check_names(first, first->space.names, own, own->space.names, design, error) &&
                 check_names(own, own->outputs.names, first, first->outputs.names, output, error) &&
                 check_names(first, first->outputs.names, own, own->outputs.names, output, error);
    for (size_t i = 0; agree && i < own->space.count; i++) {
        agree = check_variable(own, first, own->space.names[i], error);
    }
    for (size_t i = 0; agree && i < own->outputs.count; i++) {
        agree = check_output(own, first, i, error);
    }
    return agree;
}

/* A line that already says the same is left, so that the study's cache still serves. */
static void copy_line(Document *document, const Study *first, const char *section,
                      const char *key) {
    const Entry *line = document_find(first->document, section, key);
    const Entry *own = document_find(document, section, key);
    if (!line) {
        document_remove(document, section, key);
    } else if (!own || !g_str_equal(own->value, line->value)) {
        document_set(document, section, key, line->value, line->place);
    }
}

Study *rival_new(Study *own, const Study *first, const char *folder, GError **error) {
    g_autoptr(Study) before = own;
    if (!check_agreement(own, first, error)) {
        return NULL;
    }
    Document *document = g_steal_pointer(&own->document);
    const Entry *sweep = document_find(document, "study", "sweep");
    g_autoptr(GPtrArray) lines = document_section(first->document, "design");
    for (guint i = 0; i < lines->len; i++) {
        /* A sweep's values are the model's own. */
        const char *key = ((const Entry *)lines->pdata[i])->key;
        if (document_find(document, "design", key) && !(sweep && g_str_equal(sweep->value, key))) {
            copy_line(document, first, "design", key);
        }
    }
    copy_line(document, first, "study", "long_format");
    if (own->particles < first->particles) {
        document_remove(document, "study", "particles");
        copy_line(document, first, "study", "particles");
    }
    static const char *const UNUSED[] = {"candidates", "constraint", "cost",
                                         "target",     "batch",      "data"};
    for (size_t i = 0; i < G_N_ELEMENTS(UNUSED); i++) {
        document_remove(document, "study", UNUSED[i]);
    }
    return study_new(document, folder, error);
}

bool rival_check_data(const Study *own, const Dataset *own_data, const Study *first,
                      const Dataset *first_data, GError **error) {
    bool same = own_data->rows->len == first_data->rows->len;
    for (size_t v = 0; same && v < own->space.count; v++) {
        const size_t other = position(first->space.names, own->space.names[v]);
        for (size_t i = 0; same && i < own_data->rows->len; i++) {
            same = dataset_row(own_data, i)->design[v] == dataset_row(first_data, i)->design[other];
        }
    }
    return same || refuse(error, own->document->name,
                          "it reads other rows or designs from the data than %s does; give both "
                          "the same [design] section",
                          first->document->name);
}
