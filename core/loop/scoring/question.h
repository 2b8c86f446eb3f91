/* Puts a boed_question to the study's estimator, and serves what that asks of the host. */
#pragma once

#include "loop/scoring/survivors.h"

/* What a gain is about. */
typedef enum {
    ABOUT_ALL,
    ABOUT_PARAMETERS, /* Some of them. */
    ABOUT_DERIVED,    /* Targets of which at least one is a derived quantity. */
    ABOUT_MODELS      /* Which of several is right. */
} GainAbout;

/* Refuses noise or targets that an estimator cannot handle. */
bool estimator_accept(Instance *estimator, const boed_noise *noise, GainAbout about,
                      GError **error);
size_t estimator_min_particles(const Instance *estimator, const boed_noise *noise);

/* The survivors' score. `noise` is that of the whole batch, and may change their predictions: see
 * noise_decorrelate. For survivors of several models, the batch's campaign gives only the estimator
 * and the random stream. */
bool question_answer(const DesignBatch *batch, const boed_noise *noise, const Survivors *survivors,
                     bool ranking, boed_score *score, GError **error);
