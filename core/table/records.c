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

static void start_parser(struct csv_parser *parser, char separator) {
    csv_init(parser, CSV_REPALL_NL | CSV_EMPTY_IS_NULL);
    csv_set_delim(parser, (unsigned char)separator);
    csv_set_space_func(parser, separator == ' ' ? is_nothing : is_blank);
}

Record *record_read(const char **text, size_t line, size_t max_lines, char separator,
                    GStringChunk *store) {
    Record *self = g_new(Record, 1);
    *self = (Record){.start = *text, .line = line, .cells = g_ptr_array_new()};
    Reader reader = {.record = self, .store = store};
    start_parser(&reader.parser, separator);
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

/* libcsv tells no positions, so it is fed a byte at a time. */
GArray *record_spans(const Record *self, char separator) {
    GArray *spans = g_array_new(FALSE, FALSE, sizeof(CellSpan));
    g_autoptr(GPtrArray) cells = g_ptr_array_new();
    g_autoptr(GStringChunk) store = g_string_chunk_new(256);
    Reader reader = {.record = &(Record){.cells = cells}, .store = store};
    start_parser(&reader.parser, separator);
    CellSpan span = {self->start, NULL};
    for (const char *next = self->start; !reader.ended; next++) {
        csv_parse(&reader.parser, *next ? next : "\n", 1, add_cell, end_record, &reader);
        reader.ended |= !*next;
        if (cells->len > spans->len) {
            span.start = MIN(span.start + strspn(span.start, " "), next);
            for (span.end = next; span.end > span.start && span.end[-1] == ' ';) {
                span.end--;
            }
            g_array_append_val(spans, span);
            span.start = next + 1;
        }
    }
    csv_free(&reader.parser);
    return spans;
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
