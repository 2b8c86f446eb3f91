/* Further copies of this program, each joined to it by a socket. */
#pragma once

#include "base/fault.h"

/* A child finds its end of the socket here. Its standard output is the parent's standard error. */
enum { CHILD_SOCKET = 3 };

typedef struct {
    GPid pid; /* 0 if there is no child. */
    int socket;
} Child;

/* The absolute path of the running program. */
const char *program_path(void);

/* `arguments` follow the program's name, and end with NULL. */
bool child_start(Child *self, const char *const *arguments, GError **error);
/* Closes the socket, which tells a child to leave, and kills one that lingers. Returns its wait
 * status. */
int child_stop(Child *self);
/* Sends SIGTERM instead, and waits for as long as it takes: for a child that is sure to obey. */
int child_terminate(Child *self);
/* "crashed (Segmentation fault)" or "exited with status 3". */
char *child_ending(int wait_status);

/* Both move every byte, and are false if the other end has gone or the user has interrupted. */
bool socket_send(int socket, const void *bytes, size_t count);
bool socket_receive(int socket, void *bytes, size_t count);
/* The same for a string. NULL stands for false. */
bool socket_send_text(int socket, const char *text);
char *socket_receive_text(int socket);
