/* One check of one plugin, as the check itself sees it. */
#pragma once

#include "check/support/plugin_under_test.h"

typedef struct CheckContext CheckContext;
struct CheckContext {
    const PluginUnderTest *tested;
    const Plugin *plugin;
    Registry *registry;
    char *input; /* What the plugin was last given. */
    char *note;  /* What to say if the check passes. */
    char *runs;  /* If that was a batch of several model runs, all of them as text; else NULL. */
    double allowance; /* The seconds that the study itself allows for it; 0 if it sets no limit. */
    /* Told of each new input, which a crash would otherwise take with it. May be NULL. */
    void (*announce)(const CheckContext *self);
};

/* False with an error from `broken` or `skip`, or with any other from the plugin or the host. */
typedef bool (*CheckFunction)(CheckContext *context, GError **error);

typedef struct {
    const char *name; /* NULL ends a suite. */
    CheckFunction run;
    const char *rule, *mend;
    bool prerequisite; /* Unless it passes, the checks after it would say nothing new. */
} Check;

/* Says what the plugin is about to be given. The time limit starts again. */
void check_input(CheckContext *self, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* The same for model runs: see the members of these names. */
void check_runs(CheckContext *self, const char *input, const char *runs, double allowance);
/* Adds to the note. Returns true, so that a check can end with it. */
bool check_note(CheckContext *self, const char *format, ...) G_GNUC_PRINTF(2, 3);

#define CHECK_ERROR (check_error_quark())
GQuark check_error_quark(void);
enum { CHECK_BROKEN, CHECK_SKIPPED, CHECK_MISUSED };

/* The plugin breaks the check's rule, as the message shows. Returns false. */
bool broken(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* The check does not apply, for the reason given. Returns false. */
bool skip(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* `cause` is the fault of the user's study or flags, so checking stops. Returns false. */
bool misused(GError **error, const GError *cause);
/* Passes `cause` on to `error` and returns false. */
bool relay(GError **cause, GError **error);
/* Whether the plugin, or the host on its behalf, turned the input down. */
bool is_refusal(const GError *error);

/* Keeps a check short when the plugin is slow: `for (Rounds rounds = {...};
 * rounds_next(&rounds);)`. */
typedef struct {
    size_t least, most; /* Rounds. Between the two, it goes on while there is time. */
    double seconds;     /* That time; 0 for the usual. A first round that is not slow is free. */
    size_t round;       /* From 1. */
    gint64 began;
} Rounds;

bool rounds_next(Rounds *self);
