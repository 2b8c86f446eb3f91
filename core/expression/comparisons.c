#include "expression/comparisons.h"

#include "base/text.h"

#include <string.h>

typedef struct {
    Comparisons *result;
    const char *prefix; /* Of the names. The text does not have it. */
} Splitter;

/* The first of `stops`, outside quotes and brackets; or the end of the text or of its bracket. */
static const char *scan(const char *text, const char *stops) {
    for (size_t depth = 0; *text && !strchr("#;", *text); text++) {
        const char *quote_end = strchr("\"'", *text) ? strchr(text + 1, *text) : NULL;
        if (quote_end) {
            text = quote_end;
        } else if (depth == 0 && (strchr(stops, *text) || strchr(")]", *text))) {
            break;
        } else {
            depth += (size_t)(strchr("([", *text) != NULL) - (size_t)(strchr(")]", *text) != NULL);
        }
    }
    return text;
}

static void split_group(Splitter *self, const char *text, bool required, GString *truth,
                        GString *violation);

/* Copies arithmetic, and splits what is in its brackets. */
static char *split_operand(Splitter *self, const char *text, const char *end) {
    GString *copy = g_string_new(NULL);
    while (text < end) {
        const char *bracket = MIN(scan(text, "(["), end);
        g_string_append_len(copy, text, bracket - text + (bracket < end));
        if (bracket == end) {
            break;
        }
        g_autoptr(GString) unused = g_string_new(NULL);
        split_group(self, bracket + 1, false, copy, unused);
        text = scan(bracket + 1, "");
        g_string_append_c(copy, *text++);
    }
    return g_string_free(copy, FALSE);
}

/* What lies between two connectives. */
static void split_term(Splitter *self, const char *text, const char *end, bool required,
                       GString *truth, GString *violation) {
    const char *relation = scan(text, "<>=!");
    text = text_skip_space(text);
    if (relation < end) {
        const size_t length = 1 + (relation[1] == '=');
        ComparisonText *found = g_new0(ComparisonText, 1);
        found->left = split_operand(self, text, relation);
        found->right = split_operand(self, relation + length, end);
        memcpy(found->relation, relation, length);
        found->required = required;
        const guint number = self->result->each->len;
        char *names[] = {g_strdup_printf("%s%ut", self->prefix, number),
                         g_strdup_printf("%s%uv", self->prefix, number)};
        g_ptr_array_add(self->result->each, found);
        g_ptr_array_add(self->result->names, names[0]);
        g_ptr_array_add(self->result->names, names[1]);
        g_string_append(truth, names[0]);
        g_string_append(violation, names[1]);
    } else if (*text == '(' && text_skip_space(scan(text + 1, "") + 1) == end) {
        split_group(self, text + 1, required, g_string_append_c(truth, '('), violation);
        g_string_append_c(truth, ')');
    } else {
        g_autofree char *operand = split_operand(self, text, end);
        g_string_append(truth, operand);
        g_string_append_printf(violation, "(%s ? 0 : 1)", operand);
    }
}

/* Up to the end of the text, or of the bracket that it is in. */
static void split_group(Splitter *self, const char *text, bool required, GString *truth,
                        GString *violation) {
    const char *end = scan(text, "");
    const bool branches = scan(text, "?,") < end;
    const size_t start = truth->len;
    g_autoptr(GString) sums = g_string_new(NULL);
    required &= !branches && scan(text, "|") == end;
    while (text < end) {
        const char *connective = scan(text, "&|?:,");
        split_term(self, text, connective, required, truth, sums);
        if (connective == end) {
            break;
        }
        text = connective + (strchr("&|", *connective) ? 2 : 1);
        g_string_append_len(truth, connective, text - connective);
        g_string_append(sums, *connective == '&' ? " + " : ", ");
    }
    if (branches) {
        g_string_append_printf(violation, "((%s) ? 0 : 1)", truth->str + start);
    } else {
        g_string_append_printf(violation, "min(%s)", sums->str);
    }
}

static void comparison_free(void *pointer) {
    ComparisonText *self = pointer;
    g_free(self->left);
    g_free(self->right);
    g_free(self);
}

Comparisons comparisons_split(const char *text) {
    g_autoptr(GString) prefix = g_string_new("_is");
    while (strstr(text, prefix->str)) {
        g_string_append_c(prefix, '_');
    }
    Comparisons result = {.each = g_ptr_array_new_with_free_func(comparison_free),
                          .names = g_ptr_array_new_with_free_func(g_free)};
    GString *truth = g_string_new(NULL), *violation = g_string_new(NULL);
    split_group(&(Splitter){&result, prefix->str}, text, true, truth, violation);
    result.truth = g_string_free(truth, FALSE);
    result.violation = g_string_free(violation, FALSE);
    return result;
}

void comparisons_clear(Comparisons *self) {
    g_ptr_array_unref(self->each);
    g_ptr_array_unref(self->names);
    g_free(self->truth);
    g_free(self->violation);
}
