#include "cli/signals.h"

#include "runtime/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

/* How long a plugin has to notice Ctrl-C. Files are replaced whole, so none can be left torn. */
enum { GRACE_SECONDS = 3 };

static atomic_int stop_signal;
static atomic_bool released;

static void say(const char *message) {
    (void)!write(STDERR_FILENO, message, strlen(message));
}

static void die_of(int number) {
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void on_deadline(int number) {
    die_of(stop_signal ? stop_signal : number);
}

static void on_stop(int number) {
    if (!atomic_exchange(&stop_signal, number)) {
        interrupt_request();
        (void)signal(SIGALRM, on_deadline);
        alarm(GRACE_SECONDS);
    }
}

static void on_crash(int number) {
    say(number == SIGABRT ? "\nboed: aborted" : "\nboed: crashed");
    say(", most likely inside a plugin. boed check STUDY tests the study's model, and boed check "
        "NAME any other plugin. Large local arrays need a larger ulimit -s.\n");
    _exit(BOED_FAILED);
}

/* GLib ends the program when it cannot allocate, in words meant for a programmer. */
static void on_glib_error(const char *domain, GLogLevelFlags level, const char *message,
                          void *unused) {
    if (strstr(message, "failed to allocate")) {
        say("\nboed: out of memory. Use fewer --particles or --threads, or raise the limit: ulimit "
            "-v, or the job's.\n");
        _exit(BOED_FAILED);
    }
    g_log_default_handler(domain, level, message, unused);
}

/* Ignoring a signal would be inherited by the user's own programs; a handler is not. */
static void on_write_error(int number) {
    (void)number;
}

static void on_exit_call(void) {
    if (!released) {
        say("boed: a plugin ended the program, as exit() or Fortran's STOP does. A model should "
            "give NaN for a run that fails, or set BOED_GLOBAL_STATE to run in processes of its "
            "own.\n");
        _exit(BOED_FAILED);
    }
}

/* Leaves alone a signal that is ignored (as under nohup) or that a sanitizer handles. */
static void handle(int number, void (*handler)(int)) {
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
        action = (struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART | SA_ONSTACK};
        sigaction(number, &action, NULL);
    }
}

void signals_install(void) {
    const int stops[] = {SIGINT, SIGTERM, SIGHUP};
    const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    for (size_t i = 0; i < G_N_ELEMENTS(stops); i++) {
        handle(stops[i], on_stop);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(crashes); i++) {
        handle(crashes[i], on_crash);
    }
    handle(SIGPIPE, on_write_error);
    handle(SIGXFSZ, on_write_error);
    g_log_set_handler("GLib", G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL, on_glib_error, NULL);
    (void)atexit(on_exit_call);
    if (g_getenv(SUPERVISED_VARIABLE)) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
    }
}

void signals_release(void) {
    released = true;
    if (stop_signal) {
        die_of(stop_signal);
    }
}
