#include "study/declaration.h"

#include "base/limit.h"
#include "base/number.h"
#include "base/text.h"
#include "expression/syntax.h"

#include <math.h>
#include <string.h>

static void declaration_free(void *pointer) {
    Declaration *self = pointer;
    g_free(self->stem);
    g_strfreev(self->arguments);
    g_free(self);
}

void declarations_free(Declarations *self) {
    if (!self) {
        return;
    }
    g_ptr_array_unref(self->lines);
    g_ptr_array_unref(self->names);
    g_free(self);
}

bool declaration_expand(const Entry *entry, size_t limit, GPtrArray *names, GError **error) {
    const size_t length = name_scan(entry->key);
    const char *rest = text_skip_space(entry->key + length);
    const bool numbered = *rest == '[' && g_str_has_suffix(rest, "]");
    if (length == 0 || (*rest && !numbered)) {
        return refuse(error, entry->place,
                      "'%s' is not a name: use letters, digits and _, and start with a letter",
                      excerpt(entry->key).text);
    }
    if (length > MAX_NAME_LENGTH) {
        return refuse(error, entry->place, "the name is over the limit of %d bytes",
                      MAX_NAME_LENGTH);
    }
    g_autofree char *stem = g_strndup(entry->key, length);
    guint64 count = 1;
    if (numbered) {
        g_autofree char *size = g_strndup(rest + 1, strlen(rest) - 2);
        if (!g_ascii_string_to_unsigned(text_trim(size), 10, 1, limit, &count, NULL)) {
            return refuse(error, entry->place,
                          "the size in '%s' must be a whole number from 1 to the limit of %zu",
                          excerpt(entry->key).text, limit);
        }
    }
    if (names->len + count > limit) {
        return refuse(error, entry->place, "[%s] is over the limit of %zu names", entry->section,
                      limit);
    }
    for (size_t i = 1; i <= count; i++) {
        g_ptr_array_add(names, numbered ? g_strdup_printf("%s%zu", stem, i) : g_strdup(stem));
    }
    return true;
}

bool declaration_claim(const char *name, const char *place, GHashTable *taken, GError **error) {
    if (g_str_equal(name, "pi") || g_str_equal(name, "step")) {
        return refuse(error, place, "'%s' already has a meaning; choose another name", name);
    }
    /* Too many models have a gamma to forbid it; followed by a bracket, it is still the function.
     */
    const Function *function = function_find(name);
    if (function && g_str_equal(name, function->name) && !g_str_equal(name, "gamma")) {
        return refuse(error, place, "'%s' is a function; choose another name", name);
    }
    const char *earlier = g_hash_table_lookup(taken, name);
    if (earlier) {
        return refuse(error, place, "'%s' is repeated; it was first declared at %s", name, earlier);
    }
    g_hash_table_insert(taken, g_strdup(name), (void *)place);
    return true;
}

/* Splits what follows an opening bracket at its own commas. NULL unless it ends at the match. */
static char **split_arguments(const char *text) {
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    const char *start = text;
    size_t depth = 0;
    for (const char *next = text; *next; next++) {
        if (depth == 0 && (*next == ',' || *next == ')')) {
            g_autofree char *argument = text_trim(g_strndup(start, (size_t)(next - start)));
            if (*argument || *next == ',' || start != text) {
                g_strv_builder_add(arguments, argument);
            }
            if (*next == ')') {
                return strchr("#;", *text_skip_space(next + 1)) ? g_strv_builder_end(arguments)
                                                                : NULL;
            }
            start = next + 1;
        } else if (quoted_scan(next) > 0) {
            next += quoted_scan(next) - 1;
        } else if (*next == '(' || *next == '[') {
            depth++;
        } else if (depth > 0 && (*next == ')' || *next == ']')) {
            depth--;
        } else if (*next == '#' || *next == ';') {
            break;
        }
    }
    return NULL;
}

static bool check_count(const Declaration *self, GError **error) {
    const Form *form = self->form;
    const size_t count = g_strv_length(self->arguments);
    if (form->count == ANY_COUNT) {
        return count > 0 || refuse(error, self->place, "%s needs at least one value", form->name);
    }
    const char *optional =
        form->count < G_N_ELEMENTS(form->arguments) ? form->arguments[form->count] : NULL;
    if (count == form->count || (optional && count == form->count + 1)) {
        return true;
    }
    g_autoptr(GString) usage = g_string_new(NULL);
    for (size_t i = 0; i < form->count; i++) {
        g_string_append_printf(usage, "%s%s", i ? ", " : "", form->arguments[i]);
    }
    if (optional) {
        return refuse(error, self->place, "%s(%s) takes %zu arguments, or %zu with a %s, not %zu",
                      form->name, usage->str, form->count, form->count + 1, optional, count);
    }
    return refuse(error, self->place, "%s(%s) takes %zu argument%s here, not %zu", form->name,
                  usage->str, form->count, plural(form->count), count);
}

