/* Tells a program that no input can make work from one that fails on some. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* What all of a model's instances have seen. It starts as zeros. */
typedef struct {
    atomic_bool has_worked;
    atomic_int count;
} Mistakes;

/* Whether a program's end, by its wait status and its standard error, shows a mistake in its text
 * or its installation, such as an unknown name. */
bool mistake_is_shown(int status, const char *complaint);

/* Counts a run that showed one. True once a few have and none has worked. */
bool mistakes_add(Mistakes *self);
