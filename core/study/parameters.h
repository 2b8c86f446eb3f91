/* The [parameters] section. */
#pragma once

#include "probability/prior.h"
#include "study/declaration.h"

/* Reads [parameters] into a zeroed prior; `taken` is as in declarations_read. */
bool prior_read(Prior *self, const Document *document, GHashTable *taken, GError **error);
/* Refuses the name of a fixed() parameter, where only an unknown one makes sense. */
bool prior_check_unknown(const Prior *self, const char *name, const char *place, GError **error);
