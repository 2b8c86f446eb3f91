#include "loop/emulation/rounds.h"

#include "loop/emulation/assessment.h"
#include "loop/emulation/shortlist.h"
#include "loop/emulation/standing.h"

/* Runs are spread blindly up to this many times the number that an emulator begins with: while too
 * few work, while they all give the same or nearly, or while an answer cannot be found on them. */
enum { FAILING_SPREADS = 4, FLAT_SPREADS = 8, FAINT_SPREADS = 3, RESCUING_SPREADS = 3 };

/* Gives an emulator that was asked for a prediction the runs to begin with. */
static bool begin(Teaching *teaching, GError **error) {
    const Purpose purpose = teaching->campaign->emulation->starved_of;
    const Emulator *emulator = teaching->emulator;
    const size_t least = emulator->counts.least_runs;
    const size_t fewest = MIN(coordinates_count(&emulator->coordinates) + 2, least);
    for (size_t tries = 0; !teaching_can_fit(teaching, purpose); tries++) {
        const size_t held = emulator->training.count, left = teaching_runs_left(teaching, purpose);
        if (tries == FAILING_SPREADS || left == 0 || (held < fewest && left < fewest - held)) {
            return standing_too_few(teaching, purpose, error);
        }
        if (!teaching_spread(teaching, purpose, held < least ? least - held : least, error)) {
            return false;
        }
    }
    return emulator_fit(teaching->emulator, false, error);
}

static Purpose blind_purpose(const Teaching *teaching) {
    return teaching->campaign->posterior->measurements->rows->len ? PURPOSE_POSTERIOR
                                                                  : PURPOSE_SCORE;
}

static bool may_spread(const Teaching *teaching, size_t times) {
    const Emulator *emulator = teaching->emulator;
    return emulator->training.count < times * emulator->counts.least_runs &&
           teaching->rounds < times && teaching_runs_left(teaching, blind_purpose(teaching)) > 0;
}

static bool spread(Teaching *teaching, GError **error) {
    return teaching_spread(teaching, blind_purpose(teaching), teaching->emulator->counts.least_runs,
                           error);
}

/* After a failed attempt, makes runs if those might mend it. Otherwise passes `cause` on. */
static bool recover(Assessment *assessment, GError *cause, GError **error) {
    for (size_t i = 0; cause->code == BOED_FAILED && i < assessment->count; i++) {
        Teaching *teaching = &assessment->teachings[i];
        if (teaching->campaign->emulation->starved) {
            return begin(teaching, error);
        }
        /* An early emulator may take the data for impossible, or every design to fail. */
        if (teaching->emulator->identity && may_spread(teaching, RESCUING_SPREADS) &&
            (!teaching->campaign->ensemble || teaching->emulator->training.failed > 0)) {
            return spread(teaching, error);
        }
    }
    g_propagate_error(error, g_error_copy(cause));
    return false;
}

/* Sets `more` if it made runs. */
static bool improve(Teaching *teaching, bool *more, GError **error) {
    const Training *training = &teaching->emulator->training;
    const size_t before = teaching->rounds;
    const size_t spreads = training->flat || training->standout_count > 0 ? FLAT_SPREADS
                           : training->faint                              ? FAINT_SPREADS
                                                                          : 0;
    const bool done = teaching->needs->len == 0 ||
                      (may_spread(teaching, spreads) ? spread(teaching, error)
                                                     : teaching_improve(teaching, error));
    *more |= teaching->rounds > before;
    return done;
}

static bool settle(Assessment *assessment, GError **error) {
    for (bool whole = true, more = true; more || !assessment->answered; whole = !more) {
        g_autoptr(GError) cause = NULL;
        more = !assessment_make(assessment, whole, &cause);
        if (cause && !recover(assessment, cause, error)) {
            return false;
        }
        for (size_t i = 0; !cause && i < assessment->count; i++) {
            if (!improve(&assessment->teachings[i], &more, error)) {
                return false;
            }
        }
    }
    for (size_t i = 0; i < assessment->count; i++) {
        standing_record(&assessment->teachings[i]);
    }
    return assessment_allow_for_errors(assessment, error);
}

bool rounds_settle_all(Campaign *const *campaigns, size_t count, Attempt attempt, void *context,
                       GError **error) {
    /* One that stands for several models is only ever used within their own rounds. */
    if (campaigns[0]->average) {
        return attempt(context, error);
    }
    g_auto(Assessment) assessment = {.attempt = attempt, .context = context};
    return assessment_init(&assessment, campaigns, count, error) &&
           (assessment.count > 0 ? settle(&assessment, error) : attempt(context, error));
}

bool rounds_settle(Campaign *campaign, Attempt attempt, void *context, GError **error) {
    return rounds_settle_all(&campaign, 1, attempt, context, error);
}

RunList *rounds_wanted(Campaign *campaign, Attempt attempt, void *context, size_t count,
                       GError **error) {
    g_auto(Assessment) assessment = {.attempt = attempt, .context = context};
    g_autoptr(RunList) list = run_list_new(campaign->study);
    g_autoptr(GError) cause = NULL;
    if (!assessment_init(&assessment, &campaign, 1, error)) {
        return NULL;
    }
    const Teaching *teaching = assessment.teachings;
    const Emulator *emulator = teaching->emulator;
    if (assessment_make(&assessment, true, &cause) && !emulator->training.flat &&
        emulator->training.standout_count == 0 &&
        emulator->training.count >= emulator->counts.least_runs) {
        g_autoptr(GArray) picks =
            shortlist_pick(emulator, teaching->needs, teaching->tried, count, error);
        if (!picks) {
            return NULL;
        }
        for (size_t i = 0; i < picks->len; i++) {
            const Pick *pick = &g_array_index(picks, Pick, i);
            run_list_add(list, &pick->need->inputs[pick->point]);
        }
    } else if (cause && cause->code != BOED_FAILED) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return NULL;
    }
    return run_list_spread(list, campaign, count - list->inputs->len, emulator->training.count,
                           error)
               ? g_steal_pointer(&list)
               : NULL;
}
