/* How estimators and samplers see a study. The rules in plugin.h apply.
 *
 * They see parameters as *latents* z, whose prior is the standard normal N(0, I); the host maps
 * them to the user's parameters. They see an output with lognormal noise as its logarithm, with
 * normal noise. Neither change of variable alters a gain, and the host corrects the evidence. */
#ifndef BOED_NOISE_H
#define BOED_NOISE_H

#include <boed/plugin.h>

/* Later versions may add families. boed_noise's functions serve those too. */
typedef enum boed_family {
    BOED_NORMAL = 0,  /* Mean `center` and standard deviation `scale`. */
    BOED_STUDENT = 1, /* `center` plus `scale` times Student's t with `shape` degrees of freedom. */
    BOED_POISSON = 2, /* A count with mean `center`. */
    BOED_BINOMIAL = 3 /* Successes in `shape` trials, each with probability `center`. */
} boed_family;

/* What one model run says of one output: the arguments of its family, with 0 for those unused.
 * After a failed run, every output's `center` is NaN. Otherwise all are finite, but may be huge.
 * This struct never grows. */
typedef struct boed_prediction {
    double center, scale, shape;
} boed_prediction;

/* Since 1.1. What a recorded number says of a measurement. One that is not exact is called
 * *censored*. */
typedef int8_t boed_side;
enum {
    BOED_BELOW = -1, /* The measurement was this or less. */
    BOED_EXACT = 0,
    BOED_ABOVE = 1 /* The measurement was this or more. */
};

/* The distribution of a measurement around a prediction. Its functions run no model, and any
 * thread may call them. */
typedef struct boed_noise boed_noise;
struct boed_noise {
    size_t size;
    size_t outputs; /* The numbers in one measurement, and the predictions in one run. */
    const boed_family *families; /* One for each output. */
    /* outputs x outputs, or NULL if the outputs' noises are independent. Only normal outputs are
     * ever correlated. */
    const double *correlation;
    /* Whether, at any one design, `scale` and `shape` are the same for every particle. */
    bool constant;

    /* Fills `observed` with one measurement, from one run's predictions and `outputs` uniforms in
     * (0, 1). It inverts distribution functions, so evenly spread uniforms give evenly spread
     * noise. */
    void (*simulate)(const boed_noise *noise, const boed_prediction *prediction,
                     const double *uniforms, double *observed);
    /* The normalised log density (or log probability) of one measurement under each of `count`
     * runs; `predictions` is count x outputs. An output that is NaN in `observed` was not measured.
     * A failed run gives minus infinity. */
    void (*log_likelihood)(const boed_noise *noise, const double *observed,
                           const boed_prediction *predictions, size_t count, double *results);

    /* Since 1.1. For each output, the limits beyond which the instrument reads nothing; infinite
     * where there is none. Both are NULL if no output has a limit. `simulate` clips to them, and
     * `log_likelihood` takes a value at or past one as all of the tail beyond that limit. So a
     * measurement has a density between the limits, and a probability at each. */
    const double *low, *high;
    /* Since 1.1. As `log_likelihood`, with a side for each of `observed`. If `sides` is NULL, all
     * are exact. */
    void (*sided_log_likelihood)(const boed_noise *noise, const double *observed,
                                 const boed_side *sides, const boed_prediction *predictions,
                                 size_t count, double *results);
};

#endif
