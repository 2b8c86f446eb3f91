#include "check/exam.h"

static const double USUAL_SECONDS = 0.1, WARM_UP_SECONDS = 0.5;

#define FORMAT_TEXT(format)                                                                        \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    g_autofree char *text = g_strdup_vprintf(format, arguments);                                   \
    va_end(arguments)

void exam_input(Exam *self, const char *format, ...) {
    FORMAT_TEXT(format);
    g_free(self->input);
    self->input = g_steal_pointer(&text);
    if (self->announce) {
        self->announce(self->input);
    }
}

bool exam_note(Exam *self, const char *format, ...) {
    FORMAT_TEXT(format);
    g_autofree char *before = self->note;
    self->note = before ? g_strconcat(before, "; ", text, NULL) : g_strdup(text);
    return true;
}

GQuark exam_quark(void) {
    return g_quark_from_static_string("boed-exam");
}

bool broken(GError **error, const char *format, ...) {
    FORMAT_TEXT(format);
    g_set_error_literal(error, EXAM, EXAM_BROKEN, text);
    return false;
}

bool skip(GError **error, const char *format, ...) {
    FORMAT_TEXT(format);
    g_set_error_literal(error, EXAM, EXAM_SKIPPED, text);
    return false;
}

bool misused(GError **error, const GError *cause) {
    g_set_error_literal(error, EXAM, EXAM_MISUSED, cause->message);
    return false;
}

bool relay(GError **cause, GError **error) {
    g_propagate_error(error, g_steal_pointer(cause));
    return false;
}

bool is_refusal(const GError *error) {
    return g_error_matches(error, FAULT, BOED_INVALID);
}

bool pace_next(Pace *self) {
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
