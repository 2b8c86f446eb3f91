/* Reads a CSV file, however it was saved. */
#pragma once

#include "table/table.h"

/* `text` and `name` must outlive the table. */
Table *table_parse(const char *text, const char *name, const Wanted *wanted, GError **error);
