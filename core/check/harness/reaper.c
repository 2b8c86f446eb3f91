#include "check/harness/reaper.h"

#include "runtime/interrupt.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* How long a plugin has to tidy up, as it would after Ctrl-C. */
static const struct timespec GRACE = {.tv_nsec = 500000000};

static pid_t parent_of(const char *process) {
    g_autofree char *path = g_strdup_printf("/proc/%s/stat", process);
    g_autofree char *line = NULL;
    /* The line reads "PID (NAME) STATE PARENT ...", and NAME may hold anything. */
    const char *end = g_file_get_contents(path, &line, NULL, NULL) ? strrchr(line, ')') : NULL;
    return end && strlen(end) > strlen(") S ") ? (pid_t)strtol(end + strlen(") S "), NULL, 10) : 0;
}

static bool kill_children(void) {
    bool any = false;
    g_autoptr(GDir) processes = g_dir_open("/proc", 0, NULL);
    for (const char *name = NULL; processes && (name = g_dir_read_name(processes));) {
        if (g_ascii_isdigit(name[0]) && parent_of(name) == getpid()) {
            any |= kill((pid_t)strtol(name, NULL, 10), SIGKILL) == 0;
        }
    }
    return any;
}

/* Each child that dies leaves its own children to this process, the subreaper. */
static void end_descendants(void) {
    for (pid_t ended = 0; (ended = waitpid(-1, NULL, WNOHANG)) >= 0;) {
        if (ended == 0 && (!kill_children() || waitpid(-1, NULL, 0) < 0)) {
            return;
        }
    }
}

static int wait_for(pid_t worker, const sigset_t *signals) {
    int status = 0;
    for (bool stopping = false; waitpid(worker, &status, WNOHANG) == 0;) {
        const int number = sigtimedwait(signals, NULL, stopping ? &GRACE : NULL);
        if (stopping && number < 0) {
            kill(worker, SIGKILL);
        } else if (!stopping && number > 0 && number != SIGCHLD) {
            kill(worker, SIGTERM);
            stopping = true;
        }
    }
    return status;
}

static void on_stop(int number) {
    (void)number;
    interrupt_request();
}

static void on_broken_pipe(int number) {
    (void)number;
}

static void handle(int number, void (*handler)(int)) {
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

int reaper_run(int (*work)(void)) {
    sigset_t signals;
    sigset_t before;
    sigemptyset(&signals);
    const int awaited[] = {SIGCHLD, SIGTERM, SIGINT, SIGHUP};
    for (size_t i = 0; i < G_N_ELEMENTS(awaited); i++) {
        sigaddset(&signals, awaited[i]);
    }
    sigprocmask(SIG_BLOCK, &signals, &before);
    handle(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    const pid_t worker = fork();
    if (worker == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        handle(SIGTERM, on_stop);
        handle(SIGINT, on_stop);
        handle(SIGPIPE, on_broken_pipe);
        sigprocmask(SIG_SETMASK, &before, NULL);
        exit(work());
    }
    const int status = worker > 0 ? wait_for(worker, &signals) : W_EXITCODE(1, 0);
    end_descendants();
    return status;
}
