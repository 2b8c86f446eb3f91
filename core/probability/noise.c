#include "probability/noise.h"

#include "base/special.h"
#include "probability/counts.h"
#include "probability/gamma_ratio.h"
#include "probability/log_density.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double LARGEST_SCORE = 1e250; /* Sums of such stay finite. */

typedef struct {
    boed_noise public;
    const Outputs *outputs;
    Outputs independent;  /* A shallow copy with no correlation, where noise_decorrelate acts. */
    const double *factor; /* Then the factor of the true correlation. */
    boed_family *families;
    double *correlation, *low, *high;
} Noise;

/* `draw` is a normal score for a normal output, and otherwise a uniform. */
static inline double measure(const Output *output, const boed_prediction *run, double draw) {
    if (isnan(run->center)) {
        return NAN;
    }
    if (output->family == BOED_POISSON) {
        return poisson_quantile(run->center, draw);
    }
    if (output->family == BOED_BINOMIAL) {
        return binomial_quantile(run->shape, run->center, draw);
    }
    if (output->family == BOED_STUDENT) {
        draw = output->student && run->shape == output->shape.value
                   ? sinh(interpolant_value(output->student, normal_quantile(draw)))
                   : student_value(run->shape, normal_quantile(draw));
    }
    const double value = run->center + run->scale * draw;
    return CLAMP(value, -DBL_MAX, DBL_MAX);
}

static void simulate(const boed_noise *noise, const boed_prediction *prediction,
                     const double *uniforms, double *observed) {
    const Outputs *outputs = ((const Noise *)noise)->outputs;
    const size_t size = outputs->count;
    for (size_t k = 0; k < noise->outputs; k++) {
        observed[k] =
            noise->families[k] == BOED_NORMAL ? normal_quantile(uniforms[k]) : uniforms[k];
    }
    for (size_t start = 0; start < noise->outputs; start += size) {
        double *draws = observed + start;
        /* Backwards, as each output reads the draws before it. */
        for (size_t k = size; k-- > 0;) {
            double draw = outputs->factor ? 0 : draws[k];
            for (size_t j = 0; outputs->factor && j <= k; j++) {
                draw += outputs->factor[k * size + j] * draws[j];
            }
            const Output *output = &outputs->each[k];
            const double value = measure(output, &prediction[start + k], draw);
            draws[k] = CLAMP(value, output->working_low, output->working_high);
        }
    }
}

static void sided_log_likelihood(const boed_noise *noise, const double *observed,
                                 const boed_side *sides, const boed_prediction *predictions,
                                 size_t count, double *results) {
    log_density(((const Noise *)noise)->outputs, noise->outputs, observed, sides, predictions,
                count, results);
}

static void log_likelihood(const boed_noise *noise, const double *observed,
                           const boed_prediction *predictions, size_t count, double *results) {
    sided_log_likelihood(noise, observed, NULL, predictions, count, results);
}

static bool is_constant(const Outputs *outputs) {
    bool constant = true;
    for (size_t k = 0; k < outputs->count; k++) {
        constant &= !outputs->each[k].scale.varies && !outputs->each[k].shape.varies;
    }
    return constant;
}

bool noise_decorrelates(const Outputs *outputs, size_t copies) {
    return copies > 1 && outputs->correlation && !outputs->censored && is_constant(outputs);
}

static boed_noise *make_noise(const Outputs *outputs, size_t copies, bool constant) {
    const size_t size = outputs->count, total = size * copies;
    Noise *self = g_new0(Noise, 1);
    if (constant && noise_decorrelates(outputs, copies)) {
        self->factor = outputs->factor;
        self->independent = *outputs;
        self->independent.correlation = self->independent.factor = NULL;
        outputs = &self->independent;
    }
    self->outputs = outputs;
    self->families = g_new(boed_family, total);
    self->correlation = outputs->correlation ? g_new0(double, total *total) : NULL;
    self->low = g_new(double, total);
    self->high = g_new(double, total);
    for (size_t i = 0; i < total; i++) {
        const size_t k = i % size;
        self->families[i] = outputs->each[k].family;
        self->low[i] = outputs->each[k].working_low;
        self->high[i] = outputs->each[k].working_high;
        if (self->correlation) {
            memcpy(self->correlation + i * total + i - k, outputs->correlation + k * size,
                   size * sizeof(double));
        }
    }
    self->public = (boed_noise){.size = sizeof(boed_noise),
                                .outputs = total,
                                .families = self->families,
                                .correlation = self->correlation,
                                .constant = constant,
                                .simulate = simulate,
                                .log_likelihood = log_likelihood,
                                .low = outputs->censored ? self->low : NULL,
                                .high = outputs->censored ? self->high : NULL,
                                .sided_log_likelihood = sided_log_likelihood};
    return &self->public;
}

boed_noise *noise_new(const Outputs *outputs, size_t copies) {
    return make_noise(outputs, copies, is_constant(outputs));
}

boed_noise *noise_new_varying(const Outputs *outputs, size_t copies) {
    return make_noise(outputs, copies, false);
}

void noise_decorrelate(const boed_noise *noise, boed_prediction *predictions, size_t count) {
    const Noise *self = (const Noise *)noise;
    const size_t size = self->outputs->count;
    g_autofree double *scores = g_new0(double, size);
    for (size_t start = 0; self->factor && start < count * noise->outputs; start += size) {
        boed_prediction *run = predictions + start;
        for (size_t k = 0; k < size && !isnan(run[k].center); k++) {
            if (noise->families[k] != BOED_NORMAL) {
                continue;
            }
            double score = CLAMP(run[k].center / run[k].scale, -LARGEST_SCORE, LARGEST_SCORE);
            for (size_t j = 0; j < k; j++) {
                score -= self->factor[k * size + j] * scores[j];
            }
            scores[k] = score / self->factor[k * size + k];
            run[k] = (boed_prediction){.center = scores[k], .scale = 1};
        }
    }
}

void noise_free(boed_noise *noise) {
    Noise *self = (Noise *)noise;
    if (!self) {
        return;
    }
    g_free(self->families);
    g_free(self->correlation);
    g_free(self->low);
    g_free(self->high);
    g_free(self);
}

double noise_ceiling(const boed_noise *noise, const double *observed, const boed_side *sides,
                     const boed_prediction *prediction) {
    const Outputs *outputs = ((const Noise *)noise)->outputs;
    g_autofree boed_prediction *best = g_memdup2(prediction, noise->outputs * sizeof *best);
    g_autofree double *exact = g_memdup2(observed, noise->outputs * sizeof *exact);
    for (size_t k = 0; k < noise->outputs; k++) {
        const Output *output = &outputs->each[k % outputs->count];
        /* A tail's probability is at most 1. */
        if (isnan(observed[k]) || (sides && sides[k]) || output_side(output, observed[k])) {
            exact[k] = NAN;
            continue;
        }
        if (output->scale.varies) {
            return INFINITY;
        }
        /* Student's peak rises with df; successes are likeliest when every trial is one. */
        if (output->shape.varies) {
            best[k].shape = output->family == BOED_STUDENT ? 1e15 : observed[k];
        }
        best[k].center = observed[k];
        if (output->family == BOED_BINOMIAL) {
            best[k].center /= fmax(best[k].shape, 1);
        }
    }
    double ceiling = 0;
    log_likelihood(noise, exact, best, 1, &ceiling);
    return ceiling;
}
