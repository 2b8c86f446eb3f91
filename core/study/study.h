/* A study file, understood and checked. */
#pragma once

#include "probability/noise.h"
#include "probability/outputs.h"
#include "probability/prior.h"
#include "study/derived.h"
#include "study/signature.h"
#include "study/space.h"
#include "study/sweep.h"

typedef struct {
    Document *document;
    /* Absolute. Paths are relative to it: the study file's folder, unless [study] folder names
     * another. `data` alone is always relative to the study file. */
    char *folder;
    Vocabulary *vocabulary; /* For each of its expressions. */
    GHashTable *declared;   /* From each of its names to the place of its line. */
    GHashTable *units;      /* See study_unit. */
    Prior prior;
    Space space;
    Outputs outputs;
    Derived derived;
    Signature signature;          /* The model's. */
    double *truth;                /* For each parameter; NaN where [truth] leaves it out. */
    const Entry *overruled_truth; /* A line of [truth] at odds with a fixed() value, or NULL. */

    size_t particles, batch;
    size_t steps, budget; /* 0 if not given. */
    size_t max_runs;      /* SIZE_MAX if not given. */
    bool keep_runs;
    const char *model_version; /* NULL if not given. */
    Sweep sweep;
    uint64_t seed;
    double stop_gain; /* NaN if not given. */
    size_t
        *targets; /* Rising numbers of quantities. There are none if all parameters are wanted. */
    size_t target_count;
    bool compared;      /* Whether gains are about which of several studies is right instead. */
    char *data;         /* A path to open, or NULL if not given. */
    char **long_format; /* The headings of the outputs' names and of their values, or NULL. */
    /* candidate_count x design variables: distinct, in range and allowed. */
    double *candidates;
    size_t candidate_count;
} Study;

/* Takes the document, even on failure. `folder` holds the study file. The plugins' sections
 * are left for the runtime to check. */
Study *study_new(Document *document, const char *folder, GError **error);
void study_free(Study *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Study, study_free)

/* That of one run, which differs from `signature` if the study has a sweep. */
const Signature *study_run_signature(const Study *self);
/* What every plugin but the model is told. It borrows the study's names. */
Signature study_method_signature(const Study *self);
/* The *quantities* are the unknown parameters, and then the derived ones. */
size_t study_quantities(const Study *self);
const char *study_quantity_name(const Study *self, size_t quantity);
bool study_has_derived_target(const Study *self);
/* The unit of any of the study's names, or NULL. It may hold any printable text. */
const char *study_unit(const Study *self, const char *name);
/* "conc (mg/L)", or just the name. */
char *study_label(const Study *self, const char *name);
/* Where a [study] key was set, for messages; the study's name if it was not. */
const char *study_place(const Study *self, const char *key);
