#include "loop/emulation/gain_needs.h"

#include "loop/emulation/score_notes.h"

enum { TESTS = 128, OTHERS = 64, RIVAL_TESTS = 32, RIVAL_OTHERS = 16, MOST_DIRECTIONS = 16 };

/* What the error may do to a gain: this many nats for each direction in which it informs, added in
 * squares; or this share of a small gain, but not below a floor. */
static const double ALLOWED_NATS = 0.05;
static const double ALLOWED_SHARE = 0.15, LEAST_NATS = 0.002;
/* A rival may have more, and this share of its gap besides. */
static const double RIVAL_FACTOR = 1.5;
static const double GAP_SHARE = 0.7;
/* The bounds allow this many times the effect of the error's sd. */
static const double WIDENING = 1.5;
/* The most, in nats, that a gain moves when the posterior is off by an sd. */
static const double NATS_PER_SD = 0.25;
/* Beside a target, a gain depends on the narrower spread that is left when that is known. */
static const double TARGET_NARROWING = 0.5;

/* One output at one member, over the tests that work. */
typedef struct {
    size_t first; /* The first particle's place among the guesses. */
    double *left; /* Its values in noise sds, less their mean and what earlier columns explain. */
    double variance;
} Column;

static double mean_product(const double *one, const double *other, size_t count) {
    double sum = 0;
    for (size_t j = 0; j < count; j++) {
        sum += one[j] * other[j];
    }
    return sum / (double)count;
}

static void fill_column(Column *self, const Need *need) {
    const size_t point = self->first / need->outputs;
    const Guess *guesses = need->guesses + self->first;
    double mean = 0, noise = 0, count = 0;
    for (size_t j = 0; j < need->tests; j++) {
        if (need_works(need, point + j)) {
            count++;
            mean += (guesses[j * need->outputs].value - mean) / count;
            noise += (guesses[j * need->outputs].noise - noise) / count;
        }
    }
    for (size_t j = 0; j < need->tests; j++) {
        const double value = (guesses[j * need->outputs].value - mean) / noise;
        self->left[j] = need_works(need, point + j) ? CLAMP(value, -1e100, 1e100) : 0;
    }
    self->variance = mean_product(self->left, self->left, need->tests);
}

/* Takes the widest column, then the widest of what that leaves, and so on. Fills, for each, the
 * share of its variance that was left, and returns how many there are. */
static size_t find_directions(Column *columns, size_t count, size_t tests, size_t most,
                              double *shares) {
    for (size_t found = 0; found < MIN(count, most); found++) {
        size_t widest = found;
        double variance = -1;
        for (size_t c = found; c < count; c++) {
            const double own = mean_product(columns[c].left, columns[c].left, tests);
            widest = own > variance ? c : widest;
            variance = fmax(own, variance);
        }
        const Column taken = columns[widest];
        columns[widest] = columns[found];
        columns[found] = taken;
        shares[found] = (variance + 1e-6) / (taken.variance + 1e-6);
        for (size_t c = found + 1; c < count; c++) {
            const double slope = mean_product(columns[c].left, taken.left, tests) / (variance + 1);
            for (size_t j = 0; j < tests; j++) {
                columns[c].left[j] -= slope * taken.left[j];
            }
        }
    }
    return MIN(count, most);
}

/* How far a prediction is from a typical other, in noise sds. Unlike an sd, it is small where
 * predictions crowd together, whatever the tails. */
static double local_spread(const Need *need, const Column *column, size_t particle) {
    enum { COMPARED = 15 };
    const Guess *guesses = need->guesses + column->first;
    const Guess *own = &guesses[particle * need->outputs];
    double gaps[COMPARED] = {0};
    size_t count = 0;
    for (size_t j = 0; j < need->tests && count < COMPARED; j++) {
        const Guess *other = &guesses[j * need->outputs];
        if (j != particle && need_works(need, column->first / need->outputs + j)) {
            gaps[count++] = fabs(own->value - other->value) / (own->noise / 2 + other->noise / 2);
        }
    }
    sort_doubles(gaps, count);
    return fmin(gaps[count / 2], 1e100);
}

