/* Numbers as text. */
#pragma once

#include <glib.h>

/* The shortest text that reads back as exactly this number. */
typedef struct {
    char text[32];
} NumberText;
NumberText number_text(double value);
/* Roughly, in a fitting unit: "40 ms", "3 min". */
NumberText duration_text(double seconds);
/* Reads the unsigned decimal number that starts `text`, and returns its length, or 0 if none. */
size_t number_scan(const char *text, double *value);

/* "a = 1, b = 2.5", with every digit. */
char *values_text(char *const *names, const double *values, size_t count);
