/* A lower bound from a Gaussian at each simulated measurement's posterior mode. */
#include "common/linalg.h"
#include "shared/gaussian_fit.h"
#include "shared/newton.h"
#include "shared/parallel_loop.h"
#include "shared/projection.h"

#include <string.h>

enum { GROUP = 256 };          /* The most searches that are under way at once. */
enum { FEWEST_SEARCHES = 16 }; /* With fewer, a standard error means little. */
enum { START_GAUSSIAN, START_NEAREST };
/* The mass that each density leaves to the Gaussian fit's, in case a search misses the mode. */
static const double FALLBACK_SHARE = 0.005;

static const boed_option options[] = {
    {.name = "runs",
     .type = BOED_INTEGER,
     .low = 0,
     .high = 1e15,
     .help = "The most model runs to spend; with too few for every particle, it scores a sample"},
    {.name = "steps",
     .type = BOED_INTEGER,
     .fallback = "12",
     .low = 1,
     .high = 1000,
     .help = "The most Gauss-Newton steps in one search for a mode"},
    {.name = "start",
     .type = BOED_CHOICE,
     .fallback = "gaussian",
     .choices = "gaussian|nearest",
     .help = "Start each search at the Gaussian fit's mean, or at the likeliest other particle"},
    {.name = "slice",
     .type = BOED_FLAG,
     .fallback = "false",
     .help = "With fewer outputs than parameters, search only across the posterior's ridge"},
    {.name = "importance",
     .type = BOED_INTEGER,
     .fallback = "0",
     .low = 0,
     .high = 64,
     .help = "Before any data: runs drawn around each mode, which give a second upper bound"},
    {0}};

typedef struct {
    const boed_question *question;
    GaussianFit fit;
    size_t runs_left, steps, importance;
    bool from_nearest;
    size_t searched;           /* The dimensions of a search, */
    const double *axes[FOLDS]; /* and where these are not all, their directions. */

    size_t first, count; /* The particles of the present group. */
    Newton searches[GROUP];
    size_t offsets[GROUP]; /* Where each search's runs are in the batch. */
    double *latents;
    boed_prediction *predictions;
    double *scratch;

    double *lowers, *uppers; /* Each particle's terms. */
} Laplace;

static const double *observed_of(const Laplace *laplace, size_t particle) {
    const Measurements *measurements = &laplace->fit.measurements;
    return measurements->observed + particle * measurements->draws * measurements->noise->outputs;
}

static Regression *regression_of(Laplace *laplace, size_t particle) {
    return &laplace->fit.folds[fold_of(particle, laplace->question->count)];
}

static boed_status run_batch(Laplace *laplace, size_t runs) {
    const boed_question *question = laplace->question;
    const boed_status status =
        question->predict(question, laplace->latents, runs, laplace->predictions);
    if (status == BOED_OK) {
        shift_predictions(question->noise, laplace->fit.spreads, laplace->predictions, runs);
        laplace->runs_left -= runs;
    }
    return status;
}

/* The search must not see where in its slice the particle lies, or the bound would not hold. */
static void start_search(Laplace *laplace, Newton *search, size_t particle) {
    const boed_question *question = laplace->question;
    const boed_noise *noise = question->noise;
    Regression *regression = regression_of(laplace, particle);
    search->slice.prior = &regression->latents;
    search->slice.axes = laplace->axes[fold_of(particle, question->count)];
    slice_through(&search->slice, question->latents + particle * question->parameters);
    search->observed = observed_of(laplace, particle);
    newton_start(search, laplace->steps);
    if (!laplace->from_nearest) {
        regression_condition(regression, search->observed, laplace->scratch);
        slice_project(&search->slice, laplace->scratch, search->point);
        return;
    }
    const boed_prediction *predictions = laplace->fit.measurements.predictions;
    double *fits = laplace->scratch;
    noise->log_likelihood(noise, search->observed, predictions, question->count, fits);
    size_t nearest = particle == 0;
    for (size_t i = 0; i < question->count; i++) {
        nearest = i != particle && fits[i] > fits[nearest] ? i : nearest;
    }
    gaussian_whiten(search->slice.prior, question->latents + nearest * question->parameters,
                    laplace->scratch);
    slice_project(&search->slice, laplace->scratch, search->point);
    if (!search->slice.axes) { /* It starts at a run already made. */
        newton_receive(search, predictions + nearest * noise->outputs);
    }
}

static void receive(void *context, size_t index, size_t worker) {
    (void)worker;
    Laplace *laplace = context;
    newton_receive(&laplace->searches[index],
                   laplace->predictions +
                       laplace->offsets[index] * laplace->question->noise->outputs);
}

/* Advances the group's searches together, until all end or only `reserve` runs are left. A search
 * that is cut short still gives a density, and so a bound. */
