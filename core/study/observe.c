#include "study/observe.h"

#include "base/file.h"
#include "probability/prediction.h"
#include "study/draft.h"

#include <math.h>
#include <string.h>

/* The data file, locked and read. */
typedef struct {
    Study *study;
    LockedFile *file;
    TextForm form;
    char *found; /* The file's text. */
    char *lead;  /* What must come before a new row. */
    char *text;  /* Those two, which the table and the data are read from. */
    Table *table;
    Dataset *data;
} OpenData;

static void open_data_clear(OpenData *self) {
    dataset_free(self->data);
    table_free(self->table);
    g_free(self->text);
    g_free(self->lead);
    g_free(self->found);
    locked_file_free(self->file);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(OpenData, open_data_clear)

/* The end of an open line, and a header if there is none. */
static char *lead_for(const Study *study, const char *text, bool with_step) {
    const char *line_end = *text && !g_str_has_suffix(text, "\n") ? "\n" : "";
    if (*text_skip_space(text)) {
        return g_strdup(line_end);
    }
    g_autoptr(Dataset) empty = dataset_new(study);
    g_autofree char *header = dataset_to_csv(empty, study, with_step);
    return g_strconcat(line_end, header, NULL);
}

static bool open_data(OpenData *self, const DataTarget *target, bool with_step, GError **error) {
    self->study = target->study;
    self->file = locked_file_open(target->path, error);
    self->found =
        self->file ? text_decode(self->file->contents, target->path, &self->form, error) : NULL;
    if (!self->found) {
        return false;
    }
    self->lead = lead_for(self->study, self->found, with_step);
    self->text = g_strconcat(self->found, self->lead, NULL);
    self->table = columns_parse(self->study, self->text, target->path, error);
    self->data = self->table ? dataset_from_table(self->study, self->table, error) : NULL;
    return self->data != NULL;
}

static bool same_numbers(const double *left, const double *right, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (left[i] != right[i] && !(isnan(left[i]) && isnan(right[i]))) {
            return false;
        }
    }
    return true;
}

static bool same_row(const Dataset *data, const Row *row, const Row *meant) {
    return row->step == meant->step && same_numbers(row->design, meant->design, data->designs) &&
           same_numbers(row->observed, meant->observed, data->outputs);
}

/* The rows by their numbers, with NULL for one that says nothing. */
static const Row **rows_by_number(const Dataset *data) {
    const Row **rows = g_new0(const Row *, data->last_number + 1);
    const GPtrArray *lists[] = {data->rows, data->pending};
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++) {
        for (size_t i = 0; i < lists[list]->len; i++) {
            const Row *row = lists[list]->pdata[i];
            rows[row->number] = row;
        }
    }
    return rows;
}

static bool says_something(const Study *study, const Row *row) {
    bool any = false;
    for (size_t k = 0; k < study->outputs.count; k++) {
        any |= !isnan(row->observed[k]) || row->awaited[k];
    }
    return any;
}

/* Reads the file as it is about to be: the `written` rows, whose numbers are consecutive, must be
 * exact, and the others unchanged. The last of them gets its place. */
static bool read_back(const OpenData *self, const char *text, Row *written, size_t count,
                      GError **error) {
    const char *path = self->table->name;
    const size_t first = written->number, last = MAX(self->data->last_number, first + count - 1);
    g_autoptr(Table) table = columns_parse(self->study, text, path, error);
    g_autoptr(Dataset) after = table ? dataset_from_table(self->study, table, error) : NULL;
    if (!after) {
        g_prefix_error(error, "the row was not added, as it would leave the file unreadable: ");
        return false;
    }
    g_autofree const Row **old = rows_by_number(self->data);
    g_autofree const Row **new = rows_by_number(after);
    bool same = after->last_number == last;
    for (size_t number = 1; same && number <= last; number++) {
        const bool ours = number >= first && number < first + count;
        const Row *meant = ours ? &written[number - first] : old[number];
        meant = ours && !says_something(self->study, meant) ? NULL : meant;
        same = meant && new[number] ? same_row(after, new[number], meant) : meant == new[number];
    }
    if (!same) {
        return refuse(error, path,
                      "the row was not added, as the file's layout would change its meaning; "
                      "give every column a name in the header");
    }
    g_autofree char *place = table_place(table, first + count - 2);
    written[count - 1].place = g_string_chunk_insert(self->table->store, place);
    return true;
}

