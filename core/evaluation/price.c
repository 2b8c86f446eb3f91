#include "evaluation/price.h"

#include "base/number.h"

#include <math.h>

/* Each worker's first run includes the model's start, so it is timed only if it is this long. */
static const double LONG_START_SECONDS = 60;
static const double LEAST_TIMED_SECONDS = 1, WORTH_SAYING_SECONDS = 120;
enum { LEAST_TIMED = 2 };

void price_spare(Price *self, size_t runs) {
    self->likely -= MIN(self->likely, runs);
    self->certain -= MIN(self->certain, runs);
}

/* To two digits. */
static double roughly(size_t count) {
    const double unit = pow(10, fmax(floor(log10((double)count)) - 1, 0));
    return round((double)count / unit) * unit;
}

static void speak(const Price *self, double each, size_t runs) {
    const double pace = each / (double)self->workers;
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text,
                    "A model run takes %s, and this command is likely to need about %.0f more: "
                    "%s with %zu at once.",
                    duration_text(each).text, roughly(runs),
                    duration_text(pace * (double)runs).text, self->workers);
    const size_t left = self->allowed;
    if (left < runs) {
        g_string_append_printf(text, " --max-runs stops it after %zu of them, in %s.", left,
                               duration_text(pace * (double)left).text);
    } else {
        g_string_append(text, " --max-runs N spreads the work over several commands.");
    }
    if (!self->emulated) {
        g_string_append(text, " An emulator (--emulator gp) may need only a few hundred runs.");
    }
    self->say(text->str);
}

void price_note(Price *self, size_t runs, double seconds) {
    pthread_mutex_lock(&self->lock);
    price_spare(self, runs);
    self->allowed -= MIN(self->allowed, runs);
    const bool is_long = seconds > LONG_START_SECONDS;
    if (++self->tasks > self->workers || is_long) {
        self->timed += runs;
        self->seconds += seconds;
    }
    if (self->say &&
        (is_long || (self->timed >= LEAST_TIMED && self->seconds > LEAST_TIMED_SECONDS))) {
        const double each = self->seconds / (double)self->timed;
        const size_t left = MAX(self->likely, self->certain);
        if (each * (double)left / (double)self->workers > WORTH_SAYING_SECONDS) {
            speak(self, each, left);
            self->say = NULL;
        }
    }
    pthread_mutex_unlock(&self->lock);
}