static bool read_call(Declaration *self, const char *text, const Grammar *grammar, GError **error) {
    const size_t length = name_scan(text);
    g_autofree char *name = g_ascii_strdown(text, (gssize)length);
    g_autofree const char **known = g_new(const char *, grammar->form_count);
    for (size_t i = 0; i < grammar->form_count; i++) {
        known[i] = grammar->forms[i].name;
    }
    self->form_index = name_index(name, known, grammar->form_count);
    if (length > 0 && self->form_index == grammar->form_count) {
        return refuse_unknown(error, self->place, grammar->form_noun, name, known,
                              grammar->form_count);
    }
    const char *bracket = text_skip_space(text + length);
    if (length > 0 && *bracket == '(') {
        self->arguments = split_arguments(bracket + 1);
    }
    if (!self->arguments) {
        return refuse(error, self->place, "expected a %s, as in '%s', but found '%s'",
                      grammar->form_noun, grammar->example, excerpt(text).text);
    }
    self->form = &grammar->forms[self->form_index];
    return check_count(self, error);
}

bool declaration_unwrap(Declaration *self, const Grammar *grammar, char ***rest, GError **error) {
    g_auto(GStrv) arguments = g_steal_pointer(&self->arguments);
    *rest = g_strdupv(arguments + 1);
    return read_call(self, arguments[0], grammar, error);
}

static bool read_line(Declarations *self, const Entry *entry, const Grammar *grammar,
                      GHashTable *taken, GError **error) {
    Declaration *line = g_new0(Declaration, 1);
    g_ptr_array_add(self->lines, line);
    line->place = entry->place;
    line->first = self->names->len;
    if (!declaration_expand(entry, grammar->limit, self->names, error)) {
        return false;
    }
    line->count = self->names->len - line->first;
    if (strchr(entry->key, '[')) {
        line->stem = g_strndup(entry->key, name_scan(entry->key));
    }
    for (size_t i = line->first; i < self->names->len; i++) {
        if (!declaration_claim(self->names->pdata[i], entry->place, taken, error)) {
            return false;
        }
    }
    return read_call(line, entry->value, grammar, error);
}

Declarations *declarations_read(const Document *document, const Grammar *grammar, GHashTable *taken,
                                GError **error) {
    g_autoptr(Declarations) self = g_new(Declarations, 1);
    *self = (Declarations){g_ptr_array_new_with_free_func(declaration_free),
                           g_ptr_array_new_with_free_func(g_free)};
    g_autoptr(GPtrArray) entries = document_section(document, grammar->section);
    if (entries->len == 0) {
        refuse(error, document->name,
               "the study has no %s; add a [%s] section with a line such as '%s'", grammar->noun,
               grammar->section, grammar->example);
        return NULL;
    }
    for (guint i = 0; i < entries->len; i++) {
        if (!read_line(self, entries->pdata[i], grammar, taken, error)) {
            return NULL;
        }
    }
    /* Ends the names with a NULL that is not counted. */
    g_ptr_array_add(self->names, NULL);
    self->names->len--;
    return g_steal_pointer(&self);
}

bool declaration_refuse(const Declaration *self, size_t argument, const char *must, double value,
                        GError **error) {
    return refuse(error, self->place, "in %s, %s must be %s, but is %s", self->form->name,
                  self->form->arguments[argument], must, number_text(value).text);
}

bool declaration_positive(const Declaration *self, const double *values, size_t argument,
                          GError **error) {
    return values[argument] > 0 ||
           declaration_refuse(self, argument, "positive", values[argument], error);
}

bool declaration_ordered(const Declaration *self, const double *values, size_t argument,
                         GError **error) {
    const double low = values[argument], high = values[argument + 1];
    if (!(low < high)) {
        return refuse(error, self->place,
                      "%s is empty: low must be below high, but they are %s and %s",
                      self->form->name, number_text(low).text, number_text(high).text);
    }
    return isinf(low) || isinf(high) || isfinite(high - low) ||
           refuse(error, self->place, "%s is too wide to compute with", self->form->name);
}

bool declaration_is_infinite(const char *argument, double *value) {
    const bool infinite = g_regex_match_simple("^[+-]?inf(inity)?$", argument, G_REGEX_CASELESS, 0);
    if (infinite) {
        *value = *argument == '-' ? -INFINITY : INFINITY;
    }
    return infinite;
}
