/* The user's program, in a process group of its own that never outlives boed. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    pid_t pid;       /* 0 when none is running. */
    bool exited;     /* It has ended, and all that it printed has been read. */
    int input;       /* The pipe to its standard input, which never blocks; or -1. */
    int their_input; /* Our copy of that pipe's far end, so that a write cannot raise SIGPIPE. */
    int output, errors, exit_notice, lifeline;
    /* What it printed on standard output and error. Only the end of a long text is kept. */
    GString *printed, *complained;
    char **environment; /* Owned. NULL for boed's own. */
} Process;

/* The longest that anything waits before it looks for Ctrl-C. */
enum { PROCESS_POLL_MILLISECONDS = 50 };

void process_init(Process *self);
void process_clear(Process *self);

/* Runs the file `path` in `folder`. It reads the file `input`, or a pipe if that is NULL. Returns
 * 0, or else an errno. */
int process_start(Process *self, const char *path, char *const *words, const char *folder,
                  const char *input);

/* Waits until it prints or ends, or can take more input if `writing`, and collects what it
 * printed. False if nothing happened in that time. */
bool process_wait(Process *self, int milliseconds, bool writing);
/* Gives it so long to end by itself. */
void process_await_exit(Process *self, double seconds);

size_t process_unread_input(const Process *self);
void process_close_input(Process *self);

/* Ends whatever is left of its group, and returns its wait status. */
int process_stop(Process *self);

/* Appends "exited with status 3" or the like. True if it was killed, or says that its own
 * program was. */
bool process_describe_end(int status, GString *message);

double seconds_now(void);
