/* One connection to a server that speaks JSON over HTTP. */
#pragma once

#include <boed/model.h>
#include <glib.h>
#include <jansson.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

typedef struct Server Server;

typedef enum {
    REPLIED,     /* With any status. */
    UNREACHABLE, /* The request was never sent. */
    TIMED_OUT,
    CUT_OFF,    /* By a connection that broke. */
    INTERRUPTED /* By the user. */
} Delivery;

typedef struct {
    Delivery delivery;
    long status;
    json_t *body;     /* NULL if it was not JSON. Every number is a real; NaN and infinity null. */
    const char *text; /* The body as it came, or else what went wrong. */
    const char *exception; /* A C++ server's header EXCEPTION_WHAT, or NULL. */
} Response;

/* Makes no connection yet. NULL if `url` is not an HTTP or HTTPS address. */
Server *server_new(const boed_host *host, const char *url);
void server_free(Server *self);

/* Posts `request` to `path`, or gets `path` if that is NULL. A NaN `timeout` means no limit. While
 * the server says that it is busy, it waits and asks again, for some minutes at most. The response
 * is valid until the next call. */
const Response *server_ask(Server *self, const char *path, const json_t *request, double timeout);

/* Whether the server turned the request away for now. */
bool response_is_busy(const Response *response);
/* Sleeps. False if the user interrupts. */
bool server_pause(const Server *self, double seconds);
