/* Text files as people save them, and numbers as text. */
#pragma once

#include "study/fault.h"

/* The shortest text that reads back as exactly this number. */
typedef struct {
    char text[32];
} NumberText;
NumberText number_text(double value);
/* Reads the unsigned decimal number that starts `text`, and returns its length, or 0 if none. */
size_t number_scan(const char *text, double *value);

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

/* Replaces a file whole or not at all, through any symbolic link. Devices and pipes are written. */
bool file_write(const char *path, const void *bytes, size_t count, GError **error);
