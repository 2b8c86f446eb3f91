#include "loop/diagnosis.h"

#include "base/number.h"
#include "loop/identifiability.h"
#include "loop/posterior/clumps.h"
#include "runtime/precision.h"

#include <math.h>

enum { FEW_PARTICLES = 100, ROWS_NAMED = 3 };

/* In standard deviations. */
static const double FAR_FROM_PRIOR = 4.5, FAR_FROM_MODEL = 5, CROSSED = 3;
/* In nats, or as a share of the gain if that is more. */
static const double WIDE = 0.3, WIDE_SHARE = 0.1;

static void diagnose_priors(const Prior *prior, const Ensemble *ensemble, Warnings *warnings) {
    g_autofree double *mean = g_new0(double, prior->count);
    g_autofree double *scores = g_new(double, prior->count);
    for (size_t i = 0; i < ensemble->count * prior->count; i++) {
        mean[i % prior->count] += ensemble->latents[i] / (double)ensemble->count;
    }
    prior_scores(prior, mean, scores);
    for (size_t p = 0; p < prior->count; p++) {
        /* Under a copula the latent measures the distance given the parameters before it. */
        const double distance = fabs(mean[p]) > fabs(scores[p]) ? mean[p] : scores[p];
        if (fabs(distance) > FAR_FROM_PRIOR) {
            g_autofree char *topic = g_strconcat("prior ", prior->names[p], NULL);
            warnings_add(warnings, topic,
                         "The data put %s near %.4g, which is %.1f sd %s the middle of its prior. "
                         "Check the data and their units, or widen that prior.",
                         prior->names[p], prior_value(prior, p, scores[p]), fabs(distance),
                         distance > 0 ? "above" : "below");
        }
    }
}

static void warn_of_row(const Study *study, const Row *row, size_t output, double residual,
                        size_t others, Warnings *warnings) {
    static const char *const SIGNS[] = {"<=", "=", ">="};
    g_autofree char *topic = g_strdup_printf("row %s %zu", row->place, output);
    g_autofree char *more =
        g_strdup_printf(" %zu more values are over %g sd away too.", others, FAR_FROM_MODEL);
    warnings_add(warnings, topic,
                 "The model cannot explain the row at %s: %s %s %s is %.3g sd %s its prediction.%s "
                 "Check that row; if it is right, the model or the noise is wrong (student noise "
                 "allows for outliers).%s",
                 row->place, study->outputs.names[output],
                 SIGNS[row_side(row, output) - BOED_BELOW], number_text(row->observed[output]).text,
                 fabs(residual), residual > 0 ? "above" : "below", others ? more : "",
                 others ? " With so many, the sampler may instead have missed a narrow peak that "
                          "fits them: try narrower priors, or more --particles."
                        : "");
}

/* Names the worst first, since one wild row drags the fit away from the others. */
static size_t diagnose_rows(const Study *study, const Measurements *measurements,
                            const Ensemble *ensemble, Warnings *warnings) {
    const size_t count = ensemble->rows * ensemble->outputs;
    g_autofree double *sizes = g_new(double, count + 1);
    size_t far = 0;
    for (size_t i = 0; i < count; i++) {
        sizes[i] = fabs(ensemble->residuals[i]) > FAR_FROM_MODEL ? fabs(ensemble->residuals[i]) : 0;
        far += sizes[i] > 0;
    }
    for (size_t named = 1; named <= MIN(far, ROWS_NAMED); named++) {
        size_t worst = 0;
        for (size_t i = 0; i < count; i++) {
            worst = sizes[i] > sizes[worst] ? i : worst;
        }
        sizes[worst] = 0;
        warn_of_row(study, measurements_row(measurements, worst / ensemble->outputs),
                    worst % ensemble->outputs, ensemble->residuals[worst],
                    named == ROWS_NAMED ? far - named : 0, warnings);
    }
    return far;
}

