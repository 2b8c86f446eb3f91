#include "probability/tails.h"

#include "base/special.h"
#include "probability/counts.h"
#include "probability/gamma_ratio.h"

#include <boed/host.h>
#include <glib.h>
#include <math.h>
#include <string.h>

double tail_score(boed_family family, const boed_prediction *run, double value) {
    if (family == BOED_POISSON) {
        return poisson_score(run->center, value);
    }
    if (family == BOED_BINOMIAL) {
        return binomial_score(run->shape, run->center, value);
    }
    const double score = (value - run->center) / run->scale;
    return family == BOED_STUDENT ? student_score(run->shape, CLAMP(score, -1e308, 1e308)) : score;
}

static double compute_tail(boed_family family, const boed_prediction *run, double value,
                           boed_side side) {
    if (side == BOED_BELOW) {
        return normal_log_cdf(tail_score(family, run, value));
    }
    const bool counted = family == BOED_POISSON || family == BOED_BINOMIAL;
    return normal_log_cdf(-tail_score(family, run, value - counted));
}

/* Every simulated measurement beyond a limit asks for the same tail of every particle, and those
 * of counts and of Student's t are slow. So each thread keeps the ones that it has computed. */
enum { KEY_SIZE = 5, SLOTS = 1 << 16 };

typedef struct {
    size_t count;
    struct {
        double key[KEY_SIZE], tail; /* Free while key[0] is 0. */
    } slots[SLOTS];
} KnownTails;

static KnownTails *known_tails(void) {
    static GPrivate own = G_PRIVATE_INIT(g_free);
    KnownTails *known = g_private_get(&own);
    if (!known || known->count > SLOTS / 2) {
        known = g_new0(KnownTails, 1);
        g_private_replace(&own, known);
    }
    return known;
}

static size_t first_slot(const double *key) {
    uint64_t bits[KEY_SIZE], hash = 0;
    memcpy(bits, key, sizeof bits);
    for (size_t i = 0; i < KEY_SIZE; i++) {
        hash = boed_substream(hash, bits[i]);
    }
    return hash % SLOTS;
}

double tail_log_probability(boed_family family, const boed_prediction *run, double value,
                            boed_side side) {
    if (family != BOED_POISSON && family != BOED_BINOMIAL && family != BOED_STUDENT) {
        return compute_tail(family, run, value, side);
    }
    const double key[KEY_SIZE] = {1 + 2.0 * family + (side == BOED_BELOW), value, run->center,
                                  family == BOED_STUDENT ? run->scale : 0,
                                  family == BOED_POISSON ? 0 : run->shape};
    KnownTails *known = known_tails();
    size_t i = first_slot(key);
    for (; known->slots[i].key[0] != 0; i = (i + 1) % SLOTS) {
        size_t same = 0;
        while (same < KEY_SIZE && known->slots[i].key[same] == key[same]) {
            same++;
        }
        if (same == KEY_SIZE) {
            return known->slots[i].tail;
        }
    }
    memcpy(known->slots[i].key, key, sizeof key);
    known->count++;
    return known->slots[i].tail = compute_tail(family, run, value, side);
}

/* The pair's probability is the integral, up to a, of the density at x times the distribution
 * function at offset + slope x. That has one peak, since its logarithm is concave. */
typedef struct {
    double offset, slope;
} Integrand;

static double log_height(Integrand f, double x) {
    return -0.5 * x * x - LOG_SQRT_2PI + normal_log_cdf(f.offset + f.slope * x);
}

/* The first derivative of that logarithm, and minus the second. */
static double log_slope(Integrand f, double x, double *bend) {
    const double u = f.offset + f.slope * x;
    const double hazard =
        u < -1e3 ? -u - 1 / u : exp(-0.5 * u * u - LOG_SQRT_2PI - normal_log_cdf(u));
    *bend = 1 + f.slope * f.slope * CLAMP(hazard * (u + hazard), 0, 1);
    return f.slope * hazard - x;
}

static double find_peak(Integrand f, double end) {
    double x = end, bend = 1;
    for (int round = 0; round < 100; round++) {
        const double slope = log_slope(f, x, &bend), next = fmin(x + slope / bend, end);
        if (!(fabs(next - x) * sqrt(bend) > 0.01)) {
            break;
        }
        x = next;
    }
    return x;
}

/* The integral from the peak towards `end`, over the peak's height: Gauss and Legendre's rule, on
 * panels in which the logarithm changes by a few units. */
static double integrate_from(Integrand f, double peak, double end) {
    static const double NODES[] = {0.2386191860831969, 0.6612093864662645, 0.9324695142031521};
    static const double WEIGHTS[] = {0.4679139345726910, 0.3607615730481386, 0.1713244923791704};
    const double top = log_height(f, peak), direction = end > peak ? 1 : -1;
    double x = peak, sum = 0;
    for (int panel = 0; panel < 100 && x != end && log_height(f, x) > top - 22; panel++) {
        double bend = 1;
        const double slope = log_slope(f, x, &bend);
        double width = fmin(4 / (fabs(slope) + 2 * sqrt(bend)), fabs(end - x));
        /* Where the distribution function leaves 1, it does so over a short stretch. */
        const double u = f.offset + f.slope * x, rate = f.slope * direction;
        if (u > -6 && rate < 0) {
            width = fmin(width, fmax(u - 6, 2) / -rate);
        } else if (u < 6 && rate > 0) {
            width = fmin(width, fmax(-u - 6, 2) / rate);
        }
        const double middle = x + direction * width / 2;
        for (size_t i = 0; i < G_N_ELEMENTS(NODES); i++) {
            sum += WEIGHTS[i] * width / 2 *
                   (exp(log_height(f, middle - NODES[i] * width / 2) - top) +
                    exp(log_height(f, middle + NODES[i] * width / 2) - top));
        }
        x = width == fabs(end - x) ? end : x + direction * width;
    }
    return sum;
}

double tail_log_probability_of_pair(double a, double b, double correlation) {
    const double least = fmin(a, b), most = fmax(a, b);
    const double spread = sqrt((1 - correlation) * (1 + correlation));
    const Integrand f = {most / spread, -correlation / spread};
    if (isnan(a) || isnan(b)) {
        return NAN;
    }
    /* The looser limit takes nothing away if it is far beyond where the other leaves the pair. */
    if (most > 8 && most - correlation * fmin(least, 0) > 8 + 8 * fabs(correlation)) {
        return normal_log_cdf(least);
    }
    const double peak = find_peak(f, least), top = log_height(f, peak);
    /* So far out, rounding would swamp the integral, whose logarithm is by comparison nothing. */
    if (!(top > -1e12)) {
        return top;
    }
    return fmin(top + log(integrate_from(f, peak, -INFINITY) + integrate_from(f, peak, least)), 0);
}
