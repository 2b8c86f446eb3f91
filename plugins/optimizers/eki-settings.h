/* The options of `eki`. */
#pragma once

#include <boed/optimizer.h>
#include <glib.h>

extern const boed_option eki_options[];

/* A number that is NaN, or a list that is empty, is to be chosen from the problem. */
typedef struct {
    size_t members, most_steps;
    double alpha, ceiling, end_time, inflation, inflation_rate, tolerance;
    bool stop_on_stall, stay_inside, random_start;
    /* In the design's own units: one number for each variable, or for each variable and member. */
    GArray *center, *covariance, *start;
} Settings;

boed_status settings_create(const boed_setup *setup, void **self);
void settings_destroy(void *self);
