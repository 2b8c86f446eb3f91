/* The checks of a model. models.c has their rules. */
#pragma once

#include "check/exam.h"

/* buffers.c */
bool model_writes_all(Exam *exam, GError **error);
bool model_stays_in_bounds(Exam *exam, GError **error);
bool model_leaves_inputs(Exam *exam, GError **error);

/* sameness.c */
bool model_repeats(Exam *exam, GError **error);
bool model_ignores_order(Exam *exam, GError **error);
bool model_ignores_batching(Exam *exam, GError **error);
bool model_ignores_threads(Exam *exam, GError **error);
bool model_declares_step(Exam *exam, GError **error);

/* finite.c */
bool model_runs(Exam *exam, GError **error);
bool model_is_finite_on_prior(Exam *exam, GError **error);
bool model_is_finite_at_corners(Exam *exam, GError **error);

/* jacobian.c */
bool model_differentiates(Exam *exam, GError **error);
