#include "loop/identifiability.h"

#include "base/number.h"
#include "base/special.h"
#include "loop/posterior/whitening.h"

#include <math.h>

enum {
    FEWEST_JUDGED = 100,
    MOST_JUDGED = 4096,
    MOST_NAMED = 3,
    PARTICLES_PER_PARAMETER = 4,
    /* An array with this many members is a field or a population, which its prior is meant to
     * hold together. */
    LARGE_ARRAY = 4
};

/* Half of a pressed posterior lies in this much of the prior, at one end. */
static const double PRESSED_SHARE = 0.17;
/* Its nearest twentieth lies within this part of the median's distance from the limit. A normal
 * peak right on the limit gives 0.09, and one that is 1 sd inside gives 0.16. */
static const double PRESSED_SHAPE = 0.125;
/* Two parameters trade if, with the rest held still, their ranks are correlated this strongly, */
static const double TRADING = 0.95;
/* and the data supply less than this share of what is known about each. */
static const double LEAST_FROM_DATA = 0.35;

static double *sorted_values(const Ensemble *ensemble, size_t parameter, size_t count) {
    double *sorted = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = ensemble->values[i * ensemble->parameters + parameter];
    }
    sort_doubles(sorted, count);
    return sorted;
}

/* `side` is -1 for the lower limit and 1 for the upper. */
static bool is_pressed(const Prior *prior, size_t parameter, const double *sorted, size_t count,
                       int side) {
    const double limit = prior_limit(prior, parameter, side);
    const double median = sorted_quantile(sorted, count, 0.5);
    const double nearest = sorted_quantile(sorted, count, 0.5 + 0.45 * side);
    const double zone = prior_value(prior, parameter, -side * normal_quantile(PRESSED_SHARE));
    const double shape = prior_is_logarithmic(prior, parameter)
                             ? log(nearest / limit) / log(median / limit)
                             : (nearest - limit) / (median - limit);
    return isfinite(limit) && side * (median - zone) > 0 &&
           (median == limit || shape < PRESSED_SHAPE);
}

void diagnose_limits(const Study *study, const Ensemble *ensemble, Warnings *warnings) {
    const Prior *prior = &study->prior;
    const size_t count = MIN(ensemble->count, MOST_JUDGED);
    size_t named = 0;
    for (size_t p = 0; ensemble->rows > 0 && count >= FEWEST_JUDGED && p < prior->count; p++) {
        g_autofree double *sorted = sorted_values(ensemble, p, count);
        for (int side = -1; side <= 1 && named < MOST_NAMED; side += 2) {
            if (is_pressed(prior, p, sorted, count, side)) {
                g_autofree char *topic = g_strconcat("limit ", prior->names[p], NULL);
                warnings_add(warnings, topic,
                             "The posterior of %s is pressed against its prior's %s limit, %s, so "
                             "the limit sets its value as much as the data do. Widen that prior, "
                             "unless %s cannot lie beyond it.",
                             prior->names[p], side < 0 ? "lower" : "upper",
                             number_text(prior_limit(prior, p, side)).text, prior->names[p]);
                named++;
            }
        }
    }
}

/* count x parameters: the normal score of each value's rank. A curved ridge is straight in them. */
static double *rank_scores(const Ensemble *ensemble, size_t count) {
    const size_t size = ensemble->parameters;
    double *scores = g_new(double, count *size);
    g_autofree double *by_rank = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        by_rank[i] = normal_quantile(((double)i + 0.5) / (double)count);
    }
    for (size_t p = 0; p < size; p++) {
        g_autofree double *sorted = sorted_values(ensemble, p, count);
        for (size_t i = 0; i < count; i++) {
            size_t low = 0;
            for (size_t high = count - 1; low < high;) {
                const size_t middle = (low + high) / 2;
                const bool above = ensemble->values[i * size + p] > sorted[middle];
                *(above ? &low : &high) = middle + above;
            }
            scores[i * size + p] = by_rank[low];
        }
    }
    return scores;
}

/* The share of a parameter's precision that the data supply: how fast the log likelihood falls away
 * from the parameter's middle, against the whole posterior's score^2 / 2. */
static double share_from_data(const Ensemble *ensemble, const double *scores, size_t count,
                              size_t parameter) {
    double mean = 0, product = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        mean += ensemble->log_likelihoods[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        const double score = scores[i * ensemble->parameters + parameter];
        const double fall = (1 - score * score) / 2;
        product += fall * (ensemble->log_likelihoods[i] - mean);
        squares += fall * fall;
    }
    return product / squares;
}

static bool prior_ties(const Prior *prior, size_t one, size_t other) {
    return prior->correlation && fabs(prior->correlation[one * prior->count + other]) > 0.5;
}

static bool is_in_large_array(const Study *study, const char *name) {
    const Signature *all = &study->signature;
    size_t length = strlen(name);
    while (length > 1 && g_ascii_isdigit(name[length - 1])) {
        g_autofree char *stem = g_strndup(name, --length);
        g_autoptr(GArray) members = vocabulary_members(
            study->vocabulary, stem, (const char *const *)all->parameter_names, all->parameters);
        if (members->len >= LARGE_ARRAY) {
            return true;
        }
    }
    return false;
}

static size_t values_measured(const Ensemble *ensemble) {
    size_t count = 0;
    for (size_t i = 0; i < ensemble->rows * ensemble->outputs; i++) {
        count += isnan(ensemble->residuals[i]) == 0;
    }
    return count;
}

void diagnose_combinations(const Study *study, const Ensemble *ensemble, Warnings *warnings) {
    const size_t size = ensemble->parameters, count = MIN(ensemble->count, MOST_JUDGED);
    /* Until there are more values than parameters, it is no news that some are not pinned down. */
    if (size < 2 || values_measured(ensemble) <= size ||
        count < MAX(FEWEST_JUDGED, PARTICLES_PER_PARAMETER * size)) {
        return;
    }
    char *const *names = study->prior.names;
    g_autofree double *scores = rank_scores(ensemble, count);
    g_autofree bool *loose = g_new(bool, size);
    size_t candidates = 0;
    for (size_t p = 0; p < size; p++) {
        loose[p] = !is_in_large_array(study, names[p]) &&
                   share_from_data(ensemble, scores, count, p) < LEAST_FROM_DATA;
        candidates += loose[p];
    }
    if (candidates < 2) {
        return;
    }
    /* Ranks that agree exactly would leave no inverse. */
    const double blur = 1e-6;
    g_auto(Whitening) whitening = {0};
    g_autofree double *precision = whitening_init(&whitening, scores, count, size, blur)
                                       ? whitening_precision(&whitening)
                                       : NULL;
    size_t named = 0;
    for (size_t i = 0; precision && i < size; i++) {
        for (size_t j = i + 1; loose[i] && j < size && named < MOST_NAMED; j++) {
            const double correlation =
                -precision[i * size + j] / sqrt(precision[i * size + i] * precision[j * size + j]);
            if (loose[j] && fabs(correlation) > TRADING && !prior_ties(&study->prior, i, j)) {
                g_autofree char *topic = g_strconcat("pair ", names[i], " ", names[j], NULL);
                warnings_add(warnings, topic,
                             "%s and %s are known only in combination: raising one and %s the "
                             "other fits the data as well, so their separate values come from the "
                             "priors. Fix one, measure something that tells them apart, or ask "
                             "for their combination in [derived].",
                             names[i], names[j], correlation > 0 ? "raising" : "lowering");
                named++;
            }
        }
    }
}
