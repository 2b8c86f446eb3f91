#include "runtime/child.h"

#include "runtime/interrupt.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 50, GRACE_MILLISECONDS = 1000 };

static char *own_path;

static void find_own_path(void) {
    own_path = g_file_read_link("/proc/self/exe", NULL);
    if (!own_path) {
        own_path = g_find_program_in_path("boed");
    }
}

const char *program_path(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_own_path);
    return own_path ? own_path : "boed";
}

bool child_start(Child *self, const char *const *arguments, GError **error) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return fault(error, BOED_FAILED, "cannot start a process: %s", g_strerror(errno));
    }
    g_autoptr(GPtrArray) words = g_ptr_array_new();
    g_ptr_array_add(words, (char *)program_path());
    do {
        g_ptr_array_add(words, (char *)*arguments);
    } while (*arguments++);

    const int target = CHILD_SOCKET;
    g_autoptr(GError) cause = NULL;
    const bool started = g_spawn_async_with_pipes_and_fds(
        NULL, (const char *const *)words->pdata, NULL,
        G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDIN_FROM_DEV_NULL, NULL, NULL, -1, -1, -1, &ends[1],
        &target, 1, &self->pid, NULL, NULL, NULL, &cause);
    close(ends[1]);
    if (!started) {
        close(ends[0]);
        self->pid = 0;
        return fault(error, BOED_FAILED, "cannot start a process: %s", cause->message);
    }
    self->socket = ends[0];
    return true;
}

int child_stop(Child *self) {
    int status = 0;
    if (!self->pid) {
        return status;
    }
    close(self->socket);
    const gint64 deadline = g_get_monotonic_time() + GRACE_MILLISECONDS * G_TIME_SPAN_MILLISECOND;
    while (waitpid(self->pid, &status, WNOHANG) == 0) {
        if (interrupt_requested() || g_get_monotonic_time() > deadline) {
            kill(self->pid, SIGKILL);
        }
        g_usleep(200);
    }
    self->pid = 0;
    return status;
}

int child_terminate(Child *self) {
    int status = 0;
    close(self->socket);
    kill(self->pid, SIGTERM);
    while (waitpid(self->pid, &status, 0) < 0 && errno == EINTR) {
    }
    self->pid = 0;
    return status;
}

char *child_ending(int wait_status) {
    if (WIFSIGNALED(wait_status)) {
        return g_strdup_printf("crashed (%s)", g_strsignal(WTERMSIG(wait_status)));
    }
    return g_strdup_printf("exited with status %d", WEXITSTATUS(wait_status));
}

bool socket_send(int socket, const void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        const ssize_t sent = send(socket, (const char *)bytes + done, count - done, MSG_NOSIGNAL);
        if (sent < 0 && (errno != EINTR || interrupt_requested())) {
            return false;
        }
        done += (size_t)MAX(sent, 0);
    }
    return true;
}

bool socket_receive(int socket, void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        struct pollfd waiting = {.fd = socket, .events = POLLIN};
        if (interrupt_requested()) {
            return false;
        }
        if (poll(&waiting, 1, POLL_MILLISECONDS) <= 0) {
            continue;
        }
        const ssize_t got = recv(socket, (char *)bytes + done, count - done, 0);
        if (got == 0 || (got < 0 && errno != EINTR)) {
            return false;
        }
        done += (size_t)MAX(got, 0);
    }
    return true;
}

bool socket_send_text(int socket, const char *text) {
    const size_t length = strlen(text);
    return socket_send(socket, &length, sizeof length) && socket_send(socket, text, length);
}

char *socket_receive_text(int socket) {
    size_t length = 0;
    if (!socket_receive(socket, &length, sizeof length)) {
        return NULL;
    }
    g_autofree char *text = g_malloc0(length + 1);
    return socket_receive(socket, text, length) ? g_steal_pointer(&text) : NULL;
}
