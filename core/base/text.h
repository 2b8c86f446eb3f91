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

/* These take UTF-8, and count Unicode's spaces, visible or not. `text_trim` works in place. */
const char *text_skip_space(const char *text);
char *text_trim(char *text);
