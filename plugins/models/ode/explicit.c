#include "explicit.h"

#include "tableau.h"

#include <math.h>

enum { TERMS = 3 + HIGH_TERMS };

/* So many troubled steps cost about as much as starting CVODE. */
static const double MOST_TROUBLE = 60;
/* The method is stable while a step times the fastest rate of change is under about 6. */
static const double NEARLY_UNSTABLE = 5;

void explicit_init(Explicit *self, Segment *segment) {
    const size_t states = segment->system->states;
    *self = (Explicit){.segment = segment,
                       .state = g_new0(double, states),
                       .before = g_new0(double, states),
                       .trial = g_new0(double, states),
                       .last_stage = g_new0(double, states),
                       .rates = g_new0(double, ALL_STAGES *states),
                       .terms = g_new0(double, TERMS *states)};
}

void explicit_clear(Explicit *self) {
    g_free(self->state);
    g_free(self->before);
    g_free(self->trial);
    g_free(self->last_stage);
    g_free(self->rates);
    g_free(self->terms);
}

/* One state's rates at the first `count` stages, weighted. */
static inline double combine(const double *weights, size_t count, const double *rates,
                             size_t states) {
    double sum = 0;
#pragma GCC unroll 16
    for (size_t j = 0; j < count; j++) {
        sum = weights[j] != 0 ? sum + weights[j] * rates[j * states] : sum;
    }
    return sum;
}

/* Of the step that starts at `elapsed` from `base`. It leaves the stage's state in `state`. */
static inline bool find_stage(Explicit *self, size_t stage, double elapsed, const double *base,
                              double *state) {
    const size_t states = self->segment->system->states;
    for (size_t i = 0; i < states; i++) {
        state[i] = base[i] + self->step * combine(WEIGHTS[stage], stage, self->rates + i, states);
    }
    return segment_rates(self->segment, elapsed + NODES[stage] * self->step, state,
                         self->rates + stage * states);
}

/* The step's error in tolerances, or infinity. It leaves the step's end in `trial`. */
static double try_step(Explicit *self) {
    const Segment *segment = self->segment;
    const size_t states = segment->system->states;
#pragma GCC unroll 12
    for (size_t stage = 1; stage <= STAGES; stage++) {
        if (!find_stage(self, stage, self->elapsed, self->state,
                        stage < STAGES ? self->last_stage : self->trial)) {
            return INFINITY;
        }
    }
    double fifth = 0;
    double third = 0;
    for (size_t i = 0; i < states; i++) {
        const double size = MAX(fabs(self->state[i]), fabs(self->trial[i]));
        const double scale = self->step / (segment->rtol * size + segment->atol[i]);
        const double high = scale * combine(FIFTH_ORDER_ERROR, STAGES, self->rates + i, states);
        const double low = scale * combine(THIRD_ORDER_ERROR, STAGES, self->rates + i, states);
        fifth += high * high;
        third += isfinite(size) ? low * low : NAN;
    }
    const double blend = fifth + 0.01 * third;
    return blend == 0 ? 0 : isfinite(blend) ? fifth / sqrt(blend * (double)states) : INFINITY;
}

/* The last two stages are at one time, so their difference shows the fastest rate of change. */
static bool is_held_by_stability(const Explicit *self) {
    const size_t states = self->segment->system->states;
    const double *last = self->rates + (STAGES - 1) * states;
    double change = 0;
    double distance = 0;
    for (size_t i = 0; i < states; i++) {
        change += fabs(last[states + i] - last[i]);
        distance += fabs(self->trial[i] - self->last_stage[i]);
    }
    return self->step * change > NEARLY_UNSTABLE * distance;
}

bool explicit_start(Explicit *self, const double *state) {
    const Segment *segment = self->segment;
    const size_t states = segment->system->states;
    double *rates = self->rates + STAGES * states;
    memcpy(self->state, state, states * sizeof(double));
    self->elapsed = 0;
    self->next_step = INFINITY;
    const bool finite = segment_rates(self->segment, 0, state, rates);
    /* A state that is nearly zero says nothing of how quickly things change. */
    for (size_t i = 0; finite && i < states; i++) {
        if (fabs(state[i]) * segment->rtol > segment->atol[i]) {
            self->next_step = fmin(self->next_step, 0.5 * fabs(state[i] / rates[i]));
        }
    }
    self->next_step = isfinite(self->next_step) ? self->next_step : 1;
    return finite;
}

bool explicit_step(Explicit *self, double longest) {
    const size_t states = self->segment->system->states;
    const double length = self->segment->stop - self->segment->start;
    memcpy(self->rates, self->rates + STAGES * states, states * sizeof(double));
    for (bool is_retry = false; self->trouble < MOST_TROUBLE; is_retry = true) {
        const double most_growth = is_retry ? 1 : 10;
        const double wanted = MIN(self->next_step, longest);
        const bool is_last = wanted >= length - self->elapsed;
        self->step = is_last ? length - self->elapsed : wanted;
        const double error = try_step(self);
        const double growth = 0.9 / sqrt(sqrt(sqrt(error)));
        self->next_step = self->step * CLAMP(growth, 0.1, most_growth);
        if (error <= 1 && self->step > 1e-14 * self->elapsed) {
            self->trouble =
                is_held_by_stability(self) ? self->trouble + 1 : MAX(self->trouble - 0.5, 0);
            self->elapsed = is_last ? length : self->elapsed + self->step;
            memcpy(self->before, self->state, states * sizeof(double));
            memcpy(self->state, self->trial, states * sizeof(double));
            self->has_terms = false;
            return true;
        }
        self->trouble++;
    }
    return false;
}

static bool find_terms(Explicit *self) {
    const size_t states = self->segment->system->states;
    for (size_t stage = STAGES + 1; stage < ALL_STAGES; stage++) {
        if (!find_stage(self, stage, self->elapsed - self->step, self->before, self->trial)) {
            return false;
        }
    }
    for (size_t i = 0; i < states; i++) {
        double *terms = self->terms + i * TERMS;
        terms[0] = self->state[i] - self->before[i];
        terms[1] = self->step * self->rates[i] - terms[0];
        terms[2] = terms[0] - self->step * self->rates[STAGES * states + i] - terms[1];
        for (size_t k = 0; k < HIGH_TERMS; k++) {
            terms[3 + k] =
                self->step * combine(INTERPOLANT[k], ALL_STAGES, self->rates + i, states);
        }
    }
    return true;
}

bool explicit_read(Explicit *self, double elapsed, double *state) {
    self->has_terms = self->has_terms || find_terms(self);
    const double rest = (self->elapsed - elapsed) / self->step;
    for (size_t i = 0; self->has_terms && i < self->segment->system->states; i++) {
        double sum = 0;
        for (size_t k = TERMS; k-- > 0;) {
            sum = (sum + self->terms[i * TERMS + k]) * (k % 2 ? rest : 1 - rest);
        }
        state[i] = self->before[i] + sum;
    }
    return self->has_terms;
}
