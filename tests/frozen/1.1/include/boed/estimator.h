/* An estimator bounds the expected information gain of one design, in nats.
 * The rules in plugin.h and the changes of variable in noise.h apply. */
#ifndef BOED_ESTIMATOR_H
#define BOED_ESTIMATOR_H

#include <boed/noise.h>

/* The answer. It arrives with every number NaN, which means "not known". */
typedef struct boed_score {
    size_t size;
    double eig; /* The best single estimate. Required. */
    double lower, upper;
    double lower_se, upper_se; /* The standard error of each bound that is given. */
    /* The estimator behind each bound, as a static string. NULL means this one. */
    const char *lower_by, *upper_by;

    /* Since 1.1. How far one measurement singles out the particle that made it: that particle's
     * mean posterior weight, from 0 to 1. Near 1, a bound that contrasts J particles has met its
     * ceiling of log(J). It may be left NaN. */
    double isolation;
} boed_score;

/* A design to score. The host has already run the model on each particle, and has left out those
 * whose run failed; it corrects the score for them afterwards. Designs that are scored together,
 * as a batch, appear as one design with all their outputs. */
typedef struct boed_question boed_question;
struct boed_question {
    size_t size;
    const boed_host *host;
    /* For simulated noise and every other draw. It is the same for each design of a search, so
     * that differences between designs are smooth. */
    boed_stream stream;
    /* Whether the score only ranks designs in a search. Then only `eig` is read: be quick, spend
     * no model runs that would not change it, and warn of nothing. */
    bool ranking;

    size_t count;          /* Particles: distinct, of equal weight, and at least `min_particles`. */
    size_t parameters;     /* The numbers in one latent. */
    const double *latents; /* count x parameters, drawn from the current posterior. */
    /* Whether the particles come from N(0, I) itself: there are no data, and no run failed. */
    bool from_prior;
    /* The normalised log density of the posterior at each particle, or NULL if the sampler gave no
     * evidence. All share one error, the log evidence's, whose standard deviation follows. */
    const double *log_densities;
    double log_density_se;

    const boed_noise *noise;
    const boed_prediction
        *predictions; /* count x noise->outputs: each particle's, at the design. */

    /* If `targets` is not 0, the gain wanted is about that many of the parameters alone.
     * `target_latents`, count x targets, holds their normal scores: each is N(0, 1) under the
     * prior, and `target_correlation`, targets x targets, is their correlation there. Both are
     * NULL for other targets, which only an estimator with BOED_HEEDS_ANY_TARGET is given. */
    size_t targets;
    const double *target_latents, *target_correlation;

    /* Runs the model at this design on `count` further latents, and fills count x noise->outputs
     * predictions, some of which may have failed. */
    boed_status (*predict)(const boed_question *question, const double *latents, size_t count,
                           boed_prediction *predictions);
    /* How many more latents `predict` will take before it returns BOED_EXHAUSTED. */
    size_t (*predictions_left)(const boed_question *question);
    /* Puts this question to the estimator called `name`. Set `score->size` to sizeof(boed_score)
     * first; the host resets the rest. `options` is NULL, or keys and values in turn with a NULL at
     * the end. */
    boed_status (*ask)(const boed_question *question, const char *name, const char *const *options,
                       boed_score *score);

    /* Since 1.1. As `ask`, but about all the parameters, whatever the targets. */
    boed_status (*ask_about_all)(const boed_question *question, const char *name,
                                 const char *const *options, boed_score *score);
    /* Since 1.1. count x targets: each particle's value of each target, finite, on any scale and of
     * any distribution. Many particles may share a value, as when the target is whether a threshold
     * is passed. For targets that are parameters, it is `target_latents`. */
    const double *target_values;
    /* Since 1.1. Whether the particles come from several models, in no order, and the one target is
     * the number of each particle's model. Then the latents mean nothing, `log_densities` is NULL,
     * and `predictions_left` is 0. */
    bool several_models;
};

enum {
    /* It heeds `targets`. The host refuses to pair any other estimator with a target. */
    BOED_HEEDS_TARGETS = 1,
    /* Since 1.1. It reads `target_values`, so a target may also be a derived quantity, or which of
     * several models is right. Set BOED_HEEDS_TARGETS too, which is all that a 1.0 host knows. */
    BOED_HEEDS_ANY_TARGET = 2,
    /* Since 1.1. It allows for the noise's `low` and `high`. A measurement at a limit has a
     * probability and no density, and a shift of `center` changes how much is cut off. The host
     * refuses to pair any other estimator with a censored output. */
    BOED_HEEDS_LIMITS = 4
};

typedef struct boed_estimator {
    BOED_COMMON_MEMBERS
    uint32_t flags; /* Any of the BOED_HEEDS flags above, joined by "|". */
    /* Required. The score must depend on the question and the options alone. */
    boed_status (*estimate)(void *self, const boed_question *question, boed_score *score);
    /* Optional. The fewest particles that it can score with; without it, 8. It is called before
     * any model run, with the noise of the whole batch. */
    size_t (*min_particles)(void *self, size_t parameters, const boed_noise *noise);
    /* Optional. Returns boed_refuse for noise that it cannot handle, before any model run. */
    boed_status (*accept)(void *self, const boed_host *host, const boed_noise *noise);
} boed_estimator;

#define BOED_ESTIMATOR(...) BOED_PLUGIN(BOED_KIND_ESTIMATOR, boed_estimator, __VA_ARGS__)

#endif
