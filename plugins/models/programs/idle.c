/* Linux shows, under /proc, the system call that each sleeping thread is in. */
#include "idle.h"

#include <glib.h>
#include <stdlib.h>
#include <sys/syscall.h>

/* A group is in the last of these states that any of its threads is in. */
typedef enum { WAITING_FOR_OTHERS, READING_INPUT, BUSY } State;

static char *read_entry(const char *threads, const char *thread, const char *entry) {
    g_autofree char *path = g_build_filename(threads, thread, entry, NULL);
    char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) ? text : NULL;
}

/* `call` is the call's number and then its arguments, or the word "running". */
static State state_in_call(char *call) {
    if (!call || !g_ascii_isdigit(*call)) {
        return BUSY;
    }
    const long number = strtol(call, &call, 10);
    unsigned long long arguments[4];
    for (size_t i = 0; i < G_N_ELEMENTS(arguments); i++) {
        arguments[i] = strtoull(call, &call, 16);
    }
    if ((number == SYS_read || number == SYS_readv) && arguments[0] == 0) {
        return READING_INPUT;
    }
    const bool untimed_lock = number == SYS_futex && arguments[3] == 0;
    return untimed_lock || number == SYS_wait4 || number == SYS_waitid ? WAITING_FOR_OTHERS : BUSY;
}

static State state_of_process(long pid);

static State state_of_thread(const char *threads, const char *thread) {
    g_autofree char *call = read_entry(threads, thread, "syscall");
    State state = state_in_call(call);
    g_autofree char *children = state == BUSY ? NULL : read_entry(threads, thread, "children");
    for (char *next = children; next && state != BUSY;) {
        const long child = strtol(next, &next, 10);
        if (child <= 0) {
            break;
        }
        const State childs = state_of_process(child);
        state = MAX(state, childs);
    }
    return state;
}

static State state_of_process(long pid) {
    g_autofree char *threads = g_strdup_printf("/proc/%ld/task", pid);
    g_autoptr(GDir) listing = g_dir_open(threads, 0, NULL);
    State state = listing ? WAITING_FOR_OTHERS : BUSY;
    for (const char *thread = NULL; state != BUSY && (thread = g_dir_read_name(listing));) {
        const State own = state_of_thread(threads, thread);
        state = MAX(state, own);
    }
    return state;
}

bool awaits_input(pid_t pid) {
    return state_of_process(pid) == READING_INPUT;
}
