#include "check/harness/checks.h"

#include "check/common/suite.h"
#include "check/harness/capture.h"
#include "check/models/singly.h"

#include <locale.h>

/* Each kind has a folder whose suite.c defines KIND_CHECKS. A suite ends with an entry that has no
 * name, and starts with a check that only uses the plugin as boed would. */
#define DECLARE_SUITE(KIND, ...) extern const Check KIND##_CHECKS[];
#define SUITE_OF(KIND, ...) [BOED_KIND_##KIND] = KIND##_CHECKS,
PLUGIN_KINDS(DECLARE_SUITE)
static const Check *const SUITES[] = {PLUGIN_KINDS(SUITE_OF)};

static bool is_loaded(CheckContext *context, GError **error) {
    (void)context;
    (void)error;
    return true;
}

static bool use_it(CheckContext *context, GError **error) {
    const bool done = SUITES[context->plugin->kind][0].run(context, error);
    g_clear_pointer(&context->note, g_free);
    return done;
}

/* Only the reading of characters is let off, which an embedded Python sets. */
static bool keeps_locale(CheckContext *context, GError **error) {
    static const int CATEGORIES[] = {LC_NUMERIC, LC_COLLATE, LC_TIME, LC_MONETARY};
    /* If it cannot be used, the check that does only that has said so. */
    use_it(context, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(CATEGORIES); i++) {
        const char *name = setlocale(CATEGORIES[i], NULL);
        if (!g_str_equal(name, "C")) {
            check_input(context, "an environment with LC_ALL=%s", g_getenv("LC_ALL"));
            return broken(error, "the process's locale became %s", name);
        }
    }
    return true;
}

static const Check LOCALE_CHECK = {
    "locale", keeps_locale, "The process's locale is left alone",
    "Remove the call of setlocale or std::locale::global: other plugins share the process. To read "
    "decimal commas, use newlocale and strtod_l.",
    false};

const Check LOADS_CHECK = {
    "loads", is_loaded,
    "The file loads, exports boed_plugin for this major version, and has every required member",
    "Do as that says. boed new KIND NAME writes a working plugin to compare with.", true};

const Check SILENT_CHECK = {
    "silent", use_it, "Nothing is printed on standard output",
    "Speak through boed_warn or boed_fail, or print to standard error (unit 0 in Fortran).", false};

GPtrArray *checks_of_kind(boed_kind kind) {
    GPtrArray *checks = g_ptr_array_new();
    g_ptr_array_add(checks, (void *)&LOADS_CHECK);
    if (kind) {
        const Check *const suites[] = {COMMON_CHECKS, SUITES[kind]};
        for (size_t i = 0; i < G_N_ELEMENTS(suites); i++) {
            for (const Check *check = suites[i]; check->name; check++) {
                g_ptr_array_add(checks, (void *)check);
            }
        }
        g_ptr_array_add(checks, (void *)&LOCALE_CHECK);
        g_ptr_array_add(checks, (void *)&SILENT_CHECK);
    }
    return checks;
}

static bool run_named(CheckContext *context, const char *name, GError **error) {
    g_autoptr(GPtrArray) checks = checks_of_kind(context->plugin->kind);
    for (size_t i = 0; i < checks->len; i++) {
        const Check *check = checks->pdata[i];
        if (g_str_equal(check->name, name)) {
            return check->run(context, error);
        }
    }
    return broken(error, "its file changed while it was being checked");
}

static Outcome judge(CheckContext *context, const GError *error) {
    Outcome outcome = {.verdict = error ? VERDICT_FAIL : VERDICT_PASS,
                       .text = g_strdup(error ? error->message : context->note),
                       .input = g_strdup(context->input)};
    /* A method need not take every problem, so long as it says so. */
    const bool declined =
        is_refusal(error) && context->plugin && context->plugin->kind != BOED_KIND_MODEL;
    if (declined || g_error_matches(error, CHECK_ERROR, CHECK_SKIPPED)) {
        outcome.verdict = VERDICT_SKIP;
    } else if (g_error_matches(error, CHECK_ERROR, CHECK_MISUSED)) {
        outcome.verdict = VERDICT_REFUSED;
    } else if (error && error->domain != CHECK_ERROR && context->plugin) {
        outcome.mend = "Remove the cause of that error: boed would stop on it too.";
        outcome.runs = g_strdup(context->runs);
    }
    return outcome;
}

/* `check` is given `text`. */
static Outcome run_loaded(const PluginUnderTest *tested,
                          bool (*check)(CheckContext *, const char *, GError **), const char *text,
                          bool watching, void (*announce)(const CheckContext *context)) {
    Capture capture = watching ? capture_begin() : (Capture){0};
    g_autoptr(GError) error = NULL;
    g_autoptr(Plugin) plugin = plugin_load(tested->path, &error);
    g_autoptr(Registry) registry =
        plugin ? registry_new((const char *const *)tested->plugin_paths, &error) : NULL;
    CheckContext context = {
        .tested = tested, .plugin = plugin, .registry = registry, .announce = announce};
    if (registry) {
        check(&context, text, &error);
    }
    Outcome outcome = judge(&context, error);
    outcome.printed = watching ? capture_end(&capture) : NULL;
    g_free(context.input);
    g_free(context.runs);
    g_free(context.note);
    return outcome;
}

Outcome checks_run_one(const PluginUnderTest *tested, const char *name, bool watching,
                       void (*announce)(const CheckContext *context)) {
    if (g_str_equal(name, LOCALE_CHECK.name)) {
        /* So that asking for the user's locale shows, whatever that is. */
        g_setenv("LC_ALL", "C.UTF-8", TRUE);
    }
    return run_loaded(tested, run_named, name, watching, announce);
}

Outcome checks_run_singly(const PluginUnderTest *tested, const char *runs,
                          void (*announce)(const CheckContext *context)) {
    return run_loaded(tested, model_runs_singly, runs, true, announce);
}
