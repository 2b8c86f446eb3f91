#include "check/models/finite.h"

#include "check/models/model_fixture.h"
#include "check/support/check_study.h"
#include "probability/prediction.h"
#include "runtime/precision.h"

#include <math.h>

enum {
    /* However slow the runs, a verdict of failure rests on this many. */
    LEAST_FIRST_RUNS = 6,
    LEAST_PRIOR_RUNS = 16,
    LEAST_CORNER_RUNS = 6,
    MOST_PRIOR_RUNS = 400,
    MOST_CORNER_RUNS = 16,
    MOST_CORNERS = 64,
};

typedef struct {
    size_t runs, failed;
    Batch *first; /* That failed, */
    char *why;    /* and the cause. */
} Failures;

static void failures_clear(Failures *self) {
    batch_free(self->first);
    g_free(self->why);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Failures, failures_clear)

/* NULL if the run worked. Its noise counts too: a negative mean count fails a run. */
static char *why_failed(const ModelFixture *fixture, const Batch *run) {
    Outputs *outputs = &fixture->study->outputs;
    g_autofree boed_prediction *predictions = g_new(boed_prediction, outputs->count);
    if (outputs_predict(outputs, run->parameters.values, run->design.values, run->outputs.values, 1,
                        predictions) == 0) {
        return NULL;
    }
    return run->reasons[0] ? g_strdup(run->reasons[0])
                           : outputs_why_failed(outputs, run->parameters.values, run->design.values,
                                                run->outputs.values);
}

/* Makes one run on a prior draw, at `design` unless that is NULL. */
static bool try_run(ModelFixture *fixture, const double *design, Failures *failures,
                    GError **error) {
    g_autoptr(Batch) run = model_fixture_draw(fixture, ++failures->runs, 1, false);
    if (design) {
        memcpy(run->design.values, design, run->design.count * sizeof(double));
    }
    if (!model_fixture_run(fixture, run, error)) {
        return false;
    }
    g_autofree char *why = why_failed(fixture, run);
    if (why && failures->failed++ == 0) {
        failures->first = g_steal_pointer(&run);
        failures->why = g_steal_pointer(&why);
    }
    return true;
}

/* Inputs that were made up may be ones that the model was never meant for. */
static bool too_many(const ModelFixture *fixture, const Failures *failures, GError **error) {
    if (check_study_is_made_up(fixture->context)) {
        return skip(error, "it has no example, and fails on made-up inputs; use boed check STUDY");
    }
    model_fixture_point_at(fixture, failures->first, 0);
    return broken(error, "%zu of %zu runs failed; in the first, %s", failures->failed,
                  failures->runs, failures->why);
}

static void note_duration(CheckContext *context, double seconds) {
    static const char *const UNITS[] = {"s", "ms", "us", "ns"};
    size_t unit = 0;
    for (; seconds < 1 && unit + 1 < G_N_ELEMENTS(UNITS); unit++) {
        seconds *= 1000;
    }
    check_note(context, "one run takes %.*f %s", seconds < 10, seconds, UNITS[unit]);
}

