#include "study/draft.h"

#include "base/file.h"
#include "base/text.h"
#include "study/design_cell.h"
#include "study/long_format.h"
#include "table/heading.h"

#include <string.h>

/* What is typed follows no file's notation. */
static const Notation TYPED = {0};

static void draft_cell_clear(void *cell) {
    g_free(((DraftCell *)cell)->text);
}

Draft draft_new(const Sheet *sheet) {
    const size_t designs = sheet->study->space.count;
    const Draft self = {.sheet = sheet,
                        .design = g_new(double, designs),
                        .cells = g_array_new(FALSE, FALSE, sizeof(DraftCell)),
                        .others = g_new0(char *, sheet->table->header->cells->len)};
    g_array_set_clear_func(self.cells, draft_cell_clear);
    for (size_t k = 0; k < designs; k++) {
        self.design[k] = NAN;
    }
    return self;
}

void draft_clear(Draft *self) {
    for (guint i = 0; i < self->sheet->table->header->cells->len; i++) {
        g_free(self->others[i]);
    }
    g_free(self->others);
    g_free(self->design);
    g_array_unref(self->cells);
}

static bool refuse_twice(const char *name, GError **error) {
    return refuse(error, NULL, "%s is given twice", excerpt(name).text);
}

static bool read_design(Draft *self, size_t index, const char *text, GError **error) {
    const Space *space = &self->sheet->study->space;
    const Variable *variable = &space->variables[index];
    const char *name = space->names[index];
    if (!isnan(self->design[index])) {
        return refuse_twice(name, error);
    }
    return variable->named
               ? variable_parse(variable, name, text, NULL, &self->design[index], error)
               : design_cell_read(variable, name, &TYPED, text, NULL, &self->design[index], error);
}

static bool read_output(Draft *self, size_t index, size_t column, const char *text,
                        GError **error) {
    const Outputs *outputs = &self->sheet->study->outputs;
    const Table *table = self->sheet->table;
    DraftCell cell = {.output = index, .column = column};
    for (size_t i = 0; i < self->cells->len; i++) {
        cell.turn += draft_cell(self, i)->output == index && draft_cell(self, i)->column == column;
    }
    if (cell.turn >= (column == NO_COLUMN ? table->replicates : 1)) {
        return refuse_twice(outputs->names[index], error);
    }
    if (!output_cell_read(&outputs->each[index], outputs->names[index], &TYPED, text, NULL,
                          &cell.reading, error)) {
        return false;
    }
    cell.text = output_cell_respell(&outputs->each[index], &table->notation, cell.reading, text);
    g_array_append_val(self->cells, cell);
    return true;
}

/* A value given by its column's heading. Those of long format wait in `others` for each other. */
static bool read_column(Draft *self, size_t column, const char *text, GError **error) {
    const Study *study = self->sheet->study;
    const Use *use = table_wants(self->sheet->table, column);
    if (use && use->wanted < study->space.count) {
        return read_design(self, use->wanted, text, error);
    }
    if (use && !study->long_format) {
        return read_output(self, use->wanted - study->space.count, column, text, error);
    }
    if (self->others[column]) {
        return refuse_twice(record_cell(self->sheet->table->header, column), error);
    }
    self->others[column] = use ? g_strdup(text) : cell_of_text(text);
    return true;
}

/* The design variables, the outputs, the step, and then the file's headings. */
static GPtrArray *known_names(const Sheet *sheet) {
    const Study *study = sheet->study;
    GPtrArray *names = g_ptr_array_new();
    for (size_t k = 0; k < study->space.count + study->outputs.count; k++) {
        g_ptr_array_add(names, k < study->space.count
                                   ? study->space.names[k]
                                   : study->outputs.names[k - study->space.count]);
    }
    g_ptr_array_add(names, (char *)"step");
    for (size_t i = 0; i < sheet->table->header->cells->len; i++) {
        const Use *use = table_wants(sheet->table, i);
        const char *heading =
            use && use->wanted == step_column(study) ? "" : record_cell(sheet->table->header, i);
        /* A hint should not list a name twice. */
        const size_t ours = study->space.count + study->outputs.count;
        g_ptr_array_add(names, name_index(heading, (const char *const *)names->pdata, ours) < ours
                                   ? (char *)""
                                   : (char *)heading);
    }
    return names;
}

