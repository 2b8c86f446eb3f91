#include "expression/vocabulary.h"

#include <math.h>
#include <string.h>

struct Vocabulary {
    GHashTable *sizes;   /* From an array's stem. */
    GHashTable *levels;  /* From a variable's name to those of its levels. */
    GHashTable *numbers; /* From a level's name to its number, or to SEVERAL. */
};
#define SEVERAL SIZE_MAX

Vocabulary *vocabulary_new(void) {
    Vocabulary *self = g_new(Vocabulary, 1);
    *self = (Vocabulary){
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_strfreev),
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    return self;
}

void vocabulary_free(Vocabulary *self) {
    if (self) {
        g_hash_table_unref(self->sizes);
        g_hash_table_unref(self->levels);
        g_hash_table_unref(self->numbers);
        g_free(self);
    }
}

void vocabulary_add_array(Vocabulary *self, const char *stem, size_t size) {
    g_hash_table_insert(self->sizes, g_strdup(stem), GSIZE_TO_POINTER(size));
}

void vocabulary_add_levels(Vocabulary *self, const char *variable, char **levels) {
    g_hash_table_insert(self->levels, g_strdup(variable), g_strdupv(levels));
    for (size_t i = 0; levels[i]; i++) {
        const size_t known = GPOINTER_TO_SIZE(g_hash_table_lookup(self->numbers, levels[i]));
        g_hash_table_insert(self->numbers, g_strdup(levels[i]),
                            GSIZE_TO_POINTER(known == 0 || known == i + 1 ? i + 1 : SEVERAL));
    }
}

GArray *vocabulary_members(const Vocabulary *self, const char *stem, const char *const *names,
                           size_t count) {
    const size_t declared = self ? GPOINTER_TO_SIZE(g_hash_table_lookup(self->sizes, stem)) : 0;
    const size_t most = declared ? MIN(declared, count) : count, length = strlen(stem);
    g_autofree size_t *places = g_new0(size_t, most + 1); /* Each member's index, plus 1. */
    for (size_t i = count; i-- > 0;) {
        guint64 number = 0;
        if (strncmp(names[i], stem, length) == 0 && names[i][length] != '0' &&
            g_ascii_isdigit(names[i][length]) &&
            g_ascii_string_to_unsigned(names[i] + length, 10, 1, most, &number, NULL)) {
            places[number - 1] = i + 1;
        }
    }
    GArray *members = g_array_new(FALSE, FALSE, sizeof(size_t));
    for (size_t i = 0; places[i]; i++) {
        const size_t index = places[i] - 1;
        g_array_append_val(members, index);
    }
    return members;
}

const char *const *vocabulary_levels(const Vocabulary *self, const char *variable) {
    return self && variable ? g_hash_table_lookup(self->levels, variable) : NULL;
}

double vocabulary_level_number(const Vocabulary *self, const char *level) {
    const size_t number = self ? GPOINTER_TO_SIZE(g_hash_table_lookup(self->numbers, level)) : 0;
    return number == SEVERAL ? NAN : (double)number;
}
