/* Which design variable the data are plotted against, and which one gives each curve. */
#pragma once

#include "loop/campaign.h"

enum { MOST_CURVES = 12 };
#define NO_VARIABLE SIZE_MAX

/* A variable here is a design variable, or after the last of them, the step. */
typedef struct {
    size_t along;  /* The one that varies most among the rows. */
    size_t second; /* The next, if it has few values; or NO_VARIABLE. */
    /* The first row at each of its values, rising. With no second, the first row, if any. */
    GPtrArray *series;
    /* Whether nothing but `along` varies within a series, so that a curve can run through it. */
    bool is_curve;
    bool is_endless; /* Some row is at infinity along it, where an axis has no place. */
} Arrangement;

Arrangement arrangement_new(const Campaign *campaign);
void arrangement_clear(Arrangement *self);

double row_value(const Campaign *campaign, const Row *row, size_t variable);
/* Which series a row belongs to. */
size_t arrangement_series(const Arrangement *self, const Campaign *campaign, const Row *row);
