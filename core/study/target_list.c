#include "study/target_list.h"

#include "base/text.h"
#include "study/parameters.h"

#include <string.h>

static bool find_target(const Derived *derived, const Outputs *outputs, const char *name,
                        const char *place, size_t *index, GError **error) {
    const Prior *prior = derived->prior;
    const size_t count = prior->count + derived->count;
    g_autofree const char **names = g_new(const char *, count);
    memcpy(names, prior->names, prior->count * sizeof *names);
    memcpy(names + prior->count, derived->names, derived->count * sizeof *names);
    *index = name_index(name, names, count);
    if (g_strv_contains((const char *const *)outputs->model_names, name)) {
        return refuse(error, place,
                      "%s is an output, which depends on the design; add a line such as 'wanted = "
                      "%s at %s = VALUE' to [derived], and make that the target",
                      name, name, derived->space->names[0]);
    }
    if (*index == count) {
        return prior_check_unknown(prior, name, place, error) &&
               refuse_unknown(error, place, "target", name, names, count);
    }
    const DerivedLine *line = *index < prior->count ? NULL : &derived->lines[*index - prior->count];
    return !line || line->varies ||
           refuse(error, line->place,
                  "the target %s is constant: it reads no unknown parameter and no prediction, so "
                  "no experiment can teach anything about it",
                  name);
}

bool targets_read(const Derived *derived, const Outputs *outputs, const Entry *entry,
                  size_t **targets, size_t *count, GError **error) {
    if (!entry) {
        return true;
    }
    const size_t parameters = derived->prior->count, all = parameters + derived->count;
    g_autofree char *list = g_utf8_make_valid(entry->value, -1);
    g_auto(GStrv) names = g_strsplit(list, ",", -1);
    g_autofree bool *wanted = g_new0(bool, all);
    size_t left_out = parameters;
    for (char **name = names; *name; name++) {
        size_t index = 0;
        if (!find_target(derived, outputs, text_trim(*name), entry->place, &index, error)) {
            return false;
        }
        if (wanted[index]) {
            return refuse(error, entry->place, "the target '%s' is repeated", *name);
        }
        wanted[index] = true;
        left_out -= index < parameters;
    }
    *targets = g_new(size_t, all);
    for (size_t i = 0; left_out > 0 && i < all; i++) {
        if (wanted[i]) {
            (*targets)[(*count)++] = i;
        }
    }
    return true;
}
