/* The format of a field in a template, as in {x:10.4f}, and what it does to the values. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    char text[16]; /* For printf. Empty for full precision. */
    size_t width;  /* 0 if it sets none. */
} Format;

/* Reads the `length` bytes after the colon. False if they are no format. */
bool format_read(Format *self, const char *text, size_t length);
void format_append(const Format *self, double value, GString *text);

/* Each takes typical values in rising order. If the format spoils them, it appends how and what to
 * do, to follow the field's name. */
bool format_overflows(const Format *self, const double *values, size_t count, GString *why);
bool format_rounds_away(const Format *self, const double *values, size_t count, GString *why);
