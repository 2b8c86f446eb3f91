#include "study/observe.h"

#include "base/file.h"
#include "study/placement.h"

#include <string.h>

/* The data file, locked and read. */
typedef struct {
    LockedFile *file;
    TextForm form;
    char *found; /* The file's text. */
    char *lead;  /* What must come before a new row. */
    char *text;  /* Those two, which the sheet is read from. */
    Sheet *sheet;
    Dataset *data;
    char *revised_text; /* The same two once it is revised. */
    Sheet *revised;
} OpenData;

static void open_data_clear(OpenData *self) {
    sheet_free(self->revised);
    g_free(self->revised_text);
    dataset_free(self->data);
    sheet_free(self->sheet);
    g_free(self->text);
    g_free(self->lead);
    g_free(self->found);
    locked_file_free(self->file);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(OpenData, open_data_clear)

/* The end of an open line, and a header if there is none. */
static char *lead_for(const Study *study, const char *text, bool with_step) {
    const char *line_end = *text && !g_str_has_suffix(text, "\n") ? "\n" : "";
    g_autofree char *header = *text_skip_space(text) ? NULL : columns_header(study, with_step);
    return g_strconcat(line_end, header, NULL);
}

static bool open_data(OpenData *self, const DataTarget *target, bool with_step, GError **error) {
    self->file = locked_file_open(target->path, error);
    self->found =
        self->file ? text_decode(self->file->contents, target->path, &self->form, error) : NULL;
    if (!self->found) {
        return false;
    }
    self->lead = lead_for(target->study, self->found, with_step);
    self->text = g_strconcat(self->found, self->lead, NULL);
    self->sheet = sheet_parse(target->study, self->text, target->path, error);
    self->data = self->sheet ? dataset_from_sheet(self->sheet, error) : NULL;
    return self->data != NULL;
}

/* Reads the file as it is about to be: the new cells must be exact, and the others unchanged. */
static bool read_back(OpenData *self, const Revision *revision, GError **error) {
    const char *path = self->sheet->table->name;
    self->revised = sheet_parse(self->sheet->study, self->revised_text, path, error);
    g_autoptr(Dataset) after = self->revised ? dataset_from_sheet(self->revised, error) : NULL;
    if (!after) {
        g_prefix_error(error, "the row was not added, as it would leave the file unreadable: ");
        return false;
    }
    return revision_holds(revision, self->revised) ||
           refuse(error, path,
                  "the row was not added, as the file's layout would change its meaning; %s",
                  doses_are_flagged(&self->sheet->doses)
                      ? "a measurement must have 0 for MDV and EVID"
                      : "give every column a name in the header");
}

static bool refuse_encoding(const OpenData *self, GError **error) {
    return refuse(error, self->file->path,
                  "the file's encoding, %s, cannot hold the row's text; save the file as UTF-8",
                  self->form.encoding);
}

static GBytes *encoded_mark(const OpenData *self) {
    return text_encode((char[]){UNFINISHED_MARK, '\0'}, &self->form);
}

static bool append(OpenData *self, const Revision *revision, const char *line, GError **error) {
    self->revised_text = g_strconcat(self->text, line, NULL);
    g_autoptr(GBytes) lead_bytes = text_encode(self->lead, &self->form);
    g_autoptr(GBytes) line_bytes = text_encode(line, &self->form);
    g_autoptr(GBytes) mark = encoded_mark(self);
    return read_back(self, revision, error) &&
           ((lead_bytes && line_bytes) || refuse_encoding(self, error)) &&
           locked_file_append(self->file, self->form.length, lead_bytes, line_bytes, mark, error);
}

static bool rewrite(OpenData *self, const Revision *revision, const GArray *edits, GError **error) {
    g_autoptr(GBytes) bytes = text_edit(self->file->contents, &self->form, self->found,
                                        (const void *)edits->data, edits->len);
    if (!bytes) {
        return refuse_encoding(self, error);
    }
    TextForm form;
    self->revised_text = text_decode(bytes, self->file->path, &form, error);
    g_autoptr(GBytes) line_end = text_encode("\n", &self->form);
    g_autoptr(GBytes) mark = encoded_mark(self);
    return self->revised_text && read_back(self, revision, error) &&
           locked_file_rewrite(self->file, self->form.length, bytes, line_end, mark, error);
}

/* Only a single line can be appended so that it is there whole or not at all. */
static bool save(OpenData *self, const Revision *revision, GError **error) {
    g_autoptr(GArray) edits = revision_edits(revision, self->text);
    g_autofree char *lines = revision_lines(revision);
    const size_t added = self->sheet->rows->len - self->data->last_number;
    if (edits->len == 0 && added == 1) {
        return append(self, revision, lines, error);
    }
    g_autofree char *ending = g_strconcat(added ? self->lead : "", lines, NULL);
    const TextEdit edit = {strlen(self->found), strlen(self->found), ending};
    g_array_append_val(edits, edit);
    return rewrite(self, revision, edits, error);
}

static bool mentions_step(const char *const *words) {
    while (*words && g_ascii_strncasecmp(*words, "step=", strlen("step=")) != 0) {
        words++;
    }
    return *words != NULL;
}

static bool check_outputs(const Draft *draft, Placement placement, GError **error) {
    bool any = false;
    for (size_t i = 0; i < draft->cells->len; i++) {
        any |= placement.experiment != NEW_EXPERIMENT ||
               !reading_is_missing(draft_cell(draft, i)->reading);
    }
    return any || refuse(error, NULL, "no output is given; add %s=VALUE",
                         draft->sheet->study->outputs.names[0]);
}

/* The replicates of the experiment that has this row. It may have none left, if NA replaced them.
 */
static GPtrArray *rows_written(const Sheet *sheet, size_t row) {
    GPtrArray *rows = g_ptr_array_new_with_free_func((GDestroyNotify)row_free);
    for (size_t next = 0; next < sheet->cells->len;) {
        if (sheet_experiment(sheet, next) == sheet_row(sheet, row)->experiment) {
            g_ptr_array_add(rows, row_from_sheet(sheet, &next));
        } else {
            next++;
        }
    }
    if (rows->len == 0) {
        g_ptr_array_add(rows, row_of_nothing(sheet, row));
    }
    return rows;
}

bool dataset_observe(const DataTarget *target, const char *const *words, size_t number,
                     Observation *observation, GError **error) {
    g_auto(OpenData) self = {0};
    if (!open_data(&self, target, target->with_step || mentions_step(words), error)) {
        return false;
    }
    const Study *study = target->study;
    g_auto(Draft) draft = draft_new(self.sheet);
    Placement placement = {0};
    if (!draft_read(&draft, words, error) || !placement_find(&draft, number, &placement, error) ||
        !check_outputs(&draft, placement, error)) {
        return false;
    }
    /* Or else a later row with this design would be taken for part of this experiment. */
    if (study->long_format && placement.experiment == NEW_EXPERIMENT &&
        !sheet_has_steps(self.sheet) && (study->outputs.correlation || target->with_step)) {
        draft_fill(&draft, (Reading){.value = NAN});
    }
    g_auto(Revision) revision = revision_new(self.sheet);
    size_t row = 0;
    if (!placement_write(placement, &draft, dataset_next_step(self.data), &revision, &row, error) ||
        !save(&self, &revision, error)) {
        return false;
    }
    *observation = (Observation){.rows = rows_written(self.revised, row),
                                 .number = row + 1,
                                 .place = table_place(self.revised->table, row),
                                 .filled = placement.experiment != NEW_EXPERIMENT,
                                 .notes = g_ptr_array_ref(self.data->notes)};
    return true;
}

void observation_clear(Observation *self) {
    g_clear_pointer(&self->rows, g_ptr_array_unref);
    g_clear_pointer(&self->notes, g_ptr_array_unref);
    g_free(self->place);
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
    g_auto(Draft) draft = draft_new(self.sheet);
    g_auto(Revision) revision = revision_new(self.sheet);
    draft_fill(&draft, (Reading){.value = NAN, .awaited = true});
    for (size_t i = 0, row = 0; i < count; i++) {
        memcpy(draft.design, designs + i * self.data->designs, self.data->designs * sizeof(double));
        if (!placement_write((Placement){NEW_EXPERIMENT, 0}, &draft,
                             dataset_next_step(self.data) + i, &revision, &row, error)) {
            return false;
        }
    }
    return save(&self, &revision, error);
}
