#include "study/levels.h"

#include "base/limit.h"
#include "base/text.h"
#include "expression/syntax.h"

#include <string.h>

static bool is_name(const char *argument) {
    const size_t length = strlen(argument);
    return length > 0 &&
           (quoted_scan(argument) == length ||
            (name_scan(argument) == length && g_ascii_strcasecmp(argument, "pi") != 0));
}

bool levels_are_named(const Declaration *line) {
    bool any = false;
    for (char **argument = line->arguments; *argument; argument++) {
        any |= is_name(*argument);
    }
    return any;
}

/* The same for any letter case, and for any way of encoding an accent or a space. */
static char *loose_spelling(const char *text) {
    g_autofree char *folded = g_utf8_casefold(text, -1);
    return g_utf8_normalize(folded, -1, G_NORMALIZE_ALL_COMPOSE);
}

static bool add_level(Levels *self, const char *argument, const char *place, GError **error) {
    if (!is_name(argument)) {
        return refuse(
            error, place,
            "a choice is of numbers or of names, and '%s' is not a name; put it in quotes "
            "to make it one",
            excerpt(argument).text);
    }
    const size_t quotes = quoted_scan(argument) > 0;
    char *name = text_trim(g_strndup(argument + quotes, strlen(argument) - 2 * quotes));
    self->names[self->count++] = name;
    if (!*name || strlen(name) > MAX_NAME_LENGTH || !text_is_printable(name)) {
        return refuse(error, place,
                      "a level's name must be 1 to %d bytes of printable text, but is '%s'",
                      MAX_NAME_LENGTH, excerpt(name).text);
    }
    if (!g_hash_table_insert(self->exact, name, GSIZE_TO_POINTER(self->count))) {
        return refuse(error, place, "the choice %s is repeated", name);
    }
    char *loose = loose_spelling(name);
    g_hash_table_insert(
        self->loose, loose,
        GSIZE_TO_POINTER(g_hash_table_contains(self->loose, loose) ? 0 : self->count));
    return true;
}

Levels *levels_read(const Declaration *line, GError **error) {
    g_autoptr(Levels) self = g_new(Levels, 1);
    *self = (Levels){.names = g_new0(char *, g_strv_length(line->arguments) + 1),
                     .exact = g_hash_table_new(g_str_hash, g_str_equal),
                     .loose = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    for (char **argument = line->arguments; *argument; argument++) {
        if (!add_level(self, *argument, line->place, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&self);
}

void levels_free(Levels *self) {
    if (self) {
        g_hash_table_unref(self->exact);
        g_hash_table_unref(self->loose);
        g_strfreev(self->names);
        g_free(self);
    }
}

size_t levels_find(const Levels *self, const char *text) {
    const size_t number = GPOINTER_TO_SIZE(g_hash_table_lookup(self->exact, text));
    if (number || strlen(text) > (size_t)4 * MAX_NAME_LENGTH || !g_utf8_validate(text, -1, NULL)) {
        return number;
    }
    g_autofree char *loose = loose_spelling(text);
    return GPOINTER_TO_SIZE(g_hash_table_lookup(self->loose, loose));
}

bool levels_refuse(const Levels *self, const char *name, const char *text, const char *place,
                   GError **error) {
    g_autofree char *hint = name_hint(text, (const char *const *)self->names, self->count);
    return *text ? refuse(error, place, "%s has no level '%s'%s", name, excerpt(text).text, hint)
                 : refuse(error, place, "%s needs a level's name, but is empty%s", name, hint);
}
