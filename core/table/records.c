#include "table/records.h"

#include "base/limit.h"
#include "base/text.h"

#include <csv.h>
#include <string.h>

typedef struct {
    Record *record;
    GStringChunk *store;
    struct csv_parser parser;
    bool ended;
} Reader;

static void add_cell(void *bytes, size_t count, void *context) {
    Reader *self = context;
    GPtrArray *cells = self->record->cells;
    /* libcsv gives NULL for nothing at all, and text for a pair of quotes. */
    if ((!bytes && csv_get_delim(&self->parser) == ' ') || cells->len > MAX_CELLS) {
        return;
    }
    g_ptr_array_add(cells,
                    count ? text_trim(g_string_chunk_insert_len(self->store, bytes, (gssize)count))
                          : (char *)"");
}

static void end_record(G_GNUC_UNUSED int terminator, void *context) {
    ((Reader *)context)->ended = true;
}

static int is_blank(unsigned char character) {
    return character == ' ';
}

static int is_nothing(G_GNUC_UNUSED unsigned char character) {
    return false;
}

Record *record_read(const char **text, size_t line, size_t max_lines, char separator,
                    GStringChunk *store) {
    Record *self = g_new(Record, 1);
    *self = (Record){.start = *text, .line = line, .cells = g_ptr_array_new()};
    Reader reader = {.record = self, .store = store};
    csv_init(&reader.parser, CSV_REPALL_NL | CSV_EMPTY_IS_NULL);
    csv_set_delim(&reader.parser, (unsigned char)separator);
    csv_set_space_func(&reader.parser, separator == ' ' ? is_nothing : is_blank);
    do {
        const size_t length = strcspn(*text, "\n");
        /* libcsv grows its buffer by a fixed amount at a time. */
        csv_set_blk_size(&reader.parser, length + csv_get_buffer_size(&reader.parser) + 2);
        csv_parse(&reader.parser, *text, length, add_cell, end_record, &reader);
        csv_parse(&reader.parser, "\n", 1, add_cell, end_record, &reader);
        *text += length + ((*text)[length] != '\0');
        self->lines++;
    } while (!reader.ended && **text && self->lines < max_lines);
    self->unclosed = !reader.ended;
    csv_fini(&reader.parser, add_cell, NULL, &reader);
    csv_free(&reader.parser);
    return self;
}

void record_free(Record *self) {
    if (!self) {
        return;
    }
    g_ptr_array_unref(self->cells);
    g_free(self);
}

const char *record_cell(const Record *self, size_t index) {
    return index < self->cells->len ? self->cells->pdata[index] : "";
}

void record_write_cell(GString *line, const char *cell, char separator) {
    /* A spreadsheet may be set to split at any of these. */
    const bool splits =
        strchr(cell, separator) || strpbrk(cell, "\";\t") || (separator == ' ' && !*cell);
    if (!splits) {
        g_string_append(line, cell);
        return;
    }
    const size_t start = line->len, size = csv_write(NULL, 0, cell, strlen(cell));
    g_string_set_size(line, start + size);
    csv_write(line->str + start, size, cell, strlen(cell));
}
