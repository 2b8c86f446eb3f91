#include "evaluation/giving_up.h"

/* A model may fail at some designs and work at others, so a quick one gets to try them all. */
enum { HOPELESS_LOST = 8, MANY_DESIGNS = 8, MANY_RUNS = 256 };
static const double BRIEF_SECONDS = 2, LONG_SECONDS = 30;

static bool is_hopeless(const GivingUp *self) {
    const double seconds = (double)(g_get_monotonic_time() - self->began) / G_USEC_PER_SEC;
    const bool is_fair = self->designs > 1 || self->asked >= MANY_RUNS;
    return self->lost >= HOPELESS_LOST || (self->failed >= HOPELESS_FAILURES &&
                                           ((self->external && self->designs >= MANY_DESIGNS) ||
                                            seconds > (is_fair ? BRIEF_SECONDS : LONG_SECONDS)));
}

bool giving_up_judge(void *context, const SingleRun *run, GError **error) {
    GivingUp *self = context;
    const StoredRun *result = run->result;
    const RunSizes sizes = self->sizes;
    if (!result->failed) {
        return true;
    }
    const uint64_t design = numbers_hash(1, result->inputs + sizes.parameters, sizes.designs);
    self->designs += design != self->last_design;
    self->last_design = design;
    self->failed++;
    self->lost += run->lost;
    if (!self->first) {
        g_autofree char *inputs = run_describe(result, self->study);
        g_autofree char *cause = g_utf8_make_valid(
            result->message ? result->message : "an output is not a finite number", -1);
        self->first = g_strconcat(inputs, ": ", cause, NULL);
    }
    self->given_up = is_hopeless(self);
    return !self->given_up ||
           fault(error, BOED_FAILED, "all %zu model runs so far failed. The first was at %s",
                 self->failed, self->first);
}

void giving_up_spread(SingleRun **runs, size_t count) {
    const size_t stride = count / HOPELESS_FAILURES;
    for (size_t i = 1; stride > 1 && i < HOPELESS_FAILURES; i++) {
        /* Offset, since each design's runs start with the same particle. */
        const size_t chosen = i * stride + i % stride;
        SingleRun *run = runs[chosen];
        memmove(runs + i + 1, runs + i, (chosen - i) * sizeof *runs);
        runs[i] = run;
    }
}