/* Runs in growing batches, as boed's are, until the clock can tell their time. */
static bool time_runs(ModelFixture *fixture, double seconds, GError **error) {
    Rounds rounds = {.most = FIXTURE_SIZES};
    while (seconds < 0.5 && rounds_next(&rounds)) {
        g_autoptr(Batch) batch =
            model_fixture_draw(fixture, rounds.round, model_fixture_batch_size(&rounds), false);
        model_fixture_announce(fixture, batch);
        const gint64 began = g_get_monotonic_time();
        if (!model_fixture_run_on(fixture, 0, batch, error)) {
            return false;
        }
        const double spent = (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC;
        seconds = spent / (double)batch->count;
        if (spent > 0.01) {
            break;
        }
    }
    note_duration(fixture->context, seconds);
    return true;
}

bool model_runs(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (!fixture) {
        return false;
    }
    g_auto(Failures) failures = {0};
    gint64 began = 0;
    for (Rounds rounds = {.least = LEAST_FIRST_RUNS, .most = 32};
         !fixture->worked && rounds_next(&rounds);) {
        began = g_get_monotonic_time();
        if (!try_run(fixture, NULL, &failures, error)) {
            return false;
        }
    }
    if (!fixture->worked) {
        return too_many(fixture, &failures, error);
    }
    if (check_study_is_made_up(context)) {
        check_note(context, "it has no example, so all inputs are made up");
    }
    return time_runs(fixture, (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC, error);
}

bool model_is_finite_on_prior(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (!fixture) {
        return false;
    }
    g_auto(Failures) failures = {0};
    for (Rounds rounds = {.least = 3, .most = MOST_PRIOR_RUNS}; rounds_next(&rounds);) {
        if (!try_run(fixture, NULL, &failures, error)) {
            return false;
        }
        rounds.least = failures.failed ? LEAST_PRIOR_RUNS : rounds.least;
    }
    if (4 * failures.failed > failures.runs) {
        return too_many(fixture, &failures, error);
    }
    if (failures.failed == 0) {
        return check_note(context, "none of %zu did", failures.runs);
    }
    g_autofree char *input = batch_describe(failures.first, 0);
    return check_note(context, "%zu of %zu did, the first at %s: %s", failures.failed,
                      failures.runs, input, failures.why);
}

/* The lowest and the highest come first. With many variables the rest are a random choice. */
static void find_corner(const ModelFixture *fixture, size_t number, double *point) {
    const size_t dimensions = fixture->domain->dimensions;
    for (size_t d = 0; d < dimensions; d++) {
        if (number < 2) {
            point[d] = (double)number;
        } else if (dimensions < g_bit_storage(MOST_CORNERS)) {
            point[d] = (double)((number - 1) >> d & 1);
        } else {
            point[d] = (double)(boed_substream(fixture->stream + number, d) & 1);
        }
    }
}

/* A corner is bad if over three quarters of its runs fail, so one run that works says much. */
static bool try_corner(ModelFixture *fixture, const double *design, size_t *failed,
                       GError **error) {
    g_auto(Failures) failures = {0};
    for (Rounds rounds = {.least = 1, .most = MOST_CORNER_RUNS}; rounds_next(&rounds);) {
        if (!try_run(fixture, design, &failures, error)) {
            return false;
        }
        if (failures.failed == 0) {
            break;
        }
        rounds.least = LEAST_CORNER_RUNS;
    }
    *failed += failures.failed;
    return 4 * failures.failed <= 3 * failures.runs || too_many(fixture, &failures, error);
}

bool model_is_finite_at_corners(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (!fixture) {
        return false;
    }
    const size_t dimensions = fixture->domain->dimensions;
    g_autofree double *point = g_new(double, dimensions);
    g_autofree double *design = g_new(double, dimensions);
    size_t tried = 0;
    size_t failed = 0;
    Rounds rounds = {.least = 2,
                     .most =
                         dimensions < g_bit_storage(MOST_CORNERS) ? 1U << dimensions : MOST_CORNERS,
                     .seconds = 1};
    while (rounds_next(&rounds)) {
        find_corner(fixture, rounds.round - 1, point);
        if (domain_design(fixture->domain, point, design)) {
            tried++;
            if (!try_corner(fixture, design, &failed, error)) {
                return false;
            }
        }
    }
    if (tried == 0) {
        return skip(error, "the constraint forbids them");
    }
    check_note(context, "%zu tried", tried);
    return failed == 0 || check_note(context, "%zu runs failed there", failed);
}

bool model_takes_inputs_whole(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (!fixture) {
        return false;
    }
    if (!instance_extension(fixture->model->first, BOED_PRECISION)) {
        return skip(error, "it has no formats");
    }
    g_autoptr(Warnings) warnings = warnings_new();
    precision_of_study(fixture->model->first, warnings);
    return warnings->messages->len == 0 ||
           broken(error, "%s", (const char *)warnings->messages->pdata[0]);
}
