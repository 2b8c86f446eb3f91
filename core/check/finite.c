/* That a model's runs work, where a study will ask for them. boed survives a few that fail. */
#include "check/models.h"
#include "check/rig.h"
#include "check/setting.h"
#include "probability/prediction.h"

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
static char *why_failed(const Rig *rig, const Batch *run) {
    Outputs *outputs = &rig->study->outputs;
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
static bool try_run(Rig *rig, const double *design, Failures *failures, GError **error) {
    g_autoptr(Batch) run = rig_draw(rig, ++failures->runs, 1, false);
    if (design) {
        memcpy(run->design.values, design, run->design.count * sizeof(double));
    }
    if (!rig_run(rig, run, error)) {
        return false;
    }
    g_autofree char *why = why_failed(rig, run);
    if (why && failures->failed++ == 0) {
        failures->first = g_steal_pointer(&run);
        failures->why = g_steal_pointer(&why);
    }
    return true;
}

/* Inputs that were made up may be ones that the model was never meant for. */
static bool too_many(const Rig *rig, const Failures *failures, GError **error) {
    if (setting_is_made_up(rig->exam)) {
        return skip(error, "it has no example, and fails on made-up inputs; use boed check STUDY");
    }
    rig_point_at(rig, failures->first, 0);
    return broken(error, "%zu of %zu runs failed; in the first, %s", failures->failed,
                  failures->runs, failures->why);
}

static void note_duration(Exam *exam, double seconds) {
    static const char *const UNITS[] = {"s", "ms", "us", "ns"};
    size_t unit = 0;
    for (; seconds < 1 && unit + 1 < G_N_ELEMENTS(UNITS); unit++) {
        seconds *= 1000;
    }
    exam_note(exam, "one run takes %.*f %s", seconds < 10, seconds, UNITS[unit]);
}

/* Runs in growing batches, as boed's are, until the clock can tell their time. */
static bool time_runs(Rig *rig, double seconds, GError **error) {
    Pace pace = {.most = RIG_SIZES};
    while (seconds < 0.5 && pace_next(&pace)) {
        g_autoptr(Batch) batch = rig_draw(rig, pace.round, rig_batch_size(&pace), false);
        rig_point_at(rig, batch, 0);
        const gint64 began = g_get_monotonic_time();
        if (!rig_run_on(rig, 0, batch, error)) {
            return false;
        }
        const double spent = (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC;
        seconds = spent / (double)batch->count;
        if (spent > 0.01) {
            break;
        }
    }
    note_duration(rig->exam, seconds);
    return true;
}

bool model_runs(Exam *exam, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    if (!rig) {
        return false;
    }
    g_auto(Failures) failures = {0};
    gint64 began = 0;
    for (Pace pace = {.least = LEAST_FIRST_RUNS, .most = 32}; !rig->worked && pace_next(&pace);) {
        began = g_get_monotonic_time();
        if (!try_run(rig, NULL, &failures, error)) {
            return false;
        }
    }
    if (!rig->worked) {
        return too_many(rig, &failures, error);
    }
    if (setting_is_made_up(exam)) {
        exam_note(exam, "it has no example, so all inputs are made up");
    }
    return time_runs(rig, (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC, error);
}

bool model_is_finite_on_prior(Exam *exam, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    if (!rig) {
        return false;
    }
    g_auto(Failures) failures = {0};
    for (Pace pace = {.least = 3, .most = MOST_PRIOR_RUNS}; pace_next(&pace);) {
        if (!try_run(rig, NULL, &failures, error)) {
            return false;
        }
        pace.least = failures.failed ? LEAST_PRIOR_RUNS : pace.least;
    }
    if (4 * failures.failed > failures.runs) {
        return too_many(rig, &failures, error);
    }
    if (failures.failed == 0) {
        return exam_note(exam, "none of %zu did", failures.runs);
    }
    g_autofree char *input = batch_describe(failures.first, 0);
    return exam_note(exam, "%zu of %zu did, the first at %s: %s", failures.failed, failures.runs,
                     input, failures.why);
}

/* The lowest and the highest come first. With many variables the rest are a random choice. */
static void find_corner(const Rig *rig, size_t number, double *point) {
    const size_t dimensions = rig->domain->dimensions;
    for (size_t d = 0; d < dimensions; d++) {
        if (number < 2) {
            point[d] = (double)number;
        } else if (dimensions < g_bit_storage(MOST_CORNERS)) {
            point[d] = (double)((number - 1) >> d & 1);
        } else {
            point[d] = (double)(boed_substream(rig->stream + number, d) & 1);
        }
    }
}

/* A corner is bad if over three quarters of its runs fail, so one run that works says much. */
static bool try_corner(Rig *rig, const double *design, size_t *failed, GError **error) {
    g_auto(Failures) failures = {0};
    for (Pace pace = {.least = 1, .most = MOST_CORNER_RUNS}; pace_next(&pace);) {
        if (!try_run(rig, design, &failures, error)) {
            return false;
        }
        if (failures.failed == 0) {
            break;
        }
        pace.least = LEAST_CORNER_RUNS;
    }
    *failed += failures.failed;
    return 4 * failures.failed <= 3 * failures.runs || too_many(rig, &failures, error);
}

bool model_is_finite_at_corners(Exam *exam, GError **error) {
    g_autoptr(Rig) rig = rig_new(exam, error);
    if (!rig) {
        return false;
    }
    const size_t dimensions = rig->domain->dimensions;
    g_autofree double *point = g_new(double, dimensions);
    g_autofree double *design = g_new(double, dimensions);
    size_t tried = 0;
    size_t failed = 0;
    Pace pace = {.least = 2,
                 .most = dimensions < g_bit_storage(MOST_CORNERS) ? 1U << dimensions : MOST_CORNERS,
                 .seconds = 1};
    while (pace_next(&pace)) {
        find_corner(rig, pace.round - 1, point);
        if (domain_design(rig->domain, point, design)) {
            tried++;
            if (!try_corner(rig, design, &failed, error)) {
                return false;
            }
        }
    }
    if (tried == 0) {
        return skip(error, "the constraint forbids them");
    }
    exam_note(exam, "%zu tried", tried);
    return failed == 0 || exam_note(exam, "%zu runs failed there", failed);
}
