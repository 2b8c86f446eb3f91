/* One page that tells where a study stands. */
#pragma once

#include "report/sections/sections.h"

/* HTML that refers to nothing outside itself. */
char *report_page(const Overview *self, const Context *context);
