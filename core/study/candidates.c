#include "study/candidates.h"

#include "base/number.h"
#include "base/text.h"
#include "study/design_cell.h"
#include "table/reader.h"

static bool read_design(const Space *space, const Table *table, size_t row, double *design,
                        GError **error) {
    g_autofree char *place = table_place(table, row);
    for (size_t k = 0; k < space->count; k++) {
        if (!design_cell_read(&space->variables[k], space->names[k], &table->notation,
                              table_cell(table, row, k), place, &design[k], error)) {
            return false;
        }
        if (!variable_contains(&space->variables[k], design[k])) {
            return refuse(error, place, "the candidate %s = %s is outside what [design] allows",
                          space->names[k], number_text(design[k]).text);
        }
    }
    return true;
}

double *candidates_read(Space *space, const char *path, const char *place, size_t *count,
                        GError **error) {
    g_autofree char *text = text_read(path, "candidates file", error);
    if (!text) {
        g_prefix_error(error, "%s: ", place);
        return NULL;
    }
    g_autofree ColumnRule *rules = g_new(ColumnRule, space->count);
    bool any_chosen = false;
    for (size_t k = 0; k < space->count; k++) {
        rules[k] = design_cell_rule(&space->variables[k]);
        any_chosen |= !rules[k].optional;
    }
    rules[0].optional &= any_chosen; /* Some column must show which line is the header. */
    const Wanted wanted = {(const char *const *)space->names, space->count, space->count, rules,
                           NULL};
    g_autoptr(Table) table = table_parse(text, path, &wanted, error);
    if (!table) {
        return NULL;
    }
    if (table->rows->len == 0) {
        refuse(error, place, "the list of candidates in %s is empty", path);
        return NULL;
    }

    g_autofree double *candidates = g_new(double, table->rows->len * space->count);
    g_autoptr(GHashTable) seen =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    for (size_t row = 0; row < table->rows->len; row++) {
        double *design = candidates + *count * space->count;
        if (!read_design(space, table, row, design, error)) {
            return NULL;
        }
        if (space_allows(space, design) &&
            g_hash_table_add(seen, g_bytes_new(design, space->count * sizeof *design))) {
            ++*count;
        }
    }
    if (*count == 0) {
        refuse(error, space->constraint_place,
               "none of the candidates in %s satisfies the constraint", path);
        return NULL;
    }
    return g_steal_pointer(&candidates);
}
