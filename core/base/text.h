/* Text files as people save them. */
#pragma once

#include "base/fault.h"

/* How a file spells its text. */
typedef struct {
    const char *encoding; /* As iconv calls it. */
    const char *line_end;
    size_t length; /* Of the bytes that count: all but what an interrupted append left. */
} TextForm;

/* A file's contents as UTF-8 with "\n" line ends, whatever its encoding. `what` names it in errors:
 * "study file". */
char *text_read(const char *path, const char *what, GError **error);
/* The same, for the bytes of the file `name`. */
char *text_decode(GBytes *bytes, const char *name, TextForm *form, GError **error);
/* The reverse. NULL if the encoding lacks one of the characters. */
GBytes *text_encode(const char *text, const TextForm *form);

/* New text for the part of a decoded text from `start` up to `end`. */
typedef struct {
    size_t start, end;
    const char *text;
} TextEdit;
/* The `bytes` that `text` was decoded from, with these edits, which are in order, and every other
 * byte as it was. NULL if the encoding lacks one of the characters. */
GBytes *text_edit(GBytes *bytes, const TextForm *form, const char *text, const TextEdit *edits,
                  size_t count);

/* These take UTF-8, and count Unicode's spaces, visible or not. `text_trim` works in place. */
const char *text_skip_space(const char *text);
char *text_trim(char *text);
/* Whether it has no control characters, such as tabs and line ends. */
bool text_is_printable(const char *text);

/* Reads true, no, 1 and the like. False for any other text. */
bool text_read_flag(const char *text, bool *flag);