/* A heading may be typed with _ for its spaces, and without its unit. */
static size_t find_name(const char *name, const GPtrArray *names, size_t first_heading) {
    size_t index = heading_find(name, (const char *const *)names->pdata, names->len);
    for (size_t i = first_heading; index == names->len && i < names->len; i++) {
        g_auto(Heading) heading = heading_parse(names->pdata[i]);
        index = heading_find(name, (const char *const *)&heading.name, 1) == 0 ? i : index;
    }
    return index;
}

static bool read_word(Draft *self, const char *word, const GPtrArray *names, GError **error) {
    if (!g_utf8_validate(word, -1, NULL) || strpbrk(word, "\r\n") ||
        strchr(word, UNFINISHED_MARK)) {
        return refuse(error, NULL, "'%s' must be one line of UTF-8 text", excerpt(word).text);
    }
    g_auto(GStrv) sides = g_strsplit(word, "=", 2);
    if (g_strv_length(sides) != 2 || !*text_trim(sides[0])) {
        return refuse(error, NULL, "expected NAME=VALUE, but found '%s'%s", excerpt(word).text,
                      strpbrk(word, "<>") ? "; a limit also takes the =, as in 'conc=<0.5'" : "");
    }
    const char *name = sides[0], *text = text_trim(sides[1]);
    const size_t designs = self->sheet->study->space.count,
                 step = designs + self->sheet->study->outputs.count;
    const size_t index = find_name(name, names, step + 1);
    if (index == names->len) {
        return refuse_unknown(error, NULL, "column", name, (const char *const *)names->pdata,
                              names->len);
    }
    if (index == step) {
        return self->step ? refuse_twice(name, error)
                          : step_cell_read(&TYPED, text, NULL, &self->step, error);
    }
    if (index > step) {
        return read_column(self, index - step - 1, text, error);
    }
    return index < designs ? read_design(self, index, text, error)
                           : read_output(self, index - designs, NO_COLUMN, text, error);
}

static bool read_name_and_value(Draft *self, GError **error) {
    const Study *study = self->sheet->study;
    const size_t *columns = self->sheet->table->columns;
    g_autofree char *name = g_steal_pointer(&self->others[columns[names_column(study)]]);
    g_autofree char *value = g_steal_pointer(&self->others[columns[values_column(study)]]);
    if (!name || !value) {
        return (!name && !value) ||
               refuse(error, NULL, "give both %s and %s, or simply %s=VALUE", study->long_format[0],
                      study->long_format[1], study->outputs.names[0]);
    }
    const size_t output = output_named(study, name);
    return output == NO_OUTPUT
               ? refuse_unknown(error, NULL, "output", name,
                                (const char *const *)study->outputs.names, study->outputs.count)
               : read_output(self, output, NO_COLUMN, value, error);
}

bool draft_read(Draft *self, const char *const *words, GError **error) {
    g_autoptr(GPtrArray) names = known_names(self->sheet);
    for (; *words; words++) {
        if (!read_word(self, *words, names, error)) {
            return false;
        }
    }
    return !self->sheet->study->long_format || read_name_and_value(self, error);
}

void draft_fill(Draft *self, Reading reading) {
    const Outputs *outputs = &self->sheet->study->outputs;
    g_autofree bool *given = g_new0(bool, outputs->count);
    for (size_t i = 0; i < self->cells->len; i++) {
        given[draft_cell(self, i)->output] = true;
    }
    for (size_t k = 0; k < outputs->count; k++) {
        if (!given[k]) {
            const DraftCell cell = {k, NO_COLUMN, 0, reading,
                                    output_cell_text(&outputs->each[k], &TYPED, reading)};
            g_array_append_val(self->cells, cell);
        }
    }
}
