/* Numbers as other people's programs read and print them. */
#pragma once

#include <boed/model.h>
#include <glib.h>

/* Appends text that reads back as exactly `value`. A whole number has no decimal point. */
void numbers_append(GString *text, double value);

/* How many numbers `line` holds, or 0 if it holds anything else. Stores the first `room` of them.
 * They may be in any of Fortran's forms, and a field of asterisks is NaN. */
size_t numbers_read(const char *line, double *values, size_t room);

/* Whether `line`, which numbers_read found to hold `count` numbers, has a number for every output,
 * and not all of them NaN: the host knows which matter, as in a sweep. If not, appends the reason
 * to `why`, to follow "it printed " or the like. */
bool numbers_accept(const boed_setup *setup, const char *line, const double *values, size_t count,
                    GString *why);
