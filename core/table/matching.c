#include "table/matching.h"

#include "table/heading.h"

#include <string.h>

enum { MOST_NOTES = 12 };

/* Gives each name the columns that spell it exactly, or else those left that differ in case. */
static bool match_names(Table *table, const char *place, GError **error) {
    const Record *header = table->header;
    g_autoptr(GHashTable) exact = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) loose = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t k = 0; k < table->count; k++) {
        g_hash_table_insert(exact, (void *)table->names[k], &table->columns[k]);
    }
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < header->cells->len; i++) {
            size_t *column = g_hash_table_lookup(exact, heading_text(header, i));
            if (pass == 1) {
                g_autofree char *folded = heading_fold(heading_text(header, i));
                column = column ? NULL : g_hash_table_lookup(loose, folded);
            }
            if (column && *column != NO_COLUMN) {
                return refuse(error, place, "columns %zu and %zu are both '%s'; rename one",
                              *column + 1, i + 1, table->names[column - table->columns]);
            }
            if (column) {
                *column = i;
            }
        }
        for (size_t k = table->count; pass == 0 && k-- > 0;) {
            if (table->columns[k] == NO_COLUMN) {
                g_hash_table_insert(loose, heading_fold(table->names[k]), &table->columns[k]);
            }
        }
    }
    return true;
}

/* The wanted names that a heading may spell more freely. */
typedef struct {
    Table *table;
    const char *place;
    GHashTable *declared;
    GHashTable *exact, *folded; /* To a name's index, plus 1. */
    bool *named;                /* For each name, whether some heading is that name itself. */
    bool *taken;                /* For each of the header's columns. */
} Matcher;

static size_t find_name(const Matcher *self, const char *name) {
    g_autofree char *folded = heading_fold(name);
    void *found = g_hash_table_lookup(self->exact, name);
    return GPOINTER_TO_SIZE(found ? found : g_hash_table_lookup(self->folded, folded)) - 1;
}

static void add_use(Table *table, size_t wanted, size_t column, size_t number, const char *unit) {
    const Use use = {wanted, column, number,
                     unit ? g_string_chunk_insert(table->store, unit) : NULL};
    g_array_append_val(table->uses, use);
}

static bool refuse_two(const Table *table, size_t one, size_t other, size_t wanted,
                       const char *place, GError **error) {
    return refuse(error, place, "the columns '%s' and '%s' could both be %s; rename one",
                  excerpt(record_cell(table->header, one)).text,
                  excerpt(record_cell(table->header, other)).text, table->names[wanted]);
}

static bool match_freely(Matcher *self, size_t column, const Heading *heading, GError **error) {
    Table *table = self->table;
    const size_t k = find_name(self, heading->name);
    self->taken[column] = k != NO_COLUMN;
    if (k == NO_COLUMN || self->named[k]) {
        return true;
    }
    if (table->columns[k] != NO_COLUMN) {
        return refuse_two(table, table->columns[k], column, k, self->place, error);
    }
    table->columns[k] = column;
    add_use(table, k, column, 0, heading->unit);
    return true;
}

/* Until they are ranked, replicates have their headings' numbers, plus 1. */
static bool match_replicate(Matcher *self, size_t column, const Heading *heading, GError **error) {
    (void)error;
    Table *table = self->table;
    const bool declared = self->declared && g_hash_table_contains(self->declared, heading->name);
    const size_t k = heading->stem && !declared ? find_name(self, heading->stem) : NO_COLUMN;
    if (k != NO_COLUMN && table->columns[k] != NO_COLUMN) {
        if (table->notes->len == MOST_NOTES) {
            return true;
        }
        const char *name = table->names[k];
        g_autofree char *advice =
            g_strdup_printf(" If they are replicates, call them %s_1, %s_2 and so on.", name, name);
        g_ptr_array_add(
            table->notes,
            g_strdup_printf("%s: the column '%s' is ignored, as there is a column '%s'.%s",
                            self->place, excerpt(record_cell(table->header, column)).text,
                            excerpt(record_cell(table->header, table->columns[k])).text,
                            table->rules[k].replicable ? advice : ""));
    } else if (k != NO_COLUMN && table->rules[k].replicable) {
        add_use(table, k, column, (size_t)heading->number + 1, heading->unit);
    }
    return true;
}

