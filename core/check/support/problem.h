/* Small studies with known answers, run through the real host. */
#pragma once

#include "check/support/check_context.h"
#include "loop/campaign.h"

typedef struct {
    const char *about; /* The study in one line, for a failure's input. */
    /* The lines of its sections. See problem_model.h for the model's. The one design variable is x.
     */
    const char *model, *parameters, *outputs;
    const char *more; /* Further sections, or NULL. */
    const char *data; /* CSV, or NULL. */
} Problem;

typedef struct {
    Plugin *model;
    Runtime *runtime;
    Predictor *predictor;
    Campaign *campaign;
} ProblemFixture;

/* With the plugin under test in its place, and the usual ones in the others. `replicate` is added
 * to the seed. The plugin may refuse the problem, here or later: see is_refusal. */
bool problem_fixture_open(ProblemFixture *self, CheckContext *context, const Problem *problem,
                          size_t replicate, size_t threads, GError **error);
void problem_fixture_clear(ProblemFixture *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ProblemFixture, problem_fixture_clear)

/* A number measured on several seeds. */
typedef struct {
    size_t count;
    double sum, squares;
    double claimed; /* The sum of the squared standard errors that the plugin gave. */
} SeedSummary;

/* Ignores a value that is not finite. `se` may be NaN. */
void seed_summary_add(SeedSummary *self, double value, double se);
double seed_summary_mean(const SeedSummary *self);
/* Of one value: as seen, and as claimed. */
double seed_summary_sd(const SeedSummary *self);
double seed_summary_claimed_sd(const SeedSummary *self);
/* Five standard errors of the mean, by the larger of those two. */
double seed_summary_margin(const SeedSummary *self);