static boed_status find_modes(Laplace *laplace, size_t reserve) {
    const boed_question *question = laplace->question;
    const size_t size = question->parameters;
    for (;;) {
        size_t runs = 0;
        for (size_t i = 0; i < laplace->count; i++) {
            Newton *search = &laplace->searches[i];
            if (runs + newton_needs(search) + reserve > laplace->runs_left) {
                search->stage = NEWTON_DONE;
            }
            newton_request(search, laplace->latents + runs * size);
            laplace->offsets[i] = runs;
            runs += newton_needs(search);
        }
        if (runs == 0) {
            return BOED_OK;
        }
        boed_status status = run_batch(laplace, runs);
        if (status == BOED_OK) {
            const double cost = (double)(size * (size + 20) * question->noise->outputs);
            status = parallel_loop(question->host, laplace->count, cost, receive, laplace);
        }
        if (status != BOED_OK) {
            return status;
        }
    }
}

/* Estimates each measurement's probability, without bias, from draws around its mode. The log of
 * such an estimate is too low on average, which makes an upper bound. Leaves those logs in
 * `uppers`. */
static boed_status sample_modes(Laplace *laplace) {
    const boed_question *question = laplace->question;
    const boed_noise *noise = question->noise;
    const size_t size = question->parameters;
    const size_t draws = laplace->importance;
    size_t runs = 0;
    for (size_t i = 0; i < laplace->count; i++) {
        laplace->offsets[i] = runs;
        for (size_t r = 0; r < draws && laplace->searches[i].has_precision; r++, runs++) {
            question->host->normal(boed_substream(question->stream, STREAM_IMPORTANCE),
                                   (laplace->first + i) * draws + r, laplace->latents + runs * size,
                                   size);
            newton_draw(&laplace->searches[i], laplace->latents + runs * size);
        }
    }
    const boed_status status = runs > 0 ? run_batch(laplace, runs) : BOED_OK;
    for (size_t i = 0; i < laplace->count && status == BOED_OK; i++) {
        const Newton *search = &laplace->searches[i];
        const size_t made = search->has_precision ? draws : 0;
        double *weights = laplace->scratch;
        noise->log_likelihood(noise, search->observed,
                              laplace->predictions + laplace->offsets[i] * noise->outputs, made,
                              weights);
        for (size_t r = 0; r < made; r++) {
            const double *latent = laplace->latents + (laplace->offsets[i] + r) * size;
            weights[r] += gaussian_log_density(search->slice.prior, latent, weights + draws) -
                          newton_log_density(search, latent);
        }
        laplace->uppers[laplace->first + i] = log_sum_exp(weights, made) - log((double)draws);
    }
    return status;
}

static void score_particle(Laplace *laplace, const Newton *search, size_t particle) {
    const boed_question *question = laplace->question;
    const Measurements *measurements = &laplace->fit.measurements;
    const double *latent = question->latents + particle * question->parameters;
    Regression *regression = regression_of(laplace, particle);
    const double outcome = regression_condition(regression, search->observed, laplace->scratch);
    double posterior = regression_log_posterior(regression, laplace->scratch, latent);
    if (search->has_precision) {
        posterior =
            defensive_mixture(newton_log_density(search, latent), posterior, FALLBACK_SHARE);
    }
    laplace->lowers[particle] = posterior - question->log_densities[particle];
    /* At whole numbers, the fit's density can add up to a little over 1: under 2 for each count. */
    double fallback = outcome;
    for (size_t k = 0; k < question->noise->outputs; k++) {
        fallback -= is_count(question->noise->families[k]) ? M_LN2 : 0;
        /* At a limit it is no probability at all. */
        fallback -= side_of(question->noise, k, search->observed[k]) == BOED_EXACT ? 0 : INFINITY;
    }
    laplace->uppers[particle] =
        measurements->log_likelihoods[particle * measurements->draws] -
        defensive_mixture(laplace->uppers[particle], fallback, FALLBACK_SHARE);
}

static boed_status score_group(Laplace *laplace) {
    for (size_t i = 0; i < laplace->count; i++) {
        start_search(laplace, &laplace->searches[i], laplace->first + i);
    }
    boed_status status = find_modes(laplace, laplace->count * laplace->importance);
    if (status == BOED_OK && laplace->importance > 0) {
        status = sample_modes(laplace);
    }
    for (size_t i = 0; i < laplace->count && status == BOED_OK; i++) {
        score_particle(laplace, &laplace->searches[i], laplace->first + i);
    }
    return status;
}

/* Scores the first particles, as many as the runs allow, and leaves their number in `first`. Each
 * group is sized by what the searches before it cost, with a margin. */
