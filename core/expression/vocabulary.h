/* What a study tells all its expressions besides their names: the sizes of arrays such as u[8], and
 * the numbers that named levels stand for. Once it is filled, any thread may read it. */
#pragma once

#include "base/fault.h"

typedef struct Vocabulary Vocabulary;

Vocabulary *vocabulary_new(void);
void vocabulary_free(Vocabulary *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Vocabulary, vocabulary_free)

/* Both copy their texts. `levels` ends with NULL. */
void vocabulary_add_array(Vocabulary *self, const char *stem, size_t size);
void vocabulary_add_levels(Vocabulary *self, const char *variable, char **levels);

/* In the rest, `self` may be NULL. */

/* The indices among `names` of stem1, stem2 and so on: as many as the array was declared with, or
 * else up to the first that is missing. Of size_t, and empty if there is no stem1. */
GArray *vocabulary_members(const Vocabulary *self, const char *stem, const char *const *names,
                           size_t count);
/* NULL unless this variable has named levels. */
const char *const *vocabulary_levels(const Vocabulary *self, const char *variable);
/* The number, from 1, of the level with this name: 0 if no variable has one, and NaN if variables
 * disagree about it. */
double vocabulary_level_number(const Vocabulary *self, const char *level);
