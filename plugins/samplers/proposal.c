#include "proposal.h"

#include "latent_prior.h"

#include <math.h>

enum { MOST_COMPONENTS = 16, MOST_TERMS = 2 * MOST_COMPONENTS + 1, MOST_FITTED = 2048 };
static const double WIDE_SHARE = 0.1, PRIOR_SHARE = 0.02;
static const double FIT_TOLERANCE = 0.01; /* A closer fit takes longer and saves no model runs. */

bool proposal_init(Proposal *proposal, Arena *arena, size_t dimensions) {
    proposal->count = 0;
    return mixture_init(&proposal->mixture, arena, dimensions, MOST_COMPONENTS);
}

static void add_term(Proposal *proposal, const Gaussian *shape, double width, double weight) {
    const double dimensions = (double)proposal->mixture.dimensions;
    const double log_peak = shape ? shape->log_peak : -0.5 * LOG_TWO_PI * dimensions;
    proposal->terms[proposal->count++] =
        (Term){shape, width, weight, log(weight) + log_peak - dimensions * log(width)};
}

static size_t count_distinct(const double *points, size_t count, size_t dimensions) {
    size_t distinct = 1;
    for (size_t i = 1; i < count; i++)
        distinct += points[i * dimensions] != points[(i - 1) * dimensions];
    return distinct;
}

bool proposal_fit(Proposal *proposal, const double *points, size_t count, const boed_host *host) {
    Mixture *mixture = &proposal->mixture;
    const size_t dimensions = mixture->dimensions;
    const size_t enough = MOST_FITTED + 4 * dimensions * dimensions;
    count = count < enough ? count : enough;
    mixture->count = proposal->count = 0;
    mixture->tolerance = FIT_TOLERANCE;
    if (count_distinct(points, count, dimensions) >= dimensions + 3 &&
        !mixture_fit(mixture, points, count, host))
        return false;

    /* In many dimensions a much wider copy would put all its mass where the ensemble has none. */
    const double width = 1 + 2 / sqrt((double)dimensions);
    double left = 1;
    for (size_t k = 0; k < mixture->count; k++) {
        const double weight = (1 - PRIOR_SHARE) * mixture->weights[k];
        if (!isfinite(mixture->components[k].log_peak))
            continue;
        add_term(proposal, &mixture->components[k], 1, (1 - WIDE_SHARE) * weight);
        add_term(proposal, &mixture->components[k], width, WIDE_SHARE * weight);
        left -= weight;
    }
    add_term(proposal, NULL, 1, left);
    return true;
}

/* Returns the log density, and fills each term's share of it. */
static double share_out(const Proposal *proposal, const double *point, double *shares,
                        double *scratch) {
    double largest = -INFINITY, length = 0, sum = 0;
    for (size_t t = 0; t < proposal->count; t++) {
        const Term *term = &proposal->terms[t];
        if (!term->shape)
            length = dot(point, point, proposal->mixture.dimensions);
        else if (term->width == 1) /* Its wider copy comes next, and reuses this. */
            length = gaussian_whiten(term->shape, point, scratch);
        shares[t] = term->log_peak - 0.5 * length / (term->width * term->width);
        largest = shares[t] > largest ? shares[t] : largest;
    }
    for (size_t t = 0; t < proposal->count; t++) {
        shares[t] = shares[t] > largest - 30 ? exp(shares[t] - largest) : 0;
        sum += shares[t];
    }
    for (size_t t = 0; t < proposal->count; t++)
        shares[t] *= 1 / sum;
    return largest + log(sum);
}

double proposal_log_density(const Proposal *proposal, const double *point, double *scratch) {
    double shares[MOST_TERMS];
    return share_out(proposal, point, shares, scratch);
}

const Term *proposal_term_at(const Proposal *proposal, const double *point, double uniform,
                             double *scratch) {
    double shares[MOST_TERMS];
    share_out(proposal, point, shares, scratch);
    size_t t = 0;
    for (; t + 1 < proposal->count && uniform > shares[t]; t++)
        uniform -= shares[t];
    return &proposal->terms[t];
}

void term_step(const Term *term, size_t dimensions, const double *from, double step, double *to) {
    /* 1 - sqrt(1 - step^2), without its cancellation. */
    const double pull = step * step / (1 + sqrt(1 - step * step));
    if (term->shape)
        multiply_lower(term->shape->factor, dimensions, to);
    for (size_t k = 0; k < dimensions; k++) {
        const double mean = term->shape ? term->shape->mean[k] : 0;
        to[k] = from[k] + pull * (mean - from[k]) + step * term->width * to[k];
    }
}

void proposal_draw(const Proposal *proposal, double uniform, double *point) {
    const Term *term = proposal->terms;
    for (; term->shape && uniform > term->weight; term++)
        uniform -= term->weight;
    for (size_t k = 0; k < proposal->mixture.dimensions; k++)
        point[k] *= term->width;
    if (term->shape)
        gaussian_colour(term->shape, point);
}
