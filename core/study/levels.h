/* The names in choice(Pd, Pt, "Raney Ni"), which stand for 1, 2 and 3. */
#pragma once

#include "study/declaration.h"

typedef struct {
    size_t count;
    char **names;
    GHashTable *exact, *loose; /* From a name, and from its loose spelling, to its number. */
} Levels;

/* Whether a line's arguments are meant as names and not as numbers. */
bool levels_are_named(const Declaration *line);
Levels *levels_read(const Declaration *line, GError **error);
void levels_free(Levels *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Levels, levels_free)

/* The number of the level that `text` names, or 0. Any letter case will do, unless two levels
 * differ only in that. */
size_t levels_find(const Levels *self, const char *text);
/* Refuses what levels_find did not find, as a value of the variable `name`. */
bool levels_refuse(const Levels *self, const char *name, const char *text, const char *place,
                   GError **error);
