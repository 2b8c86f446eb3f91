/* Gathers the rows of a file in long format into experiments. Among the rows with one design and
 * step, the first of each output make one experiment, the second ones another, and so on. */
#pragma once

#include "study/sheet.h"

/* Sets the rows' experiments, and their steps if the file has none, and sorts the cells. */
bool sheet_group(Sheet *sheet, GError **error);
