/* Lines a table's rows up with its header. */
#pragma once

#include "study/table.h"

/* Sets `row_names`, and refuses a row whose numbers would be misread. */
bool layout_settle(Table *self, GError **error);
