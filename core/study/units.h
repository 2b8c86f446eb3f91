/* The [units] section. Units are shown and compared, never converted. */
#pragma once

#include "study/document.h"

/* A table from each name that has a unit to that unit. `declared` has the study's names as keys. */
GHashTable *units_read(const Document *document, GHashTable *declared, GError **error);
