/* Takes the comparisons out of an expression's text, so that each can be judged by itself. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    char *left, *right; /* They may name the truth of earlier comparisons. */
    char relation[3];   /* Such as "<=". */
    bool required;      /* Whether the whole is false without it. */
} ComparisonText;

typedef struct {
    GPtrArray *each;  /* Of ComparisonText. */
    GPtrArray *names; /* For each, a name for its truth and then one for its violation. */
    char *truth;      /* The whole, in those names. */
    char *violation;  /* The sum of the violations over &&, and the least over ||. */
} Comparisons;

/* `text` must be a valid expression. */
Comparisons comparisons_split(const char *text);
void comparisons_clear(Comparisons *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Comparisons, comparisons_clear)
