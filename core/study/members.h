/* The members of an array: x1, x2 and x3 of the key "x[3]". */
#pragma once

#include <glib.h>

/* The size of the array that `key` declares, if `name` is one of its members; else 0. */
size_t array_size_if_member(const char *key, const char *name);
/* Members count from 1. */
char *member_name(const char *key, size_t member);
/* The array's `value`, with the member's name wherever the array's stands alone. */
char *member_value(const char *key, size_t member, const char *value);
