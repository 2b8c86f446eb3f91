/* How one check ended. */
#pragma once

#include "check/support/check_context.h"

typedef enum {
    VERDICT_PASS,
    VERDICT_SKIP,
    VERDICT_FAIL,
    VERDICT_REFUSED /* The user's study or flags are at fault, not the plugin. */
} Verdict;

typedef struct {
    Verdict verdict;
    char *text;       /* The note, the reason for a skip, or what was found. May be NULL. */
    char *input;      /* The last that the plugin was given, or NULL. */
    char *runs;       /* As in CheckContext, if the plugin did not get through them. */
    const char *mend; /* Static. NULL for the check's own. */
    char *printed;    /* The first line on standard output, or NULL. */
    bool timed_out;
    bool blocked; /* Skipped only because an earlier check did not pass. */
} Outcome;

static inline void outcome_clear(Outcome *self) {
    g_free(self->text);
    g_free(self->input);
    g_free(self->runs);
    g_free(self->printed);
    *self = (Outcome){0};
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Outcome, outcome_clear)
