/* Small studies with known answers, run through the real host. */
#pragma once

#include "check/exam.h"
#include "loop/campaign.h"

typedef struct {
    const char *about; /* The study in one line, for a failure's input. */
    /* The lines of its sections. The model's are formulas, and its one design variable is x. */
    const char *model, *parameters, *outputs;
    const char *more; /* Further sections, or NULL. */
    const char *data; /* CSV, or NULL. */
} Problem;

typedef struct {
    Runtime *runtime;
    Predictor *predictor;
    Campaign *campaign;
} Bench;

/* With the exam's plugin in its place, and the usual ones in the others. `replicate` is added to
 * the seed. The plugin may refuse the problem, here or later: see is_refusal. */
bool bench_open(Bench *self, Exam *exam, const Problem *problem, size_t replicate, size_t threads,
                GError **error);
void bench_clear(Bench *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Bench, bench_clear)

/* A number measured on several seeds. */
typedef struct {
    size_t count;
    double sum, squares;
    double claimed; /* The sum of the squared standard errors that the plugin gave. */
} Replicates;

/* Ignores a value that is not finite. `se` may be NaN. */
void replicates_add(Replicates *self, double value, double se);
double replicates_mean(const Replicates *self);
/* Of one value: as seen, and as claimed. */
double replicates_sd(const Replicates *self);
double replicates_claimed_sd(const Replicates *self);
/* Five standard errors of the mean, by the larger of those two. */
double replicates_margin(const Replicates *self);
