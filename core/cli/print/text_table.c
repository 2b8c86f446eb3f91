#include "cli/print/text_table.h"

#include "cli/print/console.h"

TextTable *text_table_new(size_t text_columns) {
    TextTable *self = g_new(TextTable, 1);
    *self = (TextTable){g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref),
                        text_columns};
    text_table_row(self);
    return self;
}

void text_table_free(TextTable *self) {
    if (self) {
        g_ptr_array_unref(self->rows);
        g_free(self);
    }
}

void text_table_row(TextTable *self) {
    g_ptr_array_add(self->rows, g_ptr_array_new_with_free_func(g_free));
}

void text_table_cell(TextTable *self, const char *text) {
    g_ptr_array_add(self->rows->pdata[self->rows->len - 1], g_utf8_make_valid(text, -1));
}

void text_table_cells(TextTable *self, const char *const *texts, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text_table_cell(self, texts[i]);
    }
}

void text_table_labels(TextTable *self, const Study *study, char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++) {
        g_autofree char *label = study_label(study, names[i]);
        text_table_cell(self, label);
    }
}

void text_table_print(const TextTable *self) {
    const size_t columns = ((const GPtrArray *)self->rows->pdata[0])->len;
    g_autofree int *widths = g_new0(int, columns);
    for (size_t row = 0; row < self->rows->len; row++) {
        const GPtrArray *cells = self->rows->pdata[row];
        for (size_t i = 0; i < MIN(cells->len, columns); i++) {
            widths[i] = MAX(widths[i], (int)g_utf8_strlen(cells->pdata[i], -1));
        }
    }
    for (size_t row = 0; row < self->rows->len; row++) {
        const GPtrArray *cells = self->rows->pdata[row];
        g_autoptr(GString) line = g_string_new(NULL);
        for (size_t i = 0; i < MIN(cells->len, columns); i++) {
            const int padding = widths[i] - (int)g_utf8_strlen(cells->pdata[i], -1);
            const bool left = i < self->text_columns;
            g_string_append_printf(line, "%*s%s%*s  ", left ? 0 : padding, "",
                                   (const char *)cells->pdata[i], left ? padding : 0, "");
        }
        print("%s%s%s\n", row ? "" : bold(), g_strchomp(line->str), row ? "" : plain());
    }
}
