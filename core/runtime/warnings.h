/* Warnings for the user, one on each topic. */
#pragma once

#include <glib.h>

typedef struct {
    GPtrArray *topics, *messages; /* Of strings, in step. */
} Warnings;

Warnings *warnings_new(void);
void warnings_free(Warnings *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Warnings, warnings_free)

/* Does nothing if the topic has a message already. Any thread. */
void warnings_add(Warnings *self, const char *topic, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Adds each of these strings, as a topic of its own. */
void warnings_add_each(Warnings *self, const GPtrArray *messages);
/* Adds each of `other`'s, with `prefix` before its message. */
void warnings_merge(Warnings *self, const Warnings *other, const char *prefix);
void warnings_clear(Warnings *self);

#define WARNINGS_TYPE "a(ss)"
GVariant *warnings_pack(const Warnings *self);
void warnings_unpack(Warnings *self, GVariant *packed);
