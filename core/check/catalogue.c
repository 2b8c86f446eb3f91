#include "check/catalogue.h"

#include "check/capture.h"
#include "check/suites.h"

static const Check *const SUITES[] = {[BOED_KIND_MODEL] = MODEL_CHECKS,
                                      [BOED_KIND_ESTIMATOR] = ESTIMATOR_CHECKS,
                                      [BOED_KIND_SAMPLER] = SAMPLER_CHECKS,
                                      [BOED_KIND_OPTIMIZER] = OPTIMIZER_CHECKS,
                                      [BOED_KIND_EXECUTOR] = EXECUTOR_CHECKS};

static bool is_loaded(Exam *exam, GError **error) {
    (void)exam;
    (void)error;
    return true;
}

static bool use_it(Exam *exam, GError **error) {
    const bool done = SUITES[exam->plugin->kind][0].run(exam, error);
    g_clear_pointer(&exam->note, g_free);
    return done;
}

const Check LOADS_CHECK = {
    "loads", is_loaded,
    "The file loads, exports boed_plugin for this major version, and has every required member",
    "Do as that says. boed new KIND NAME writes a working plugin to compare with.", true};

const Check SILENT_CHECK = {
    "silent", use_it, "Nothing is printed on standard output",
    "Speak through boed_warn or boed_fail, or print to standard error (unit 0 in Fortran).", false};

GPtrArray *catalogue_list(boed_kind kind) {
    GPtrArray *checks = g_ptr_array_new();
    g_ptr_array_add(checks, (void *)&LOADS_CHECK);
    if (kind) {
        const Check *const suites[] = {COMMON_CHECKS, SUITES[kind]};
        for (size_t i = 0; i < G_N_ELEMENTS(suites); i++) {
            for (const Check *check = suites[i]; check->name; check++) {
                g_ptr_array_add(checks, (void *)check);
            }
        }
        g_ptr_array_add(checks, (void *)&SILENT_CHECK);
    }
    return checks;
}

static bool run_named(Exam *exam, const char *name, GError **error) {
    g_autoptr(GPtrArray) checks = catalogue_list(exam->plugin->kind);
    for (size_t i = 0; i < checks->len; i++) {
        const Check *check = checks->pdata[i];
        if (g_str_equal(check->name, name)) {
            return check->run(exam, error);
        }
    }
    return broken(error, "its file changed while it was being checked");
}

static Outcome judge(Exam *exam, const GError *error) {
    Outcome outcome = {.verdict = error ? VERDICT_FAIL : VERDICT_PASS,
                       .text = g_strdup(error ? error->message : exam->note),
                       .input = g_strdup(exam->input)};
    /* A method need not take every problem, so long as it says so. */
    const bool declined =
        is_refusal(error) && exam->plugin && exam->plugin->kind != BOED_KIND_MODEL;
    if (declined || g_error_matches(error, EXAM, EXAM_SKIPPED)) {
        outcome.verdict = VERDICT_SKIP;
    } else if (g_error_matches(error, EXAM, EXAM_MISUSED)) {
        outcome.verdict = VERDICT_REFUSED;
    } else if (error && error->domain != EXAM && exam->plugin) {
        outcome.mend = "Remove the cause of that error: boed would stop on it too.";
    }
    return outcome;
}

Outcome catalogue_perform(const Subject *subject, const char *name, bool watching,
                          void (*announce)(const char *input)) {
    Capture capture = watching ? capture_begin() : (Capture){0};
    g_autoptr(GError) error = NULL;
    g_autoptr(Plugin) plugin = plugin_load(subject->path, &error);
    g_autoptr(Registry) registry =
        plugin ? registry_new((const char *const *)subject->plugin_paths, &error) : NULL;
    Exam exam = {.subject = subject, .plugin = plugin, .registry = registry, .announce = announce};
    if (registry) {
        run_named(&exam, name, &error);
    }
    Outcome outcome = judge(&exam, error);
    outcome.printed = watching ? capture_end(&capture) : NULL;
    g_free(exam.input);
    g_free(exam.note);
    return outcome;
}