static boed_status score_particles(Laplace *laplace) {
    const boed_question *question = laplace->question;
    const size_t allowed = laplace->runs_left;
    double cost = 6 * ((double)laplace->searched + 1) + (double)laplace->importance;
    while (laplace->first < question->count) {
        const double affordable = fmin((double)laplace->runs_left / cost, GROUP);
        laplace->count = (size_t)fmin(affordable, (double)(question->count - laplace->first));
        if (laplace->count == 0 || laplace->first + laplace->count < FEWEST_SEARCHES / 2) {
            break;
        }
        const boed_status status = score_group(laplace);
        if (status != BOED_OK) {
            return status;
        }
        laplace->first += laplace->count;
        cost = 1.5 * (double)(allowed - laplace->runs_left) / (double)laplace->first +
               (double)(laplace->searched + laplace->importance);
        question->host->progress(question->host, (double)laplace->first / (double)question->count);
    }
    return BOED_OK;
}

/* Much of the scatter in a sample's terms is that of log p(y | z) - log p(z), whose mean every
 * particle helps to find at no cost. */
static Average sample_average(const Laplace *laplace, double *terms) {
    const boed_question *question = laplace->question;
    const Measurements *measurements = &laplace->fit.measurements;
    double *controls = laplace->scratch;
    for (size_t j = 0; j < question->count; j++) {
        controls[j] =
            measurements->log_likelihoods[j * measurements->draws] - question->log_densities[j];
    }
    return controlled_average(terms, laplace->first, controls, question->count);
}

static bool allocate(Laplace *laplace, Arena *arena) {
    const boed_question *question = laplace->question;
    const size_t size = question->parameters;
    const size_t batch = GROUP * (size > laplace->importance ? size : laplace->importance);
    const double *correlation = correlation_factor(question->noise, arena);
    for (size_t i = 0; i < GROUP; i++) {
        newton_init(&laplace->searches[i], arena, question->noise, size);
        laplace->searches[i].correlation = correlation;
        laplace->searches[i].slice.dimensions = laplace->searched;
    }
    for (size_t i = 0; laplace->searched < size && i < FOLDS; i++) {
        laplace->axes[i] = slice_axes(&laplace->fit.folds[i], arena);
    }
    laplace->latents = arena_doubles(arena, batch * size);
    laplace->predictions =
        arena_take(arena, batch * question->noise->outputs, sizeof(boed_prediction));
    laplace->scratch = arena_doubles(arena, question->count + laplace->importance + size);
    laplace->lowers = arena_doubles(arena, question->count);
    laplace->uppers = arena_doubles(arena, question->count);
    return !arena->failed;
}

static boed_status refine(Laplace *laplace, Arena *arena, boed_score *score) {
    const boed_question *question = laplace->question;
    const boed_host *host = question->host;
    const double runs = host->number(host, "runs");
    laplace->runs_left = question->predictions_left(question);
    if (runs < (double)laplace->runs_left) {
        laplace->runs_left = (size_t)runs;
    }
    laplace->steps = (size_t)host->number(host, "steps");
    laplace->from_nearest = host->number(host, "start") == START_NEAREST;
    const bool sliced =
        host->number(host, "slice") != 0 && question->noise->outputs < question->parameters;
    laplace->searched = sliced ? question->noise->outputs : question->parameters;
    laplace->importance =
        question->from_prior && !sliced ? (size_t)host->number(host, "importance") : 0;
    const boed_status status = allocate(laplace, arena) ? score_particles(laplace) : BOED_OK;
    if (status != BOED_OK || laplace->first < FEWEST_SEARCHES) {
        return status;
    }
    offer_lower(score, with_evidence_error(sample_average(laplace, laplace->lowers), question),
                NULL);
    if (laplace->importance > 0) {
        offer_upper(score, sample_average(laplace, laplace->uppers), NULL);
    }
    return BOED_OK;
}

static boed_status find_bounds(const boed_question *question, boed_score *score) {
    Arena arena = {0};
    Laplace laplace = {.question = question};
    boed_status status = gaussian_fit_question(&laplace.fit, &arena, question);
    if (status != BOED_OK || arena.failed) {
        return arena_finish(&arena, question->host, status);
    }
    score->eig = laplace.fit.eig;
    if (!question->ranking) {
        offer_upper(score, laplace.fit.upper, "gaussian");
        status = question->log_densities ? refine(&laplace, &arena, score) : BOED_OK;
        if (isnan(score->lower)) {
            offer_lower(score, laplace.fit.lower, "gaussian");
        }
        score->eig = isnan(score->upper) ? within_bounds(score, score->eig) : score->upper;
    }
    return arena_finish(&arena, question->host, status);
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    return estimate_projected(question, find_bounds, score);
}

BOED_ESTIMATOR(.name = "laplace",
               .summary = "A lower bound from a Gaussian at each posterior mode; costs model runs",
               .options = options, .flags = BOED_HEEDS_LIMITS, .estimate = estimate,
               .min_particles = gaussian_min_particles)
