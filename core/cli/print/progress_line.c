#include "cli/print/progress_line.h"

#include "base/number.h"
#include "cli/signals.h"
#include "runtime/progress.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { TICK_MICROSECONDS = 200000, USUAL_COLUMNS = 80 };

/* Quicker work shows no line, and an estimate waits for a fair sample. */
static const double SHOWN_AFTER_SECONDS = 0.7, ESTIMATED_AFTER_FRACTION = 0.01;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool running;
static int drawn; /* The line's length. */

/* With spaces rather than escape codes, which not every terminal has. */
static void erase(void) {
    if (drawn > 0) {
        (void)fprintf(stderr, "\r%*s\r", drawn, "");
        drawn = 0;
    }
}

static void draw(Progress now) {
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%s: %.0f%%, %zu model runs", now.label, 100 * now.fraction, now.runs);
    if (now.fraction >= ESTIMATED_AFTER_FRACTION && now.fraction < 1) {
        const double left = now.seconds * (1 - now.fraction) / now.fraction;
        g_string_append_printf(line, ", about %s left", duration_text(ceil(left)).text);
    }
    struct winsize window = {0};
    const bool sized = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
    const int length = MIN((int)line->len, (sized ? window.ws_col : USUAL_COLUMNS) - 1);
    (void)fprintf(stderr, "\r%-*.*s", drawn, length, line->str);
    drawn = MAX(drawn, length);
}

static void *tick(void *unused) {
    for (bool going = true; going;) {
        g_usleep(TICK_MICROSECONDS);
        const Progress now = progress_now();
        pthread_mutex_lock(&lock);
        going = running;
        if (going && now.label && now.seconds > SHOWN_AFTER_SECONDS) {
            draw(now);
        } else {
            erase();
        }
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

void progress_line_start(void) {
    pthread_t thread;
    running = isatty(STDERR_FILENO) || g_getenv(SUPERVISED_VARIABLE);
    if (running && pthread_create(&thread, NULL, tick, NULL) == 0) {
        pthread_detach(thread);
    }
}

void progress_line_stop(void) {
    progress_line_hold();
    running = false;
    progress_line_release();
}

void progress_line_hold(void) {
    pthread_mutex_lock(&lock);
    erase();
}

void progress_line_release(void) {
    pthread_mutex_unlock(&lock);
}