static bool refuse_encoding(const OpenData *self, GError **error) {
    return refuse(error, self->file->path,
                  "the file's encoding, %s, cannot hold the row's text; save the file as UTF-8",
                  self->form.encoding);
}

static GBytes *encoded_mark(const OpenData *self) {
    return text_encode((char[]){UNFINISHED_MARK, '\0'}, &self->form);
}

static bool append(OpenData *self, Draft *draft, Row *row, GError **error) {
    g_autofree char *line = draft_line(draft, row->number);
    g_autofree char *whole = g_strconcat(self->text, line, NULL);
    g_autoptr(GBytes) lead_bytes = text_encode(self->lead, &self->form);
    g_autoptr(GBytes) line_bytes = text_encode(line, &self->form);
    g_autoptr(GBytes) mark = encoded_mark(self);
    return read_back(self, whole, row, 1, error) &&
           ((lead_bytes && line_bytes) || refuse_encoding(self, error)) &&
           locked_file_append(self->file, self->form.length, lead_bytes, line_bytes, mark, error);
}

/* Makes `count` edits to the file's text, which are to give the `written` rows. */
static bool rewrite(OpenData *self, const TextEdit *edits, size_t count, Row *written, size_t rows,
                    GError **error) {
    g_autoptr(GBytes) bytes =
        text_edit(self->file->contents, &self->form, self->found, edits, count);
    if (!bytes) {
        return refuse_encoding(self, error);
    }
    TextForm form;
    g_autofree char *text = text_decode(bytes, self->file->path, &form, error);
    g_autoptr(GBytes) line_end = text_encode("\n", &self->form);
    g_autoptr(GBytes) mark = encoded_mark(self);
    return text && read_back(self, text, written, rows, error) &&
           locked_file_rewrite(self->file, self->form.length, bytes, line_end, mark, error);
}

static bool fill(OpenData *self, Draft *draft, Row *row, GError **error) {
    g_autoptr(GArray) edits = draft_edits(draft, self->text, row->number, self->table->store);
    return rewrite(self, (const void *)edits->data, edits->len, row, 1, error);
}

/* The first output that the draft would overwrite a measurement of, or NULL. */
static const char *overwritten(const Draft *draft, const Row *row) {
    const Study *study = draft->study;
    for (size_t k = 0; k < study->outputs.count; k++) {
        const size_t column = study->space.count + k;
        if (draft->given[column] && !isnan(row->observed[k]) &&
            row->observed[k] != draft->values[column]) {
            return study->outputs.names[k];
        }
    }
    return NULL;
}

/* Whether the draft settles one of the row's pending outputs, at its step and to no loss. */
static bool answers(const Draft *draft, const Row *row) {
    const size_t designs = draft->study->space.count, step = step_column(draft->study);
    bool settles = false;
    for (size_t k = designs; k < step; k++) {
        settles |= draft->given[k] && !draft->awaited[k] && row->awaited[k - designs];
    }
    return settles && !overwritten(draft, row) &&
           (!draft->given[step] || draft->values[step] == (double)row->step);
}

/* A design that was printed with fewer digits is still the same, but an exact one comes first. */
static const Row *pending_with_design(const Dataset *data, const Draft *draft) {
    const double tolerances[] = {0, 2 * DESIGN_TOLERANCE};
    for (size_t pass = 0; pass < G_N_ELEMENTS(tolerances); pass++) {
        for (size_t i = 0; i < data->pending->len; i++) {
            const Row *row = data->pending->pdata[i];
            if (answers(draft, row) &&
                space_same(&draft->study->space, row->design, draft->values, tolerances[pass])) {
                return row;
            }
        }
    }
    return NULL;
}

static const Row *pending_with_number(const OpenData *self, const Draft *draft, size_t number,
                                      GError **error) {
    const GPtrArray *pending = self->data->pending;
    for (size_t i = 0; i < pending->len; i++) {
        const Row *row = pending->pdata[i];
        if (row->number == number) {
            const char *name = overwritten(draft, row);
            if (name) {
                refuse(error, row->place, "row %zu already has a measurement of %s", number, name);
            }
            return name ? NULL : row;
        }
    }
    if (pending->len == 0) {
        refuse(error, "--row", "row %zu of %s is not pending, and nor is any other", number,
               self->file->path);
    } else {
        refuse(error, "--row", "row %zu of %s is not pending; the first that is, is row %zu",
               number, self->file->path, ((const Row *)pending->pdata[0])->number);
    }
    return NULL;
}

