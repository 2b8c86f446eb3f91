#include "table/unit.h"

#include "base/limit.h"
#include "base/text.h"

#include <string.h>

/* Letter case matters, as in mM and mm, except for the litre. */
static char *plain_spelling(const char *unit) {
    static const char *const SAME[][2] = {{" ", ""},      {"^", ""},       {"\u03bc", "u"},
                                          {"L", "l"},     {"\u2212", "-"}, {"\u00b7", "*"},
                                          {"\u22c5", "*"}};
    g_autofree char *normal = g_utf8_normalize(unit, -1, G_NORMALIZE_ALL_COMPOSE);
    GString *text = g_string_new(normal);
    for (size_t i = 0; i < G_N_ELEMENTS(SAME); i++) {
        g_string_replace(text, SAME[i][0], SAME[i][1], 0);
    }
    return g_string_free(text, FALSE);
}

static bool units_agree(const char *one, const char *other) {
    if (g_str_equal(one, other)) {
        return true;
    }
    if (MAX(strlen(one), strlen(other)) > (size_t)4 * MAX_NAME_LENGTH) {
        return false;
    }
    g_autofree char *left = plain_spelling(one);
    g_autofree char *right = plain_spelling(other);
    return g_str_equal(left, right);
}

bool unit_check(const char *name, const char *found, const char *wanted, const char *place,
                GError **error) {
    return !found || !wanted || units_agree(found, wanted) ||
           refuse(error, place,
                  "%s is in '%s' here, but in '%s' in the study. boed converts no units: convert "
                  "the values, or mend whichever unit is wrong",
                  name, excerpt(found).text, wanted);
}

/* A cell of a row of units, without its brackets; NULL if it gives none. */
static const char *unit_in(Table *self, const char *cell) {
    const size_t length = strlen(cell);
    const bool bracketed =
        length >= 2 && ((*cell == '(' && strchr(cell, ')') == cell + length - 1) ||
                        (*cell == '[' && cell[length - 1] == ']'));
    const char *unit =
        bracketed ? text_trim(g_string_chunk_insert_len(self->store, cell + 1, (gssize)length - 2))
                  : cell;
    return cell_is_missing(unit) || g_str_equal(unit, "-") ? NULL : unit;
}

/* Anything that could be a value, even a mistyped one, makes it a row of data. */
static bool is_row_of_units(Table *self, const Record *row) {
    bool any = false;
    for (size_t i = 0; i < self->uses->len; i++) {
        const Use *use = table_use(self, i);
        const ColumnRule *rule = &self->rules[use->wanted];
        const char *cell = record_cell(row, use->column), *unit = unit_in(self, cell);
        if (table_knows(self, use, cell) || (unit && rule->textual && unit == cell)) {
            return false;
        }
        if (!unit || use->wanted >= self->required) {
            continue;
        }
        const bool expected = rule->unit && units_agree(unit, rule->unit);
        if (!expected &&
            (cell_is_numeric(cell) ||
             g_regex_match_simple("^(?!1 ?/ ?\\D|10\\^)[-+.,<>~=#?\\d]", cell, 0, 0))) {
            return false;
        }
        any |= !cell_is_numeric(cell);
    }
    return any;
}

static bool check_units(const Table *self, size_t line, GError **error) {
    g_autofree char *place = g_strdup_printf("%s:%zu", self->name, line);
    g_autofree const char **first = g_new0(const char *, self->count);
    for (size_t i = 0; i < self->uses->len; i++) {
        const Use *use = table_use(self, i);
        const size_t k = use->wanted;
        if (!unit_check(self->names[k], use->unit, self->rules[k].unit, place, error)) {
            return false;
        }
        if (use->unit && first[k] && !units_agree(use->unit, first[k])) {
            return refuse(
                error, place,
                "the replicates of %s are in both '%s' and '%s'; convert them to one unit",
                self->names[k], excerpt(first[k]).text, excerpt(use->unit).text);
        }
        first[k] = use->unit ? use->unit : first[k];
    }
    return true;
}

static bool same_line(const Record *one, const Record *other) {
    const size_t length = strcspn(one->start, "\n");
    return strcspn(other->start, "\n") == length && memcmp(one->start, other->start, length) == 0;
}

bool table_take_units(Table *self, GError **error) {
    if (!check_units(self, self->header->line, error)) {
        return false;
    }
    if (self->rows->len == 0 || !is_row_of_units(self, self->rows->pdata[0])) {
        return true;
    }
    const Record *row = self->rows->pdata[0];
    if (self->notation.separator == ' ' && row->cells->len < self->header->cells->len) {
        return table_refuse(self, row->line,
                            "the row is short of cells; if it gives units, write - for none",
                            error);
    }
    for (size_t i = 0; i < self->uses->len; i++) {
        Use *use = table_use(self, i);
        const char *unit = unit_in(self, record_cell(row, use->column));
        use->unit = unit ? unit : use->unit;
    }
    if (!check_units(self, row->line, error)) {
        return false;
    }
    /* Files that were joined end to end repeat it. */
    guint kept = 0;
    for (guint i = 1; i < self->rows->len; i++) {
        void *other = self->rows->pdata[i];
        if (!same_line(row, other)) {
            self->rows->pdata[i] = self->rows->pdata[kept];
            self->rows->pdata[kept++] = other;
        }
    }
    g_ptr_array_set_size(self->rows, (gint)kept);
    return true;
}
