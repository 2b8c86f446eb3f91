/* The end of a line such as "conc at hours = 24, dose = 400". */
#pragma once

#include "base/fault.h"

/* Sets `at` to where the word `at` follows an expression, or to NULL. Elsewhere in a line, it is
 * a name like any other. */
bool at_clause_find(const char *text, const char *place, const char **at, GError **error);
/* The text's parts between the commas that are outside brackets and quotes, trimmed. Free the list
 * with g_strfreev. */
char **assignments_split(const char *text);