static bool match_others(Table *table, GHashTable *declared, const char *place, GError **error) {
    const size_t width = table->header->cells->len;
    g_autoptr(GHashTable) exact = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) folded = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autofree bool *named = g_new0(bool, table->count);
    g_autofree bool *taken = g_new0(bool, width + 1);
    for (size_t k = table->count; k-- > 0;) {
        named[k] = table->columns[k] != NO_COLUMN;
        if (named[k]) {
            taken[table->columns[k]] = true;
            add_use(table, k, table->columns[k], 0, NULL);
        }
        g_auto(Heading) own = heading_parse(table->names[k]);
        if (k < table->required && *own.name) {
            g_hash_table_insert(exact, g_strdup(own.name), GSIZE_TO_POINTER(k + 1));
            g_hash_table_insert(folded, heading_fold(own.name), GSIZE_TO_POINTER(k + 1));
        }
    }
    Matcher self = {table, place, declared, exact, folded, named, taken};
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < width; i++) {
            g_auto(Heading) heading = heading_parse(taken[i] ? "" : heading_text(table->header, i));
            if (*heading.name &&
                !(pass == 0 ? match_freely : match_replicate)(&self, i, &heading, error)) {
                return false;
            }
        }
    }
    return true;
}

static int compare_uses(const void *left, const void *right) {
    const Use *a = left, *b = right;
    if (a->replicate != b->replicate) {
        return a->replicate > b->replicate ? 1 : -1;
    }
    return (a->wanted > b->wanted) - (a->wanted < b->wanted);
}

/* Replicates with one number are one experiment. A name without replicates belongs to the first. */
static bool rank_replicates(Table *table, const char *place, GError **error) {
    g_array_sort(table->uses, compare_uses);
    size_t number = 0, rank = 0;
    for (size_t i = 0; i < table->uses->len; i++) {
        Use *use = table_use(table, i);
        if (i > 0 && use->replicate == number && use->wanted == use[-1].wanted) {
            return refuse_two(table, use[-1].column, use->column, use->wanted, place, error);
        }
        rank += number > 0 && use->replicate != number;
        number = use->replicate;
        use->replicate = rank;
        if (table->columns[use->wanted] == NO_COLUMN) {
            table->columns[use->wanted] = use->column;
        }
    }
    table->replicates = rank + 1;
    g_array_sort(table->uses, compare_uses);
    return true;
}

/* The unwanted heading that is most likely a slip for `name`, or NULL. */
static const char *nearest_spare(const Table *table, const char *name) {
    g_autoptr(GPtrArray) spare = g_ptr_array_copy(table->header->cells, NULL, NULL);
    for (size_t i = 0; i < table->uses->len; i++) {
        spare->pdata[table_use(table, i)->column] = (char *)"";
    }
    const size_t nearest = name_nearest(name, (const char *const *)spare->pdata, spare->len);
    return nearest < spare->len ? spare->pdata[nearest] : NULL;
}

static bool refuse_missing(const Table *table, const char *name, const char *place,
                           GError **error) {
    const Record *header = table->header;
    const char *nearest = nearest_spare(table, name);
    if (nearest) {
        return refuse(error, place, "there is no column '%s'; if '%s' is meant, rename it", name,
                      excerpt(nearest).text);
    }
    g_autofree char *line = g_strndup(header->start, strcspn(header->start, "\n"));
    return refuse(error, place, "there is no column '%s' in the header '%s'", name,
                  excerpt(line).text);
}

bool table_match_columns(Table *table, GHashTable *declared, GError **error) {
    g_autofree char *place = g_strdup_printf("%s:%zu", table->name, table->header->line);
    if (!match_names(table, place, error) || !match_others(table, declared, place, error) ||
        !rank_replicates(table, place, error)) {
        return false;
    }
    for (size_t k = 0; k < table->required; k++) {
        const char *name = table->names[k];
        if (table->columns[k] != NO_COLUMN) {
            continue;
        }
        if (!table->rules[k].optional) {
            return refuse_missing(table, name, place, error);
        }
        /* One letter is near to any other. */
        const char *nearest = strlen(name) > 1 ? nearest_spare(table, name) : NULL;
        if (nearest) {
            g_ptr_array_add(table->notes,
                            g_strdup_printf("%s: there is no column '%s', so every row has the "
                                            "study's value. If '%s' is meant, rename it.",
                                            place, name, excerpt(nearest).text));
        }
    }
    return true;
}
