#include "loop/emulation/other_fits.h"

#include "runtime/random.h"

/* Points are drawn from the prior, and the first few climb to the nearest fit. */
enum { SUSPECTS = 128, CLIMBERS = 48, FIRST_STEPS = 40, LATER_STEPS = 12, MOST_NEEDS = 8 };

/* The emulator may be wrong by this many of its sds, since its errors were tested elsewhere. */
static const double LEEWAY = 4;
/* A misfit this much above the worst of the posterior's own tests puts a point outside it. */
static const double OUTSIDE = 6;

/* Misfit is measured from what the posterior predicts, which suits any kind of noise. */
typedef struct {
    const Campaign *campaign;
    const MeasuredInputs *inputs;
    double *usual, *precision; /* inputs x outputs: those predictions, and 1 / their noise. */
} Fit;

static void describe_posterior(Fit *self, const Need *posterior) {
    const size_t outputs = posterior->outputs;
    for (size_t i = 0; i < posterior->members * outputs; i++) {
        const Guess *guess =
            posterior->guesses + i / outputs * posterior->particles * outputs + i % outputs;
        double noise = 0;
        for (size_t j = 0; j < posterior->tests; j++, guess += outputs) {
            self->usual[i] += guess->value / (double)posterior->tests;
            noise += guess->noise / (double)posterior->tests;
        }
        self->precision[i] = sqrt(self->inputs->repeats[i]) / noise;
    }
}

static double squared_length(const double *latents, size_t count) {
    double sum = 0;
    for (size_t p = 0; p < count; p++) {
        sum += latents[p] * latents[p];
    }
    return sum;
}

/* Minus twice the log posterior, roughly, with each prediction moved `leeway` errors its way.
 * `worst`, if not NULL, gets the place of the guess that is furthest off and least sure. */
static double misfit(const Fit *self, const Need *need, size_t particle, const double *latents,
                     double leeway, size_t *worst) {
    const size_t parameters = self->campaign->study->prior.count;
    double sum = squared_length(latents + particle * parameters, parameters), most = -1;
    for (size_t i = 0; i < need->members * need->outputs; i++) {
        const size_t point = i / need->outputs * need->particles + particle;
        const Guess *guess = &need->guesses[point * need->outputs + i % need->outputs];
        if (!need_works(need, point)) {
            return INFINITY;
        }
        if (self->precision[i] == 0) {
            continue;
        }
        const double gap = fabs(guess->value - self->usual[i]) * self->precision[i];
        const double least = fmax(gap - leeway * guess->error * self->precision[i], 0);
        sum += least * least;
        if (worst && gap * gap - least * least > most) {
            most = gap * gap - least * least;
            *worst = point * need->outputs + i % need->outputs;
        }
    }
    return sum;
}

static bool log_posterior(const Fit *self, const double *latents, double *results, GError **error) {
    Posterior *posterior = self->campaign->posterior;
    const size_t parameters = self->campaign->study->prior.count;
    g_auto(Tally) tally = {0};
    const boed_data *data =
        measurements_show(posterior->measurements, posterior->measurements->rows->len, &tally);
    const boed_status status =
        data->log_likelihood(data, 0, data->rows, latents, CLIMBERS, NULL, results);
    posterior->measurements->tally = NULL;
    for (size_t i = 0; i < CLIMBERS; i++) {
        results[i] -= squared_length(latents + i * parameters, parameters) / 2;
    }
    return instance_result(instance_of(data->host), status, error);
}

/* The emulator's guesses for some latents, at every input. */
static Need *guess_at(const Fit *self, const double *latents, size_t count, GError **error) {
    const Prior *prior = &self->campaign->study->prior;
    const MeasuredInputs *inputs = self->inputs;
    g_autofree double *parameters = g_new(double, count * prior->count);
    prior_map(prior, latents, count, parameters);
    g_autoptr(Need) need = need_new(NEED_OTHER_FIT, self->campaign->emulation->emulator,
                                    inputs->count, parameters, count, count);
    for (size_t i = 0; i < inputs->count; i++) {
        need_place(need, i * count, count, inputs->rows[i]->design, inputs->rows[i]->step);
    }
    return need_guess(need, error) ? g_steal_pointer(&need) : NULL;
}

