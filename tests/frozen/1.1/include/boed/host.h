/* The services that boed offers to every plugin. The rules in plugin.h apply. */
#ifndef BOED_HOST_H
#define BOED_HOST_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* When a service returns anything but BOED_OK, clean up and return that status: the host already
 * holds its message. */
typedef enum boed_status {
    BOED_OK = 0,
    BOED_FAILED = 1,    /* The work cannot go on; boed exits 1. See boed_fail. */
    BOED_INVALID = 2,   /* The user's input is wrong; boed exits 2. See boed_refuse. */
    BOED_CANCELLED = 3, /* The user asked to stop. */
    BOED_EXHAUSTED = 4  /* The request would exceed the budget of model runs, and was not made. */
} boed_status;

/* Names an endless table of random numbers. The user's seed is already part of it. */
typedef uint64_t boed_stream;

/* Each instance has its own, valid until `destroy`. Pass it back as the `host` argument. */
typedef struct boed_host boed_host;
struct boed_host {
    size_t size;

    /* A declared option's value, or else its default; NaN or NULL if it has neither. Every type has
     * a text, which stays valid until `destroy`. Both search by name, so call them outside inner
     * loops. Any thread. */
    double (*number)(const boed_host *host, const char *option);
    const char *(*text)(const boed_host *host, const char *option);

    /* Records why the present call is about to fail. `key`, if not NULL, is the option at fault,
     * and the host adds its file and line. See boed_fail and boed_refuse. */
    void (*explain)(const boed_host *host, const char *key, const char *message);
    /* Tells the user that a result should not be trusted, and what to do next. Only the first
     * message on a `topic` (any short word) is shown. Any thread. See boed_warn. */
    void (*warn)(const boed_host *host, const char *topic, const char *message);
    /* Reports how much of the present call is done, from 0 to 1. */
    void (*progress)(const boed_host *host, double fraction);
    /* Whether the user asked to stop. Ask ten times a second or more in long work, and then return
     * BOED_CANCELLED. Any thread. */
    bool (*cancelled)(const boed_host *host);
    /* Says, during `create`, that results depend on the file at the absolute `path`, so that the
     * cache notices an edit. */
    void (*watch)(const boed_host *host, const char *path);

    /* Fills `values` with the first `count` numbers of row `row` of a stream: uniform on (0, 1),
     * ends excluded, or standard normal. The same arguments always give the same numbers, so take a
     * row for each particle and a boed_substream for each purpose. Both kinds are made from the
     * same bits: do not draw both from one row. Any thread. */
    void (*uniform)(boed_stream stream, uint64_t row, double *values, size_t count);
    void (*normal)(boed_stream stream, uint64_t row, double *values, size_t count);
    /* The standard normal quantile of a probability in (0, 1). Any thread. */
    double (*normal_quantile)(double probability);

    /* How many threads `parallel` uses by default. No result may depend on it. */
    size_t threads;
    /* Calls `body` once for each `index` below `count`, in any order, and waits for all. It uses
     * at most `workers` threads, or `threads` if that is 0. Calls that overlap have different
     * `worker` numbers below that limit. A loop inside a loop runs on its caller's thread alone.
     * For the same digits at any thread count, store results by index and add them up afterwards.
     */
    void (*parallel)(size_t count, size_t workers,
                     void (*body)(void *context, size_t index, size_t worker), void *context);

    /* The static table of an optional service, or NULL for an unknown name. Any thread. */
    const void *(*extension)(const boed_host *host, const char *name);
};

/* A stream independent of `stream`, and of its substreams with other labels. */
static inline boed_stream boed_substream(boed_stream stream, uint64_t label) {
    /* The mixing constants are SplitMix64's. */
    uint64_t bits = stream + (label + 1) * UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

/* The helpers below format as printf does, and cut a message to this many bytes. */
#define BOED_MESSAGE_SIZE 2048

#ifdef __GNUC__
#define BOED_PRINTF(position) __attribute__((format(printf, position, (position) + 1)))
#else
#define BOED_PRINTF(position)
#endif

#define BOED_FORMAT(message, format)                                                               \
    char message[BOED_MESSAGE_SIZE];                                                               \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    (void)vsnprintf(message, sizeof(message), format, arguments);                                  \
    va_end(arguments)

/* return boed_fail(host, "cannot open %s", path); */
BOED_PRINTF(2)
static inline boed_status boed_fail(const boed_host *host, const char *format, ...) {
    BOED_FORMAT(message, format);
    host->explain(host, NULL, message);
    return BOED_FAILED;
}

/* return boed_refuse(host, "nodes", "nodes must be odd");  `key` may be NULL. */
BOED_PRINTF(3)
static inline boed_status boed_refuse(const boed_host *host, const char *key, const char *format,
                                      ...) {
    BOED_FORMAT(message, format);
    host->explain(host, key, message);
    return BOED_INVALID;
}

/* boed_warn(host, "mixing", "The particles have not mixed. Raise --particles."); */
BOED_PRINTF(3)
static inline void boed_warn(const boed_host *host, const char *topic, const char *format, ...) {
    BOED_FORMAT(message, format);
    host->warn(host, topic, message);
}

#endif
