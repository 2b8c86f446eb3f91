/* Numbers for people: no more digits than are known. */
#pragma once

#include "loop/posterior/ensemble.h"
#include "loop/scoring/score.h"

typedef struct {
    char text[64];
} Figure;

/* `value`, to the place of the second digit of `uncertainty`. One that is not finite is "-". */
Figure figure_rounded(double value, double uncertainty);
/* A quantile of this distribution, or a value to set beside them. */
Figure figure_quantile(const Summary *summary, double value);
/* "68%", "99.2%" or "under 0.1%". */
Figure figure_probability(double probability);
/* A gain, a bound or an error of this score, all to the same place. */
Figure figure_gain(const Score *score, double value);
/* "1.56 nats (between 1.52 and 1.61)": the bounds, each widened by two standard errors.
 * `about` follows the unit. */
char *score_text(const Score *score, const char *about);

/* A design's values with as few digits as leave it the same design for every purpose, and allowed.
 */
void design_round(Space *space, const double *design, double *rounded);
/* The same as text. Free the list with g_strfreev. */
char **design_figures(Space *space, const double *design);
/* "x = 0.25, y = 3" */
char *design_text(Space *space, const double *design);
/* "", or " about a, b" if the study has targets. */
char *about_targets(const Study *study);
