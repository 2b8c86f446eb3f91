/* Finds a table's header among titles and notes, and with it the separator. */
#pragma once

#include "table/table.h"

/* Sets the table's header, columns and separator. */
bool header_find(Table *table, const char *text, const Wanted *wanted, GError **error);
