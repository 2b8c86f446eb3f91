/* A sampler turns data into particles from the posterior.
 * The rules in plugin.h and the changes of variable in noise.h apply.
 *
 * A new instance stands for the prior. The host calls `update` for each row of data in turn, and
 * `draw` whenever it needs particles. What `draw` gives must depend on the rows, the stream and the
 * options alone: not on earlier draws, nor on whether the state was saved and restored between. */
#ifndef BOED_SAMPLER_H
#define BOED_SAMPLER_H

#include <boed/noise.h>

/* The measurements so far, and the means to compare latents with them. Rows count from 0. */
typedef struct boed_data boed_data;
struct boed_data {
    size_t size;
    const boed_host *host;
    boed_stream stream; /* The same in every call: take a substream for each row and purpose. */
    size_t particles;   /* The ensemble's size. The same in every call. */
    size_t parameters;  /* The numbers in one latent. Arrays of latents are count x parameters. */
    const boed_noise *noise;

    size_t rows;
    const double *observed; /* rows x noise->outputs. NaN was not measured. */
    /* For each row, the first row with the same model input. They share their predictions. */
    const size_t *same_as;

    /* Fills `results` with the log likelihood of the `rows` rows from `first_row` on, for each of
     * `count` latents; minus infinity if a run fails. Rows with one input cost one run a latent.
     * `floors`, if not NULL, has a value for each latent below which its result is of no use: the
     * host may stop running a latent that cannot reach it, and give minus infinity. */
    boed_status (*log_likelihood)(const boed_data *data, size_t first_row, size_t rows,
                                  const double *latents, size_t count, const double *floors,
                                  double *results);
    /* Runs the model on `count` latents at one row's input, and fills count x noise->outputs
     * predictions. */
    boed_status (*predict)(const boed_data *data, size_t row, const double *latents, size_t count,
                           boed_prediction *predictions);
    /* As `predict`, and also fills count x noise->outputs x parameters `derivatives` of each
     * `center` by each latent. NULL if the model offers no Jacobian. */
    boed_status (*differentiate)(const boed_data *data, size_t row, const double *latents,
                                 size_t count, boed_prediction *predictions, double *derivatives);
    /* When no particle can explain `row`, call this and return its status: the host words the
     * error, and names the row and any failed run. */
    boed_status (*unexplained)(const boed_data *data, size_t row);

    /* Since 1.1. A side for each of `observed`, or NULL if all are exact. `log_likelihood` above
     * allows for them. */
    const boed_side *sides;
    /* Since 1.1. As `predict`, for each of the `row_count` rows that `rows` lists; it fills
     * row_count x count x noise->outputs predictions. Rows with one input cost one run a latent,
     * and some models answer many rows together much sooner than one by one. */
    boed_status (*predict_rows)(const boed_data *data, const size_t *rows, size_t row_count,
                                const double *latents, size_t count, boed_prediction *predictions);
};

/* Since 1.1. One row's sides, for the noise's `sided_log_likelihood`. NULL means that all are
 * exact, as they are in every 1.0 host, whose noise lacks that function. */
static inline const boed_side *boed_row_sides(const boed_data *data, size_t row) {
    return BOED_HAS(data, sides) && data->sides ? data->sides + row * data->noise->outputs : NULL;
}

/* What `update` may report. Each number arrives as NaN, which means "not known". */
typedef struct boed_update {
    size_t size;
    /* All that the rows so far have taught, in nats: the posterior's divergence from the prior,
     * which is its mean log likelihood less the log evidence. */
    double information;
} boed_update;

/* What `draw` fills. The arrays are the host's. */
typedef struct boed_ensemble {
    size_t size;
    /* particles x parameters: distinct and of equal weight. A search scores designs on the first
     * few, so their order must make every such prefix a fair sample. */
    double *latents;
    double *log_likelihoods; /* For each particle, of all the rows; 0 when there are none. */
    /* The log of the prior's mean likelihood, and its standard error. They arrive as NaN; left so,
     * some lower bounds go missing. With no rows both are 0. */
    double log_evidence, log_evidence_se;
} boed_ensemble;

/* Where `save` puts its bytes. */
typedef struct boed_writer boed_writer;
struct boed_writer {
    size_t size;
    void (*write)(const boed_writer *writer, const void *bytes, size_t count); /* Appends. */
};

enum {
    /* Since 1.1. Wherever it reads `observed` itself, it allows for `sides`. A sampler without this
     * flag is refused for a study with limits or with censored data. */
    BOED_HEEDS_SIDES = 1
};

typedef struct boed_sampler {
    BOED_COMMON_MEMBERS
    /* Required. Hands out particles for all of `data`'s rows, of which there may be none. */
    boed_status (*draw)(void *self, const boed_data *data, boed_ensemble *ensemble);
    /* Optional. Takes in the last of `data`'s rows. Without it, `draw` does all the work. */
    boed_status (*update)(void *self, const boed_data *data, boed_update *update);
    /* Optional, both or neither: they let the cache resume after the last `update`. `restore` is
     * called on a new instance, with bytes that this very build saved for the same study and
     * `data`. They may be unaligned. It should fail if their count is wrong. */
    void (*save)(void *self, const boed_writer *writer);
    boed_status (*restore)(void *self, const boed_data *data, const void *bytes, size_t count);
    /* Optional. Refuses a study that it cannot handle, before any model run. `data` has no rows. */
    boed_status (*accept)(void *self, const boed_data *data);
    uint32_t flags; /* Since 1.1. BOED_HEEDS_SIDES, or 0. */
} boed_sampler;

#define BOED_SAMPLER(...) BOED_PLUGIN(BOED_KIND_SAMPLER, boed_sampler, __VA_ARGS__)

#endif
