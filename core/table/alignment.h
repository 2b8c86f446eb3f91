/* Lines a table's rows up with its header. */
#pragma once

#include "table/table.h"

/* Drops a label such as "Data:" from the header, if the rows have no cell for it. */
void table_drop_label(Table *self);
/* Sets `row_names`, and refuses a row whose numbers would be misread. */
bool table_align(Table *self, GError **error);
