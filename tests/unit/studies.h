/* Small studies for unit tests, and a comparison of numbers. */
#pragma once

#include "study/study.h"

#include <math.h>
#include <string.h>

/* `tolerance` is relative, and absolute for an expected value below `floor`. */
#define assert_close_above(found, expected, tolerance, floor)                                      \
    g_assert_cmpfloat_with_epsilon(found, expected, (tolerance)*fmax(fabs(expected), floor))
#define assert_close(found, expected, tolerance)                                                   \
    assert_close_above(found, expected, tolerance, 1e-300)

static inline Study *study_of(const char *parameters, const char *design, const char *outputs) {
    g_autofree char *text = g_strdup_printf("[parameters]\n%s\n[design]\n%s\n[outputs]\n%s",
                                            parameters, design, outputs);
    g_autoptr(GError) error = NULL;
    Document *document = document_parse(text, "test.ini", &error);
    Study *study = document ? study_new(document, ".", &error) : NULL;
    g_assert_no_error(error);
    return study;
}

static inline void assert_refused(const GError *error, const char *words) {
    g_assert_error(error, FAULT, BOED_INVALID);
    if (!strstr(error->message, words)) {
        g_error("'%s' is not in '%s'", words, error->message);
    }
}

/* Evenly spread over the powers of ten from `low` to `high`. */
static inline double random_magnitude(GRand *random, double low, double high) {
    return pow(10, g_rand_double_range(random, low, high));
}
