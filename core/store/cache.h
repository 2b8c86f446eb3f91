/* Work kept between commands. Nothing here can fail: a bad entry is only a missing one. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define CACHE_ENDING ".boed"

typedef struct {
    char *folder;
    char *key; /* A checksum of everything but the data that the entries depend on. */
    /* Optional. Asked before each write, with `judge`. */
    bool (*may_write)(void *judge);
    void *judge;
} Cache;

/* The functions below take NULL for a cache that holds nothing. */
Cache *cache_new(const char *folder, const char *key);
void cache_free(Cache *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Cache, cache_free)

/* The entry `name`, of the given GVariant type, or NULL. */
GVariant *cache_read(const Cache *self, const char *name, const char *type);
/* Takes a floating value. */
void cache_write(const Cache *self, const char *name, GVariant *value);

/* Removes the entries of every key. False if one is left. */
bool cache_remove_entries(const char *folder);

/* A mark is an empty file that lasts until the user deletes the cache, and so shows that they have
 * not. `key` is a checksum. */
void cache_mark(const char *folder, const char *key);
bool cache_has_mark(const char *folder, const char *key);

/* An array of doubles, of type "ad". */
GVariant *doubles_pack(const void *values, size_t count);
/* Copies them out, if there are exactly `count`. */
bool doubles_unpack(GVariant *packed, void *values, size_t count);
