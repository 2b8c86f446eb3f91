/* What a row measured, as text and as JSON. */
#pragma once

#include "cli/print/json.h"

/* "conc <= 0.5 mg/L, rate = pending". With `digits` of 0, numbers keep all theirs. An output that
 * was not measured is left out, unless `all` are wanted. */
char *readings_text(const Study *study, const Row *row, int digits, bool all);
/* Adds `observed`; and if some of those are only limits, `censored`, with their sides. */
void json_add_readings(json_t *object, const Study *study, const Row *row);
