/* Lines a table's rows up with its header. */
#pragma once

#include "table/table.h"

/* Sets `row_names`, and refuses a row whose numbers would be misread. */
bool table_align(Table *self, GError **error);
