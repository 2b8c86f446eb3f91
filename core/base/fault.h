/* Errors, and the hints that go in them. */
#pragma once

#include <boed/host.h>
#include <glib.h>

/* The core's one error domain. An error's code is a boed_status, which decides the exit code. */
#define FAULT (fault_quark())
GQuark fault_quark(void);

/* Both return false, so that a caller can `return refuse(...)`. */
bool fault(GError **error, boed_status status, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Wrong input at `place`: "FILE:LINE", a flag, or NULL. */
bool refuse(GError **error, const char *place, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The end of a message about an unknown word: "; did you mean 'x'?", else a list of the names. */
char *name_hint(const char *word, const char *const *names, size_t count);
/* The index of the name that `word` is most likely a slip for, or `count` if none is close. */
size_t name_nearest(const char *word, const char *const *names, size_t count);
/* The index of exactly this name, or `count`. */
size_t name_index(const char *word, const char *const *names, size_t count);
/* Refuses with "unknown WHAT 'word'" and a hint. */
bool refuse_unknown(GError **error, const char *place, const char *what, const char *word,
                    const char *const *names, size_t count);

/* The user's text made fit for a message: cut short, and with no control characters. */
typedef struct {
    char text[256];
} Excerpt;
Excerpt excerpt(const char *text);

static inline const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}
