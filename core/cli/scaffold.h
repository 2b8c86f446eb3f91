/* The files of a new plugin, made from sdk/templates. */
#pragma once

#include "runtime/plugin.h"

typedef enum { LANGUAGE_C, LANGUAGE_FORTRAN, LANGUAGE_PYTHON, LANGUAGE_COUNT } Language;

typedef struct {
    boed_kind kind;
    const char *name; /* A plain name: also the folder's. */
    Language language;
} Scaffold;

/* Makes the folder, which must not exist, and returns the paths of its files: first the one to
 * edit. A failure leaves nothing behind. */
GStrv scaffold_write(const Scaffold *self, GError **error);
