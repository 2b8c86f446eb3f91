/* The units that a table gives, in its headings or in a row below them. */
#pragma once

#include "table/table.h"

/* Takes any row of units out of the rows, and refuses units that differ from the rules'. */
bool table_take_units(Table *self, GError **error);
/* Refuses the unit that a file gives for `name`, if it differs from the study's. Either may be
 * NULL. Spaces do not matter, and "ug/l" is the same as it is with a micro sign and a capital. */
bool unit_check(const char *name, const char *found, const char *wanted, const char *place,
                GError **error);
