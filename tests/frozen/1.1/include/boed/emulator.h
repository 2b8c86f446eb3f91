/* An emulator learns a slow model from some of its runs, and then predicts in its place. The rules
 * in plugin.h apply. Since 1.1: no older host loads an emulator.
 *
 * The host works in rounds. It has the emulator fit the runs so far, finds the posterior and the
 * gains on its predictions, and asks how wrong those may be. Where the error could change the
 * answer, it makes a few more runs and begins again. So errors matter as much as predictions: they
 * decide when to stop, and they widen the bounds that the user sees.
 *
 * An emulator sees a run's *input* as `parameters` numbers and then `designs` numbers, all scaled
 * by the host. A parameter's prior has its middle near 0 and an sd near 1, on a logarithmic scale
 * if that suits the prior. A design variable's range is 0 to 1. If the model reads the step, its
 * logarithm is the last design number. Any input may lie outside those ranges. Outputs are in the
 * user's units, except that one with lognormal noise is its logarithm if all its values are
 * positive. A swept variable is no input: a run has outputs for each of its values in turn. */
#ifndef BOED_EMULATOR_H
#define BOED_EMULATOR_H

#include <boed/plugin.h>

/* The model's inputs and outputs. It is the same for an instance's whole life, and stays valid. */
typedef struct boed_shape {
    size_t size;
    size_t parameters, designs, outputs; /* `designs` may be 0. */
    /* The ends of each input's usual range; infinite where there is none. */
    const double *input_low, *input_high;
    /* What each output cannot pass, as 0 and 1 for a probability; infinite where nothing is known.
     * The host brings predictions within these. */
    const double *output_low, *output_high;
} boed_shape;

/* What `accept` may change. Each arrives as the host's usual value. */
typedef struct boed_run_counts {
    size_t size;
    size_t least_runs; /* How many runs to spread over all the inputs before the first round. */
    size_t at_once;    /* How many runs to make in each round. */
    /* How many runs a fit can use. It may be given more, and must then choose among them: see
     * `focus` in boed_runs. */
    size_t most_runs;
} boed_run_counts;

/* What `fit` learns from. */
typedef struct boed_runs {
    size_t size;
    const boed_host *host;
    const boed_shape *shape;
    boed_stream stream; /* The same in every call. */
    /* The number of runs, of which at least two worked. Their order means nothing. Inputs may be
     * very close, or equal. */
    size_t count;
    const double *inputs; /* count x (parameters + designs) */
    /* count x outputs. All of a failed run's are NaN. Others are finite, but may be huge. */
    const double *values;
    /* count x outputs: about the sd of a measurement of each value, which is positive; NaN for a
     * failed run. It says which errors are small. The values themselves have no noise. */
    const double *noise;
    /* Inputs near which predictions matter most: focus_count x (parameters + designs). There are
     * some only if `count` is over `most_runs`, and not always then. */
    size_t focus_count;
    const double *focus;
    /* If true, this fit only guides the choice of runs, and may save time by keeping what the last
     * fit learnt. If false, it must depend on nothing but the members above and the options. */
    bool provisional;
} boed_runs;

/* What `predict` is asked: each of some sets of parameters, at each of some designs. */
typedef struct boed_query {
    size_t size;
    const boed_host *host;
    size_t count, design_count; /* Both at least 1. */
    const double *parameters;   /* count x parameters */
    const double *designs;      /* design_count x designs */
    /* To fill: design_count x count x outputs finite numbers, even where a run would fail. */
    double *values;
    /* To fill likewise, unless it is NULL, as it mostly is: the sd of each value's error. Infinity
     * says that nothing is known. */
    double *errors;
    /* design_count x count, which arrive as 0: the chance that each run would fail. Above a half,
     * the host counts it as failed. When `errors` is NULL, only that side of a half matters. */
    double *failures;
    /* The host reads only `output_count` outputs of each run, starting at `first_output` (from 0).
     * If both are 0, it reads all. The others keep their places in `values` and `errors`, but need
     * not be filled. It saves time when one run gives the outputs at many designs. */
    size_t first_output, output_count;
} boed_query;

/* What `choose` is asked: which of these inputs to run, so as to predict all of them better. */
typedef struct boed_shortlist {
    size_t size;
    const boed_host *host;
    size_t count;
    const double *inputs; /* count x (parameters + designs). None has been run. */
    /* What errors cost. The aim is to lower the sum of each value's squared error times its weight
     * (count x outputs), plus each run's chance of being wrongly counted as failed or as working
     * times its failure weight (count). Weights are finite, and may be 0. */
    const double *weights, *failure_weights;
    size_t wanted;  /* From 1 to `count`. They will be run together. */
    size_t *chosen; /* To fill with that many different positions in `inputs`, from 0. */
} boed_shortlist;

typedef struct boed_emulator {
    BOED_COMMON_MEMBERS
    /* Required. Replaces what the instance knows. Copy whatever you keep of `runs`. */
    boed_status (*fit)(void *self, const boed_runs *runs);
    /* Required. Predicts from the last fit. It is called very often. No number may depend on what
     * else the query holds, nor on earlier queries. */
    boed_status (*predict)(void *self, const boed_query *query);
    /* Optional. Chooses runs, given the last fit, which it must leave as it is. Without it the host
     * takes inputs that lie apart and whose errors cost most. */
    boed_status (*choose)(void *self, const boed_shortlist *shortlist);
    /* Optional. Called once, before any model run or fit. It may change `counts`, and returns
     * boed_refuse for a model that it cannot learn. */
    boed_status (*accept)(void *self, const boed_host *host, const boed_shape *shape,
                          boed_run_counts *counts);
} boed_emulator;

#define BOED_EMULATOR(...) BOED_PLUGIN(BOED_KIND_EMULATOR, boed_emulator, __VA_ARGS__)

#endif
