#include "study/observe.h"

#include "base/file.h"
#include "base/text.h"
#include "probability/prediction.h"

#include <math.h>
#include <string.h>

/* The new row, as it takes shape. */
typedef struct {
    Study *study;
    const Table *table;
    double *values; /* For each of the study's columns. */
    char **cells;   /* For each of the file's columns: what the user gave, or NULL. */
} Draft;

static void draft_clear(Draft *self) {
    for (guint i = 0; i < self->table->header->cells->len; i++) {
        g_free(self->cells[i]);
    }
    g_free(self->cells);
    g_free(self->values);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Draft, draft_clear)

/* An exact match wins over one in another letter case. */
static size_t find_name(const char *word, const char *const *names, size_t count) {
    g_autofree char *folded = g_utf8_casefold(word, -1);
    size_t index = name_index(word, names, count);
    for (size_t i = 0; index == count && i < count; i++) {
        g_autofree char *other = g_utf8_casefold(names[i], -1);
        if (g_str_equal(folded, other)) {
            index = i;
        }
    }
    return index;
}

/* A spreadsheet would run text that starts like a formula. */
static char *as_plain_text(const char *text) {
    const bool is_formula = *text && strchr("=+-@", *text) && !cell_is_numeric(text);
    return g_strconcat(is_formula ? "'" : "", text, NULL);
}

static bool read_word(Draft *self, const char *word, const GPtrArray *names, GError **error) {
    if (!g_utf8_validate(word, -1, NULL) || strpbrk(word, "\r\n") ||
        strchr(word, UNFINISHED_MARK)) {
        return refuse(error, NULL, "'%s' must be one line of UTF-8 text", excerpt(word).text);
    }
    g_auto(GStrv) sides = g_strsplit(word, "=", 2);
    if (g_strv_length(sides) != 2 || !*text_trim(sides[0])) {
        return refuse(error, NULL, "expected NAME=VALUE, but found '%s'", excerpt(word).text);
    }
    const char *name = sides[0], *text = text_trim(sides[1]);
    const char *const *known = (const char *const *)names->pdata;
    const size_t index = find_name(name, known, names->len), ours = self->table->count;
    if (index == names->len) {
        return refuse_unknown(error, NULL, "column", name, known, names->len);
    }
    const size_t column = index < ours ? self->table->columns[index] : index - ours;
    if (column != NO_COLUMN && self->cells[column]) {
        return refuse(error, NULL, "%s is given twice", excerpt(name).text);
    }
    if (column != NO_COLUMN) {
        self->cells[column] = as_plain_text(text);
    }
    /* What is typed follows no file's notation. */
    return index >= ours ||
           column_read(self->study, index, &(Notation){0}, text, NULL, &self->values[index], error);
}

/* The study's columns, and then the file's; those in both are found among the first. */
static GPtrArray *known_names(const Draft *self) {
    const Table *table = self->table;
    g_autofree const char **ours = column_names(self->study);
    GPtrArray *names = g_ptr_array_new();
    for (size_t k = 0; k < table->count; k++) {
        g_ptr_array_add(names, (void *)ours[k]);
    }
    g_ptr_array_extend(names, table->header->cells, NULL, NULL);
    for (size_t k = 0; k < table->count; k++) {
        if (table->columns[k] != NO_COLUMN) {
            names->pdata[table->count + table->columns[k]] = (char *)"";
        }
    }
    return names;
}

static bool read_words(Draft *self, const char *const *words, size_t next_step, GError **error) {
    Study *study = self->study;
    const size_t designs = study->space.count, step = step_column(study);
    for (size_t k = 0; k < step; k++) {
        self->values[k] = NAN;
    }
    self->values[step] = (double)next_step;
    g_autoptr(GPtrArray) names = known_names(self);
    for (; *words; words++) {
        if (!read_word(self, *words, names, error)) {
            return false;
        }
    }

    bool measured = false;
    for (size_t k = 0; k < step; k++) {
        const char *name = names->pdata[k];
        if (k < designs && isnan(self->values[k])) {
            return refuse(error, NULL, "the design variable %s is missing; add %s=VALUE", name,
                          name);
        }
        measured |= k >= designs && !isnan(self->values[k]);
    }
    if (!measured) {
        return refuse(error, NULL, "no output is given; add %s=VALUE", study->outputs.names[0]);
    }
    if (self->table->columns[step] == NO_COLUMN && self->values[step] != (double)next_step) {
        return refuse(error, self->table->name,
                      "the file has no step column, so this row would be step %zu; add the column",
                      next_step);
    }
    return outputs_check(&study->outputs, self->values, self->values + designs, NULL, error);
}