static bool best_case(const Fit *self, const double *latents, double *results, GError **error) {
    g_autoptr(Need) need = guess_at(self, latents, CLIMBERS, error);
    for (size_t i = 0; need && i < CLIMBERS; i++) {
        results[i] = -misfit(self, need, i, latents, LEEWAY, NULL);
    }
    return need != NULL;
}

typedef bool (*Height)(const Fit *self, const double *latents, double *results, GError **error);

/* Each tries random steps, which grow while they succeed. It need only come near a peak. */
static bool climb(const Fit *self, Height height, size_t steps, boed_stream stream, double *latents,
                  GError **error) {
    const size_t width = self->campaign->study->prior.count;
    g_autofree double *tries = g_new(double, CLIMBERS *width);
    double heights[CLIMBERS], tried[CLIMBERS], reach[CLIMBERS];
    for (size_t i = 0; i < CLIMBERS; i++) {
        reach[i] = 0.5 / sqrt((double)width);
    }
    bool done = height(self, latents, heights, error);
    for (size_t step = 0; done && step < steps; step++) {
        random_normal(stream, step, tries, CLIMBERS * width);
        for (size_t i = 0; i < CLIMBERS * width; i++) {
            tries[i] = latents[i] + reach[i / width] * tries[i];
        }
        done = height(self, tries, tried, error);
        for (size_t i = 0; done && i < CLIMBERS; i++) {
            reach[i] *= tried[i] > heights[i] ? 1.5 : 0.8;
            if (tried[i] > heights[i]) {
                heights[i] = tried[i];
                memcpy(latents + i * width, tries + i * width, width * sizeof(double));
            }
        }
    }
    return done;
}

/* It is met once that one prediction is surely off, or much surer than now. */
static Need *need_at(const Fit *self, const Need *suspects, size_t place) {
    const size_t point = place / suspects->outputs, output = place % suspects->outputs;
    const ModelInput *input = &suspects->inputs[point];
    const Guess *guess = &suspects->guesses[place];
    const double usual = self->usual[point / suspects->particles * suspects->outputs + output];
    Need *need = need_new(NEED_OTHER_FIT, suspects->emulator, 1, input->parameters, 1, 1);
    need_place(need, 0, 1, input->design, input->step);
    memcpy(need->guesses, guess - output, need->outputs * sizeof(Guess));
    need->failures[0] = suspects->failures[point];
    const double excess = LEEWAY * guess->error / fabs(guess->value - usual);
    need->weights[output] = CLAMP(excess, 1.5, 3) / guess->error;
    return need;
}

bool other_fits_add(const Campaign *campaign, const MeasuredInputs *inputs, const Need *posterior,
                    GPtrArray *needs, GError **error) {
    const Study *study = campaign->study;
    const size_t size = SUSPECTS * study->prior.count;
    g_autofree double *usual = g_new0(double, 2 * inputs->count * inputs->outputs);
    Fit fit = {campaign, inputs, usual, usual + inputs->count * inputs->outputs};
    describe_posterior(&fit, posterior);
    double typical = 0, edge = 0;
    for (size_t j = 0; j < posterior->tests; j++) {
        const double own = misfit(&fit, posterior, j, campaign->ensemble->latents, 0, NULL);
        typical += isfinite(own) ? own / (double)posterior->tests : 0;
        edge = isfinite(own) ? fmax(edge, own) : edge;
    }

    const boed_stream stream = boed_substream(random_stream(study->seed, STREAM_EMULATOR, 0), 0);
    g_autofree double *latents = g_new(double, size);
    random_normal(stream, 0, latents, size);
    /* The first climb, to the emulator's own peaks, is the cheaper: it needs no errors. */
    const bool climbed =
        climb(&fit, log_posterior, FIRST_STEPS, boed_substream(stream, 0), latents, error) &&
        climb(&fit, best_case, LATER_STEPS, boed_substream(stream, 1), latents, error);
    g_autoptr(Need) suspects = climbed ? guess_at(&fit, latents, SUSPECTS, error) : NULL;
    if (!suspects) {
        return false;
    }
    for (size_t j = 0, added = 0; j < SUSPECTS && added < MOST_NEEDS; j++) {
        size_t worst = 0;
        if (misfit(&fit, suspects, j, latents, LEEWAY, &worst) <= (typical + edge) / 2 &&
            misfit(&fit, suspects, j, latents, 0, NULL) > edge + OUTSIDE) {
            g_ptr_array_add(needs, need_at(&fit, suspects, worst));
            added++;
        }
    }
    return true;
}
