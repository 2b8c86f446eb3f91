#include "process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { KEPT_BYTES = 256 << 10, READ_BYTES = 64 << 10 };

/* A shell adds the first to the number of the signal that killed its program. Slurm's srun gives
 * the last for a job that ran out of memory. */
enum { SHELL_SIGNAL_BASE = 128, LAST_SIGNAL = 31, SLURM_OUT_OF_MEMORY = 253 };

/* The child's descriptors: the standard three, and then this. */
enum { LIFELINE = 3, DESCRIPTORS };

/* Time for a launcher such as mpirun or ssh to end what it started elsewhere. */
static const double GRACE_SECONDS = 1;

double seconds_now(void) {
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

static void shut(int *descriptor) {
    if (*descriptor >= 0) {
        close(*descriptor);
    }
    *descriptor = -1;
}

static void shut_all(Process *self) {
    shut(&self->input);
    shut(&self->their_input);
    shut(&self->output);
    shut(&self->errors);
    shut(&self->exit_notice);
    shut(&self->lifeline);
}

void process_init(Process *self) {
    *self = (Process){.printed = g_string_new(NULL), .complained = g_string_new(NULL)};
    self->input = self->their_input = self->output = self->errors = self->exit_notice =
        self->lifeline = -1;
}

void process_clear(Process *self) {
    process_stop(self);
    g_strfreev(self->environment);
    g_string_free(self->printed, TRUE);
    g_string_free(self->complained, TRUE);
}

static bool make_pipe(int *reader, int *writer) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    *reader = ends[0];
    *writer = ends[1];
    return true;
}

static bool open_descriptors(Process *self, const char *input, int theirs[DESCRIPTORS]) {
    const bool has_input = input ? (theirs[STDIN_FILENO] = open(input, O_RDONLY | O_CLOEXEC)) >= 0
                                 : make_pipe(&theirs[STDIN_FILENO], &self->input) &&
                                       fcntl(self->input, F_SETFL, O_NONBLOCK) == 0;
    return has_input && make_pipe(&self->output, &theirs[STDOUT_FILENO]) &&
           make_pipe(&self->errors, &theirs[STDERR_FILENO]) &&
           make_pipe(&theirs[LIFELINE], &self->lifeline);
}

static int spawn(Process *self, const char *path, char *const *words, const char *folder,
                 const int theirs[DESCRIPTORS]) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < DESCRIPTORS; i++) {
        posix_spawn_file_actions_adddup2(&actions, theirs[i], i);
    }
    posix_spawn_file_actions_addclosefrom_np(&actions, DESCRIPTORS);
    posix_spawn_file_actions_addchdir_np(&actions, folder);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    char **environment = self->environment ? self->environment : environ;
    int error = posix_spawn(&self->pid, path, &actions, &attributes, words, environment);
    /* A script that was just written is busy while another thread's new child still holds it. */
    for (int tries = 0; error == ETXTBSY && tries < 1000; tries++) {
        g_usleep(1000);
        error = posix_spawn(&self->pid, path, &actions, &attributes, words, environment);
    }
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/* Nothing is ever written to this pipe. When our end closes, even because boed was killed, the
 * kernel tells the owner of the other end: the whole group, with SIGKILL. */
static void tie_lifeline(int their_end, pid_t group) {
    fcntl(their_end, F_SETOWN, -group);
    fcntl(their_end, F_SETSIG, SIGKILL);
    fcntl(their_end, F_SETFL, O_ASYNC);
}

int process_start(Process *self, const char *path, char *const *words, const char *folder,
                  const char *input) {
    int theirs[DESCRIPTORS] = {-1, -1, -1, -1};
    g_string_truncate(self->printed, 0);
    g_string_truncate(self->complained, 0);
    self->exited = false;
    const int error =
        open_descriptors(self, input, theirs) ? spawn(self, path, words, folder, theirs) : errno;
    if (error) {
        self->pid = 0;
        shut_all(self);
    } else {
        tie_lifeline(theirs[LIFELINE], self->pid);
        self->their_input = theirs[STDIN_FILENO];
        self->exit_notice = (int)syscall(SYS_pidfd_open, self->pid, 0);
    }
    for (int i = self->their_input < 0 ? STDIN_FILENO : STDOUT_FILENO; i < DESCRIPTORS; i++) {
        shut(&theirs[i]);
    }
    return error;
}

