/* What is asked of a UM-Bridge server once, before any run: its protocol, its model and the sizes.
 * Behind a load balancer each of these questions can be a job on a cluster. */
#pragma once

#include "server.h"

typedef struct {
    char *name;          /* Of the model. */
    GArray *input_sizes; /* Of size_t: the lengths of its input vectors. */
} Handshake;

/* Refuses a server that does not fit the study. Call handshake_clear afterwards in any case. */
boed_status handshake_open(Handshake *self, const boed_setup *setup, Server *server,
                           json_t *config);
void handshake_clear(Handshake *self);

/* Appends what went wrong with a request, in the server's own words where it gave any. */
void response_describe(const Response *response, GString *message);
