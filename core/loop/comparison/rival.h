/* A study whose model is to be compared with another's, on that one's data and designs. */
#pragma once

#include "study/dataset.h"

/* Takes `own`, even on failure, and gives it again with the first's design space, form of data, and
 * at least as many particles. It refuses one whose design variables or measured outputs differ.
 * `folder` is as in study_new. */
Study *rival_new(Study *own, const Study *first, const char *folder, GError **error);
/* Refuses data that the two studies have read differently. */
bool rival_check_data(const Study *own, const Dataset *own_data, const Study *first,
                      const Dataset *first_data, GError **error);
