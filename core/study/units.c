#include "study/units.h"

#include "base/limit.h"
#include "base/text.h"
#include "expression/syntax.h"
#include "study/declaration.h"

#include <string.h>

/* The names that a key stands for. The u of u[8] may stand for all eight. */
static bool find_names(const Entry *entry, GHashTable *declared, GPtrArray *names, GError **error) {
    if (!declaration_expand(entry, MAX_OUTPUTS, names, error)) {
        return false;
    }
    if (names->len == 1 && !g_hash_table_contains(declared, names->pdata[0])) {
        for (size_t member = 1;; member++) {
            g_autofree char *name = g_strdup_printf("%s%zu", entry->key, member);
            if (!g_hash_table_contains(declared, name)) {
                break;
            }
            g_ptr_array_add(names, g_steal_pointer(&name));
        }
        if (names->len > 1) {
            g_ptr_array_remove_index(names, 0);
        }
    }
    for (guint i = 0; i < names->len; i++) {
        if (!g_hash_table_contains(declared, names->pdata[i])) {
            guint count = 0;
            g_autofree const char **known =
                (const char **)g_hash_table_get_keys_as_array(declared, &count);
            return refuse_unknown(error, entry->place, "name", names->pdata[i], known, count);
        }
    }
    return true;
}

static bool read_line(GHashTable *units, const Entry *entry, GHashTable *declared, GError **error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    if (!find_names(entry, declared, names, error)) {
        return false;
    }
    const size_t length = strlen(entry->value);
    const size_t quotes = length > 0 && quoted_scan(entry->value) == length;
    g_autofree char *unit = text_trim(g_strndup(entry->value + quotes, length - 2 * quotes));
    if (!*unit || strlen(unit) > MAX_NAME_LENGTH || !text_is_printable(unit)) {
        return refuse(error, entry->place,
                      "a unit must be 1 to %d bytes of printable text, as in 'conc = mg/L'",
                      MAX_NAME_LENGTH);
    }
    for (guint i = 0; i < names->len; i++) {
        /* A member's own line wins over its array's. */
        if (g_str_equal(names->pdata[i], entry->key) ||
            !g_hash_table_contains(units, names->pdata[i])) {
            g_hash_table_insert(units, g_strdup(names->pdata[i]), g_strdup(unit));
        }
    }
    return true;
}

GHashTable *units_read(const Document *document, GHashTable *declared, GError **error) {
    g_autoptr(GHashTable) units = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GPtrArray) entries = document_section(document, "units");
    for (guint i = 0; i < entries->len; i++) {
        if (!read_line(units, entries->pdata[i], declared, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&units);
}
