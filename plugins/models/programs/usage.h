/* Whether a script reads or writes a file that it names, as far as the text around the name shows.
 */
#pragma once

#include <stddef.h>

/* Flags, since a script may do both. Neither is set if the text does not show. */
enum { USAGE_READS = 1, USAGE_WRITES = 2 };

/* The name is the `length` bytes of `text` from `start`. */
unsigned usage_at(const char *text, size_t start, size_t length);