static char *format_row(Draft *self) {
    const Table *table = self->table;
    const char separator = table->notation.separator;
    for (size_t k = 0; k < table->count; k++) {
        if (table->columns[k] == NO_COLUMN) {
            continue;
        }
        const double value = self->values[k];
        g_free(self->cells[table->columns[k]]);
        self->cells[table->columns[k]] =
            g_strdup(isnan(value) ? "NA" : notation_write(&table->notation, value).text);
    }
    GString *line = g_string_new(NULL);
    if (table->row_names) {
        g_string_printf(line, "\"%u\"%c", table->rows->len + 1, separator);
    }
    for (guint i = 0; i < table->header->cells->len; i++) {
        if (i > 0) {
            g_string_append_c(line, separator);
        }
        record_write_cell(line, self->cells[i] ? self->cells[i] : "", separator);
    }
    return g_string_free(g_string_append_c(line, '\n'), FALSE);
}

static bool same_numbers(const double *left, const double *right, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (left[i] != right[i] && !(isnan(left[i]) && isnan(right[i]))) {
            return false;
        }
    }
    return true;
}

/* Reads the file as it is about to be: the old rows must be unchanged and the new one exact. */
static Dataset *read_back(const Draft *self, const char *text, const Dataset *before,
                          GError **error) {
    const char *path = self->table->name;
    g_autoptr(Dataset) after = dataset_parse(self->study, text, path, error);
    if (!after) {
        g_prefix_error(error, "the row was not added, as it would leave the file unreadable: ");
        return NULL;
    }
    const Row added = {.step = (size_t)self->values[step_column(self->study)],
                       .design = self->values,
                       .observed = self->values + before->designs};
    bool same = after->rows->len == before->rows->len + 1;
    for (size_t i = 0; same && i < after->rows->len; i++) {
        const Row *row = dataset_row(after, i);
        const Row *meant = i < before->rows->len ? dataset_row(before, i) : &added;
        same = row->step == meant->step &&
               same_numbers(row->design, meant->design, after->designs) &&
               same_numbers(row->observed, meant->observed, after->outputs);
    }
    if (!same) {
        refuse(error, path,
               "the row was not added, as the file's layout would change its meaning; "
               "give every column a name in the header");
    }
    return same ? g_steal_pointer(&after) : NULL;
}

/* What must come before the new row: the end of an open line, and a header if there is none. */
static char *lead_for(const Study *study, const char *text, const char *const *words,
                      bool with_step) {
    const char *line_end = *text && !g_str_has_suffix(text, "\n") ? "\n" : "";
    if (*text_skip_space(text)) {
        return g_strdup(line_end);
    }
    for (; *words; words++) {
        with_step |= g_ascii_strncasecmp(*words, "step=", strlen("step=")) == 0;
    }
    g_autoptr(Dataset) empty = dataset_new(study);
    g_autofree char *header = dataset_to_csv(empty, study, with_step);
    return g_strconcat(line_end, header, NULL);
}

static bool append(LockedFile *file, const TextForm *form, const char *lead, const char *line,
                   GError **error) {
    g_autoptr(GBytes) lead_bytes = text_encode(lead, form);
    g_autoptr(GBytes) line_bytes = text_encode(line, form);
    g_autoptr(GBytes) mark = text_encode((char[]){UNFINISHED_MARK, '\0'}, form);
    if (!lead_bytes || !line_bytes) {
        return refuse(error, file->path,
                      "the file's encoding, %s, cannot hold the row's text; save the file as UTF-8",
                      form->encoding);
    }
    return locked_file_append(file, form->length, lead_bytes, line_bytes, mark, error);
}

Dataset *dataset_observe(Study *study, const char *path, const char *const *words, bool with_step,
                         GError **error) {
    g_autoptr(LockedFile) file = locked_file_open(path, error);
    TextForm form;
    g_autofree char *found = file ? text_decode(file->contents, path, &form, error) : NULL;
    if (!found) {
        return NULL;
    }
    g_autofree char *lead = lead_for(study, found, words, with_step);
    g_autofree char *text = g_strconcat(found, lead, NULL);
    g_autoptr(Table) table = columns_parse(study, text, path, error);
    g_autoptr(Dataset) before = table ? dataset_from_table(study, table, error) : NULL;
    if (!before) {
        return NULL;
    }

    g_auto(Draft) draft = {study, table, g_new(double, table->count),
                           g_new0(char *, table->header->cells->len)};
    if (!read_words(&draft, words, dataset_next_step(before), error)) {
        return NULL;
    }
    g_autofree char *line = format_row(&draft);
    g_autofree char *whole = g_strconcat(text, line, NULL);
    g_autoptr(Dataset) after = read_back(&draft, whole, before, error);
    return after && append(file, &form, lead, line, error) ? g_steal_pointer(&after) : NULL;
}
