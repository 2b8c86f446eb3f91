/* The harness's results, as text, JSON or TAP. */
#pragma once

#include "check/harness/outcome.h"
#include "cli/print/json.h"

typedef enum { STYLE_TEXT, STYLE_JSON, STYLE_TAP } VerdictStyle;

typedef struct {
    VerdictStyle style;
    json_t *checks;
    size_t counts[VERDICT_FAIL + 1];
    bool statistical; /* A method was among the plugins. */
    /* Of the plugin being checked. */
    const Found *found;
    char *name, *command;
    bool announced, blocked;
} Verdicts;

Verdicts verdicts_new(VerdictStyle style);
void verdicts_clear(Verdicts *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Verdicts, verdicts_clear)

/* The results that follow are this file's. `command` is how the user would check it alone. */
void verdicts_begin(Verdicts *self, const Found *found, const char *command);
/* A Harness's `report`, whose context is a Verdicts. */
void verdicts_add(void *pointer, const Check *check, const Outcome *outcome);
/* Prints the end. Returns whether no check failed. */
bool verdicts_finish(const Verdicts *self);
