/* The words of a study's text. */
#pragma once

#include <stddef.h>

/* The length of the name that starts the UTF-8 `text`, or 0 if none does. */
size_t name_scan(const char *text);
/* The length, with its quotes, of the quoted text that starts `text`, or 0 if none does. */
size_t quoted_scan(const char *text);
