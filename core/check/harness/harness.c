#include "check/harness/harness.h"

#include "check/harness/checks.h"
#include "runtime/interrupt.h"

/* What earlier checks of a plugin leave for the later ones. */
typedef struct {
    char *obstacle; /* Why they are skipped. */
    char *printed;  /* The first line on standard output, and the check that met it. */
} History;

static void history_clear(History *self) {
    g_free(self->obstacle);
    g_free(self->printed);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(History, history_clear)

static void remember(History *self, const Check *check, const Outcome *outcome) {
    if (outcome->printed && !self->printed) {
        self->printed = g_strdup_printf("it printed \"%s\" during the check '%s'",
                                        excerpt(outcome->printed).text, check->name);
    }
    if (!self->obstacle && (outcome->timed_out || (check->prerequisite && outcome->verdict))) {
        self->obstacle = g_strdup_printf("not run until '%s' passes", check->name);
    }
}

static bool perform(const Harness *self, const PluginUnderTest *tested, const Found *found,
                    const Check *check, Outcome *outcome, GError **error) {
    if (found->problem) {
        /* The registry has tried it in a process of its own. */
        *outcome = (Outcome){.verdict = VERDICT_FAIL, .text = g_strdup(found->problem)};
        return interrupt_check(error);
    }
    if (self->only) {
        *outcome = checks_run_one(tested, check->name, check == &SILENT_CHECK, NULL);
        return interrupt_check(error);
    }
    return check_process_run(tested, check, self->limit, outcome, error);
}

static bool choose_only(GPtrArray *checks, const char *name, const Plugin *plugin, GError **error) {
    g_autofree const char **names = g_new(const char *, checks->len);
    for (size_t i = 0; i < checks->len; i++) {
        names[i] = ((const Check *)checks->pdata[i])->name;
    }
    const size_t index = name_index(name, names, checks->len);
    if (index == checks->len) {
        g_autofree char *what = g_strconcat(kind_name(plugin->kind), " check", NULL);
        return refuse_unknown(error, "--only", what, name, names, checks->len);
    }
    checks->pdata[0] = checks->pdata[index];
    g_ptr_array_set_size(checks, 1);
    return true;
}

bool harness_run(const Harness *self, const PluginUnderTest *tested, const Found *found,
                 GError **error) {
    g_autoptr(GPtrArray) checks = checks_of_kind(found->plugin ? found->plugin->kind : 0);
    if (self->only && found->plugin && !choose_only(checks, self->only, found->plugin, error)) {
        return false;
    }
    g_auto(History) history = {0};
    for (size_t i = 0; i < checks->len; i++) {
        const Check *check = checks->pdata[i];
        g_auto(Outcome) outcome = {0};
        if (history.obstacle) {
            outcome = (Outcome){
                .verdict = VERDICT_SKIP, .text = g_strdup(history.obstacle), .blocked = true};
        } else if (!perform(self, tested, found, check, &outcome, error)) {
            return false;
        }
        if (outcome.verdict == VERDICT_REFUSED) {
            return refuse(error, NULL, "%s", outcome.text);
        }
        remember(&history, check, &outcome);
        if (check == &SILENT_CHECK && history.printed) {
            outcome_clear(&outcome);
            outcome = (Outcome){.verdict = VERDICT_FAIL, .text = g_strdup(history.printed)};
        }
        self->report(self->context, check, &outcome);
    }
    return true;
}
