/* Reads a CSV file, however it was saved. */
#pragma once

#include "table/table.h"

/* `text` and `name` must outlive the table. */
Table *table_parse(const char *text, const char *name, const Wanted *wanted, GError **error);
/* The same, with another limit than MAX_ROWS. */
Table *table_parse_up_to(const char *text, const char *name, const Wanted *wanted, size_t most_rows,
                         GError **error);