static void collect(int *descriptor, GString *text) {
    char bytes[READ_BYTES];
    const ssize_t count = read(*descriptor, bytes, sizeof bytes);
    if (count > 0) {
        g_string_append_len(text, bytes, count);
    } else if (count == 0 || errno != EINTR) {
        shut(descriptor);
    }
    if (text->len > 2 * KEPT_BYTES) {
        g_string_erase(text, 0, (gssize)(text->len - KEPT_BYTES));
    }
}

static size_t bytes_in_pipe(int descriptor) {
    int count = 0;
    return descriptor >= 0 && ioctl(descriptor, FIONREAD, &count) == 0 ? (size_t)count : 0;
}

/* The pipe's end may never come, since a child left in the background can hold it open. */
static void collect_rest(int *descriptor, GString *text) {
    for (size_t reads = (bytes_in_pipe(*descriptor) + READ_BYTES - 1) / READ_BYTES; reads > 0;
         reads--) {
        collect(descriptor, text);
    }
}

/* Leaves it unreaped, so that its number cannot go to another group before ours is signalled. */
static bool has_exited(pid_t pid) {
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

bool process_wait(Process *self, int milliseconds, bool writing) {
    struct pollfd events[] = {{.fd = self->output, .events = POLLIN},
                              {.fd = self->errors, .events = POLLIN},
                              {.fd = self->exit_notice, .events = POLLIN},
                              {.fd = writing ? self->input : -1, .events = POLLOUT}};
    /* Kernels before 5.3 give no notice of an exit, so there it must be asked for. */
    const bool must_ask = self->exit_notice < 0;
    const int ready = poll(events, G_N_ELEMENTS(events),
                           must_ask && self->output < 0 ? MIN(milliseconds, 1) : milliseconds);
    if (events[0].revents) {
        collect(&self->output, self->printed);
    }
    if (events[1].revents) {
        collect(&self->errors, self->complained);
    }
    if (events[2].revents || (must_ask && has_exited(self->pid))) {
        collect_rest(&self->output, self->printed);
        collect_rest(&self->errors, self->complained);
        self->exited = true;
    }
    return ready > 0 || self->exited;
}

void process_await_exit(Process *self, double seconds) {
    const double deadline = seconds_now() + seconds;
    while (self->pid && !self->exited && seconds_now() < deadline) {
        process_wait(self, PROCESS_POLL_MILLISECONDS, false);
    }
}

size_t process_unread_input(const Process *self) {
    return bytes_in_pipe(self->their_input);
}

void process_close_input(Process *self) {
    shut(&self->input);
}

int process_stop(Process *self) {
    int status = 0;
    if (!self->pid) {
        return status;
    }
    if (!self->exited) {
        kill(-self->pid, SIGTERM);
        process_await_exit(self, GRACE_SECONDS);
        kill(self->pid, SIGKILL); /* In case it has left its group. */
    }
    kill(-self->pid, SIGKILL);
    while (waitpid(self->pid, &status, 0) < 0 && errno == EINTR) {
    }
    shut_all(self);
    self->pid = 0;
    return status;
}

bool process_describe_end(int status, GString *message) {
    if (WIFSIGNALED(status)) {
        g_string_append_printf(message, "was ended by signal %d (%s)", WTERMSIG(status),
                               g_strsignal(WTERMSIG(status)));
        return true;
    }
    const int code = WEXITSTATUS(status);
    const bool was_signalled = code > SHELL_SIGNAL_BASE && code <= SHELL_SIGNAL_BASE + LAST_SIGNAL;
    g_string_append_printf(message, "exited with status %d", code);
    if (was_signalled) {
        g_string_append_printf(message, " (a shell's word for '%s')",
                               g_strsignal(code - SHELL_SIGNAL_BASE));
    } else if (code == SLURM_OUT_OF_MEMORY) {
        g_string_append(message, " (Slurm's word for too little memory)");
    }
    return was_signalled || code == SLURM_OUT_OF_MEMORY;
}
