/* Finds a table's header among titles and notes, and with it the separator. */
#pragma once

#include "table/table.h"

/* Sets the table's header and separator, and says whether that line has every name that is needed.
 * `freely` lets headings have units and the like: see table/heading.h. */
bool header_find(Table *table, const char *text, bool freely);
