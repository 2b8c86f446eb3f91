/* Scores as text. Each array is of Score. */
#pragma once

#include "cli/workspace.h"

/* A table of designs that the user named, scored alone or `together`. */
void print_scores(const Campaign *campaign, const GArray *scores, bool together);
/* The chosen batch, and what to type next. For `survey` and `stop` see SearchLog; `added` is
 * whether the batch has been added to the data as pending. */
void print_suggestion(const Workspace *workspace, const GArray *batch, const GArray *survey,
                      bool stop, bool added);