/* Sets weights so that the need's error is r. Returns the number of directions. */
static size_t weigh(Need *need, const Study *study) {
    const Outputs *outputs = &study->outputs;
    const size_t count = need->members * outputs->count;
    g_autofree Column *columns = g_new(Column, count);
    g_autofree double *values = g_new(double, count * need->tests);
    for (size_t c = 0; c < count; c++) {
        columns[c] = (Column){c / outputs->count * need->particles * need->outputs +
                                  outputs->each[c % outputs->count].position,
                              values + c * need->tests, 0};
        fill_column(&columns[c], need);
    }
    double shares[MOST_DIRECTIONS];
    const size_t directions = find_directions(columns, count, need->tests,
                                              MIN(study->prior.count, MOST_DIRECTIONS), shares);
    const double narrowing = study->target_count > 0 ? TARGET_NARROWING : 1;
    for (size_t c = 0; c < count; c++) {
        for (size_t j = 0; j < need->particles; j++) {
            const size_t place = columns[c].first + j * need->outputs;
            const double spread = narrowing * local_spread(need, &columns[c], j);
            double square = 0;
            /* Columns that tell the same thing average their noise away. */
            for (size_t d = 0; d < directions; d++) {
                square += 1 / ((double)directions + (double)count * shares[d] * spread * spread);
            }
            need->weights[place] = sqrt(square) / need->guesses[place].noise;
        }
    }
    return directions;
}

/* The share of a measurement's spread that is not noise. */
static double signal_share(double gain) {
    return sqrt(-expm1(-2 * fmax(gain, 0)));
}

static double nats_of(double share, double gain) {
    return log1p(share * (2 * signal_share(gain) + share)) / 2;
}

static double allowed_nats(double gain, size_t directions) {
    return fmin(ALLOWED_NATS * sqrt((double)directions),
                LEAST_NATS + ALLOWED_SHARE * fmax(gain, 0));
}

/* Scales the weights so that the need is met when the error does no more than `nats`. Returns the
 * share r that this allows. */
static double allow(Need *need, double gain, double nats) {
    const double signal = signal_share(gain);
    const double share = sqrt(signal * signal + expm1(2 * fmin(nats, 20))) - signal;
    for (size_t i = 0; i < need_points(need) * need->outputs; i++) {
        need->weights[i] /= share;
    }
    need->failure_weight = fmax(gain, 0) / nats;
    return share;
}

Need *gain_needs_of_rival(const Campaign *campaign, const double *design, size_t step, double gain,
                          double gap, GError **error) {
    g_autoptr(Need) need = need_of_ensemble(NEED_RIVAL, campaign, 1, RIVAL_TESTS, RIVAL_OTHERS);
    need_place(need, 0, need->particles, design, step);
    if (!need_guess(need, error)) {
        return NULL;
    }
    const size_t directions = weigh(need, campaign->study);
    allow(need, gain, RIVAL_FACTOR * allowed_nats(gain + gap, directions) + GAP_SHARE * gap);
    return g_steal_pointer(&need);
}

/* Adds to `nats` what one campaign's emulator could do to the batch's gain. */
static bool add_effect(const DesignBatch *batch, const Campaign *campaign, double gain,
                       double *nats, GError **error) {
    g_autoptr(Need) need = need_of_ensemble(NEED_GAIN, campaign, batch->size, TESTS, OTHERS);
    for (size_t member = 0; member < batch->size; member++) {
        g_autofree double *design =
            design_for(campaign->study, batch->campaign->study, batch_design(batch, member));
        need_place(need, member * need->particles, need->particles, design,
                   batch_step(batch, member));
    }
    if (!need_guess(need, error)) {
        return false;
    }
    /* Where the model is taken to fail, all that matters is whether it does. */
    gain = isnan(gain) ? 1 : gain;
    const double share = allow(need, gain, allowed_nats(gain, weigh(need, campaign->study)));
    *nats +=
        hypot(WIDENING * hypot(nats_of(share * need_error(need), gain), gain * need_doubt(need)),
              NATS_PER_SD * pow(signal_share(gain), 2) * log1p(campaign->posterior_error));
    score_notes_keep(batch->campaign->notes, g_steal_pointer(&need));
    return true;
}

bool gain_needs_note(const DesignBatch *batch, bool ranking, Score *score, GError **error) {
    Campaign *campaign = batch->campaign;
    if (ranking) {
        score_notes_note_ranking(campaign->notes, batch, score);
        return true;
    }
    double nats = 0;
    const GPtrArray *all = campaign->notes ? campaign->notes->campaigns : NULL;
    for (size_t i = 0; i < (all ? all->len : campaign->emulation != NULL); i++) {
        if (!add_effect(batch, all ? all->pdata[i] : campaign, score->eig, &nats, error)) {
            return false;
        }
    }
    score->lower = score->lower < nats ? fmin(score->lower, 0) : score->lower - nats;
    score->upper += nats;
    score->widening = nats;
    return true;
}