/* Noise that is stated too small makes a posterior too narrow, with no single row to blame. */
static void diagnose_scatter(const Ensemble *ensemble, Warnings *warnings) {
    static const double NOTABLE_RATIO = 1.2;
    double worst = 0;
    for (size_t output = 0; output < ensemble->outputs; output++) {
        double squares = 0;
        double count = 0;
        for (size_t row = 0; row < ensemble->rows; row++) {
            const double residual = ensemble->residuals[row * ensemble->outputs + output];
            squares += isnan(residual) ? 0 : residual * residual;
            count += !isnan(residual);
        }
        /* The cube root of a chi-square over its degrees of freedom is nearly normal. */
        const double variance = 2 / (9 * count);
        if (count > 1 && cbrt(squares / count) - 1 + variance > FAR_FROM_PRIOR * sqrt(variance)) {
            worst = fmax(worst, sqrt(squares / count));
        }
    }
    if (worst > NOTABLE_RATIO) {
        warnings_add(warnings, "scatter",
                     "The data scatter %.1f times as widely about the model as the noise allows, "
                     "so the posterior is too narrow. Raise the noise, or learn it with "
                     "normal(sigma), or improve the model.",
                     worst);
    }
}

void diagnose_posterior(const Study *study, const Measurements *measurements,
                        const Ensemble *ensemble, Warnings *warnings) {
    if (ensemble->count < FEW_PARTICLES) {
        warnings_add(warnings, "few particles",
                     "%zu particles are too few to trust. Raise --particles to %d or more.",
                     ensemble->count, FEW_PARTICLES);
    }
    if (diagnose_rows(study, measurements, ensemble, warnings) == 0) {
        diagnose_scatter(ensemble, warnings);
    }
    diagnose_priors(&study->prior, ensemble, warnings);
    diagnose_limits(study, ensemble, warnings);
    diagnose_combinations(study, ensemble, warnings);
}

void diagnose_modes(const Prior *prior, const Ensemble *ensemble, const GPtrArray *modes,
                    Warnings *warnings) {
    g_autoptr(GString) numbers = g_string_new(NULL);
    size_t count = 0;
    for (size_t m = 0; m < modes->len; m++) {
        if (mode_is_doubtful(prior, ensemble, modes, m)) {
            g_string_append_printf(numbers, "%s%zu", count++ ? ", " : "", m + 1);
        }
    }
    if (count > 0) {
        warnings_add(
            warnings, "doubtful peaks",
            "%s %s of the posterior may not be real, but a clump of related particles in its tail. "
            "A real peak keeps its place and share with another --seed and more --particles.",
            count > 1 ? "Peaks" : "Peak", numbers->str);
    }
}

void diagnose_score(const Runtime *runtime, const Score *score, Warnings *warnings) {
    const Study *study = runtime->study;
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < study->space.count; i++) {
        const Variable *variable = &study->space.variables[i];
        g_autofree char *rounded = g_strdup_printf("%.4g", score->design[i]);
        g_string_append_printf(text, "%s%s = %s", i ? ", " : "", study->space.names[i],
                               variable->named ? variable_text(variable, score->design[i]).text
                                               : rounded);
    }
    g_autofree char *design = g_string_free(text, FALSE);
    const char *usual = kind_default(BOED_KIND_ESTIMATOR);
    const char *more = score->particles < study->particles ? "--budget" : "--particles";
    g_autofree char *advice =
        g_str_equal(runtime->instances[BOED_KIND_ESTIMATOR]->plugin->common.name, usual)
            ? g_strdup_printf("Raise %s", more)
            : g_strdup_printf("Try --estimator %s, or raise %s", usual, more);
    const double wide = fmax(WIDE, WIDE_SHARE * score->eig);
    const double error = fmax(score->lower_se, score->upper_se);

    precision_of_design(runtime->model->first, score->design, 0, warnings);
    if (score->lower - score->upper > CROSSED * (score->lower_se + score->upper_se) + 1e-9) {
        warnings_add(warnings, "crossed bounds",
                     "The bounds cross at %s (lower %.3f, upper %.3f), so one is wrong. %s.",
                     design, score->lower, score->upper, advice);
    } else if (score->upper - score->lower - 2 * score->widening > wide) {
        warnings_add(warnings, "wide bounds",
                     "The bounds at %s are wide (%.2f to %.2f nats), so the gain is uncertain and "
                     "designs may be misranked. %s.",
                     design, score->lower, score->upper, advice);
    } else if (error > wide / 2) {
        warnings_add(warnings, "noisy bounds",
                     "The bounds at %s have a standard error of %.2f nats. %s.", design, error,
                     advice);
    }
    if (score->particles < FEW_PARTICLES && score->particles < study->particles) {
        warnings_add(warnings, "few particles",
                     "The budget left only %zu particles to score %s, too few to trust. Raise "
                     "--budget.",
                     score->particles, design);
    }
}
