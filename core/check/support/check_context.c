#include "check/support/check_context.h"

static const double USUAL_SECONDS = 0.1, WARM_UP_SECONDS = 0.5;

#define FORMAT_TEXT(format)                                                                        \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    g_autofree char *text = g_strdup_vprintf(format, arguments);                                   \
    va_end(arguments)

void check_runs(CheckContext *self, const char *input, const char *runs, double allowance) {
    g_free(self->input);
    g_free(self->runs);
    self->input = g_strdup(input);
    self->runs = g_strdup(runs);
    self->allowance = allowance;
    if (self->announce) {
        self->announce(self);
    }
}

void check_input(CheckContext *self, const char *format, ...) {
    FORMAT_TEXT(format);
    check_runs(self, text, NULL, 0);
}

bool check_note(CheckContext *self, const char *format, ...) {
    FORMAT_TEXT(format);
    g_autofree char *before = self->note;
    self->note = before ? g_strconcat(before, "; ", text, NULL) : g_strdup(text);
    return true;
}

GQuark check_error_quark(void) {
    return g_quark_from_static_string("boed-check");
}

bool broken(GError **error, const char *format, ...) {
    FORMAT_TEXT(format);
    g_set_error_literal(error, CHECK_ERROR, CHECK_BROKEN, text);
    return false;
}

bool skip(GError **error, const char *format, ...) {
    FORMAT_TEXT(format);
    g_set_error_literal(error, CHECK_ERROR, CHECK_SKIPPED, text);
    return false;
}

bool misused(GError **error, const GError *cause) {
    g_set_error_literal(error, CHECK_ERROR, CHECK_MISUSED, cause->message);
    return false;
}

bool relay(GError **cause, GError **error) {
    g_propagate_error(error, g_steal_pointer(cause));
    return false;
}

bool is_refusal(const GError *error) {
    return g_error_matches(error, FAULT, BOED_INVALID);
}

bool rounds_next(Rounds *self) {
    const gint64 now = g_get_monotonic_time();
    if (self->round++ == 0) {
        self->began = now;
    }
    const double spent = (double)(now - self->began) / G_USEC_PER_SEC;
    if (self->round == 2 && spent < WARM_UP_SECONDS) {
        self->began = now;
        return self->round <= self->most;
    }
    return self->round <= self->least ||
           (self->round <= self->most && spent < (self->seconds ? self->seconds : USUAL_SECONDS));
}