static bool check_design(const Draft *draft, GError **error) {
    const Space *space = &draft->study->space;
    for (size_t k = 0; k < space->count; k++) {
        if (isnan(draft->values[k])) {
            return refuse(error, NULL, "the design variable %s is missing; add %s=VALUE",
                          space->names[k], space->names[k]);
        }
    }
    return true;
}

/* `pending` is the row that it fills, if any. */
static bool check_row(const OpenData *self, const Draft *draft, const Row *row, const Row *pending,
                      GError **error) {
    Study *study = self->study;
    const size_t step = step_column(study);
    bool any = !pending && says_something(study, row);
    for (size_t k = study->space.count; pending && k < step; k++) {
        any |= draft->given[k];
    }
    if (!any) {
        return refuse(error, NULL, "no output is given; add %s=VALUE", study->outputs.names[0]);
    }
    if (self->table->columns[step] == NO_COLUMN && row->step != row->number) {
        return refuse(error, self->table->name,
                      "the file has no step column, so this row would be step %zu; add the column",
                      row->number);
    }
    return outputs_check(&study->outputs, row->design, row->observed, NULL, error);
}

static bool mentions_step(const char *const *words) {
    while (*words && g_ascii_strncasecmp(*words, "step=", strlen("step=")) != 0) {
        words++;
    }
    return *words != NULL;
}

Row *dataset_observe(const DataTarget *target, const char *const *words, size_t number,
                     bool *filled, GError **error) {
    g_auto(OpenData) self = {0};
    if (!open_data(&self, target, target->with_step || mentions_step(words), error)) {
        return NULL;
    }
    g_auto(Draft) draft = draft_new(self.study, self.table);
    if (!draft_read(&draft, words, error) || (number == 0 && !check_design(&draft, error))) {
        return NULL;
    }
    const Row *pending = number ? pending_with_number(&self, &draft, number, error)
                                : pending_with_design(self.data, &draft);
    if (number && !pending) {
        return NULL;
    }
    if (pending) {
        draft_complete(&draft, pending);
    } else if (!draft.given[step_column(self.study)]) {
        draft.values[step_column(self.study)] = (double)dataset_next_step(self.data);
    }
    Row row = draft_row(&draft, pending ? pending->number : self.data->last_number + 1);
    *filled = pending != NULL;
    return check_row(&self, &draft, &row, pending, error) &&
                   (pending ? fill : append)(&self, &draft, &row, error)
               ? row_copy(&row, self.data->designs, self.data->outputs)
               : NULL;
}

bool dataset_add_pending(const DataTarget *target, const double *designs, size_t count,
                         size_t last_number, GError **error) {
    g_auto(OpenData) self = {0};
    if (!open_data(&self, target, target->with_step, error)) {
        return false;
    }
    if (self.data->last_number != last_number) {
        return fault(error, BOED_FAILED,
                     "%s gained or lost rows during the search, so no pending row was added; run "
                     "the command again",
                     target->path);
    }
    const size_t variables = self.data->designs, step = step_column(self.study);
    g_auto(Draft) draft = draft_new(self.study, self.table);
    for (size_t k = variables; k < step; k++) {
        draft.awaited[k] = true;
    }
    g_autoptr(GString) lines = g_string_new(self.lead);
    g_autofree Row *rows = g_new(Row, count);
    for (size_t i = 0; i < count; i++) {
        memcpy(draft.values, designs + i * variables, variables * sizeof(double));
        draft.values[step] = (double)(dataset_next_step(self.data) + i);
        rows[i] = draft_row(&draft, last_number + i + 1);
        rows[i].design = (double *)designs + i * variables;
        g_autofree char *line = draft_line(&draft, rows[i].number);
        g_string_append(lines, line);
    }
    const size_t end = strlen(self.found);
    return rewrite(&self, &(TextEdit){end, end, lines->str}, 1, rows, count, error);
}
