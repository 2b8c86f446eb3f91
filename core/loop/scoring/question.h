/* Puts a boed_question to the study's estimator, and serves what that asks of the host. */
#pragma once

#include "loop/scoring/survivors.h"

/* Refuses noise or targets that an estimator cannot handle. */
bool estimator_accept(Instance *estimator, const boed_noise *noise, size_t targets, GError **error);
size_t estimator_min_particles(const Instance *estimator, const boed_noise *noise);

/* The survivors' score. `noise` is that of the whole batch. */
bool question_answer(const DesignBatch *batch, const boed_noise *noise, const Survivors *survivors,
                     bool ranking, boed_score *score, GError **error);
