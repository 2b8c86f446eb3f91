/* Text files as people save them, and numbers as text. */
#pragma once

#include "study/fault.h"

/* The shortest text that reads back as exactly this number. */
typedef struct {
    char text[32];
} NumberText;
NumberText number_text(double value);

/* A file's contents as UTF-8 with "\n" line ends, whatever its encoding. `what` names it in errors:
 * "study file". */
char *text_read(const char *path, const char *what, GError **error);

/* Replaces a file whole or not at all, through any symbolic link. Devices and pipes are written. */
bool file_write(const char *path, const void *bytes, size_t count, GError **error);
