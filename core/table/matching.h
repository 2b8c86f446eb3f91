/* Gives each wanted name its columns of the header. */
#pragma once

#include "table/table.h"

/* Sets the table's columns, uses and replicates, and refuses it if a name has none. For `declared`
 * see Wanted. */
bool table_match_columns(Table *table, GHashTable *declared, GError **error);
