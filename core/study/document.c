#include "study/document.h"

#include "base/kinds.h"
#include "base/limit.h"
#include "base/text.h"
#include "study/comment.h"
#include "study/members.h"

#include <string.h>

#define KIND_SECTION(KIND, kind, ...) #kind,
static const char *const sections[] = {"parameters", "design", "outputs",
                                       "study",      "truth",  "correlations",
                                       "derived",    "units",  PLUGIN_KINDS(KIND_SECTION)};
enum { SECTION_COUNT = G_N_ELEMENTS(sections) };

static void entry_free(void *pointer) {
    Entry *self = pointer;
    g_free(self->section);
    g_free(self->key);
    g_free(self->value);
    g_free(self->place);
    g_free(self);
}

void document_free(Document *self) {
    if (!self) {
        return;
    }
    g_ptr_array_unref(self->entries);
    g_free(self->name);
    g_free(self);
}

/* Whether a key is one of boed's words, which match in any letter case, or the user's own. */
static bool is_keyword(const char *section, const char *key) {
    static const char *const of_names[] = {"parameters",   "design",  "outputs", "truth",
                                           "correlations", "derived", "units"};
    if (g_str_equal(section, "model")) {
        return g_ascii_strcasecmp(key, "use") == 0;
    }
    return name_index(section, of_names, G_N_ELEMENTS(of_names)) == G_N_ELEMENTS(of_names);
}

/* The same text for any two spellings of one key: "b,a" and "a, b", or "x (0)" and "x(0)". */
static char *key_identity(const char *section, const char *key) {
    g_autoptr(GString) plain = g_string_new(key);
    g_string_replace(plain, " ", "", 0);
    g_string_replace(plain, "\t", "", 0);
    if (is_keyword(section, key)) {
        g_string_ascii_down(plain);
    }
    char *comma = strchr(plain->str, ',');
    if (!comma) {
        return g_strconcat(section, ".", plain->str, NULL);
    }
    *comma = '\0';
    const char *pair[] = {plain->str, comma + 1};
    const bool swap = strcmp(pair[0], pair[1]) > 0;
    return g_strconcat(section, ".", pair[swap], ",", pair[!swap], NULL);
}

static guint find(const Document *self, const char *section, const char *key) {
    g_autofree char *wanted = key_identity(section, key);
    for (guint i = 0; i < self->entries->len; i++) {
        const Entry *entry = self->entries->pdata[i];
        if (!g_str_equal(entry->section, section)) {
            continue;
        }
        g_autofree char *identity = key_identity(section, entry->key);
        if (g_str_equal(identity, wanted)) {
            return i;
        }
    }
    return self->entries->len;
}

const Entry *document_find(const Document *self, const char *section, const char *key) {
    const guint index = find(self, section, key);
    return index < self->entries->len ? self->entries->pdata[index] : NULL;
}

GPtrArray *document_section(const Document *self, const char *section) {
    GPtrArray *found = g_ptr_array_new();
    for (guint i = 0; i < self->entries->len; i++) {
        Entry *entry = self->entries->pdata[i];
        if (g_str_equal(entry->section, section)) {
            g_ptr_array_add(found, entry);
        }
    }
    return found;
}

static Entry *entry_new(const char *section, const char *key, const char *value,
                        const char *place) {
    Entry *self = g_new(Entry, 1);
    const bool lower = g_str_equal(section, "study") ||
                       (is_keyword(section, key) && g_ascii_strcasecmp(key, "use") == 0);
    *self = (Entry){g_strdup(section), lower ? g_ascii_strdown(key, -1) : g_strdup(key),
                    g_strdup(value), g_strdup(place)};
    return self;
}

void document_set(Document *self, const char *section, const char *key, const char *value,
                  const char *place) {
    /* The arguments may belong to the line that is replaced, so copy them first. */
    Entry *entry = entry_new(section, key, value, place);
    const guint index = find(self, section, key);
    if (index < self->entries->len) {
        g_ptr_array_remove_index(self->entries, index);
    }
    g_ptr_array_insert(self->entries, (gint)index, entry);
}

void document_remove(Document *self, const char *section, const char *key) {
    g_autofree char *wanted = g_strdup(section);
    const Entry *only = key ? document_find(self, section, key) : NULL;
    for (guint i = self->entries->len; i-- > 0;) {
        const Entry *entry = self->entries->pdata[i];
        if (key ? entry == only : g_str_equal(entry->section, wanted)) {
            g_ptr_array_remove_index(self->entries, i);
        }
    }
}

static bool section_index(char *name, const char *place, size_t *index, GError **error) {
    g_autofree char *lower = g_ascii_strdown(text_trim(name), -1);
    *index = name_index(lower, sections, SECTION_COUNT);
    return *index < SECTION_COUNT ||
           refuse_unknown(error, place, "section", name, sections, SECTION_COUNT);
}

/* If `key` is a member of an array, gives each of that array's members a line of its own. */
static void split_array(Document *self, const char *section, const char *key) {
    for (guint i = 0; i < self->entries->len; i++) {
        const Entry *array = self->entries->pdata[i];
        const size_t size =
            g_str_equal(array->section, section) ? array_size_if_member(array->key, key) : 0;
        for (size_t member = size; member > 0; member--) {
            g_autofree char *name = member_name(array->key, member);
            g_autofree char *value = g_str_equal(section, "outputs")
                                         ? member_value(array->key, member, array->value)
                                         : g_strdup(array->value);
            g_ptr_array_insert(self->entries, (gint)i + 1,
                               entry_new(section, name, value, array->place));
        }
        if (size > 0) {
            g_ptr_array_remove_index(self->entries, i);
            return;
        }
    }
}

bool document_override(Document *self, const char *assignment, GError **error) {
    g_autofree char *place = g_strconcat("--set ", excerpt(assignment).text, NULL);
    if (!g_utf8_validate(assignment, -1, NULL) || strpbrk(assignment, "\r\n")) {
        return refuse(error, place, "a setting must be one line of UTF-8 text");
    }
    g_auto(GStrv) sides = g_strsplit(assignment, "=", 2);
    char *key = g_strv_length(sides) == 2 ? strchr(sides[0], '.') : NULL;
    if (key) {
        *key++ = '\0';
    }
    if (!key || !*text_trim(key) || *key == '[' || strpbrk(key, "#;")) {
        return refuse(error, place, "expected SECTION.KEY=VALUE, such as study.particles=4096");
    }
    size_t section = 0;
    if (!section_index(sides[0], place, &section, error)) {
        return false;
    }
    if (!is_keyword(sections[section], key) && !g_str_equal(sections[section], "model")) {
        split_array(self, sections[section], key);
    }
    document_set(self, sections[section], key, text_trim(sides[1]), place);
    return true;
}

typedef struct {
    Document *document;
    const char *section;
    bool opened[SECTION_COUNT];
    GHashTable *keys; /* From a key's identity to its entry. */
} Parser;

static bool parse_heading(Parser *self, char *line, const char *place, GError **error) {
    line[strcspn(line, "#;")] = '\0';
    if (!g_str_has_suffix(text_trim(line), "]")) {
        return refuse(error, place, "expected [SECTION] alone on its line, but found '%s'",
                      excerpt(line).text);
    }
    line[strlen(line) - 1] = '\0';
    size_t index = 0;
    if (!section_index(line + 1, place, &index, error)) {
        return false;
    }
    if (self->opened[index]) {
        return refuse(error, place, "section [%s] is repeated; join the two", sections[index]);
    }
    self->opened[index] = true;
    self->section = sections[index];
    return true;
}

static bool parse_entry(Parser *self, char *line, const char *place, GError **error) {
    char *equals = line + strcspn(line, "=#;");
    if (*equals != '=' || equals == line) {
        return refuse(error, place,
                      "expected KEY = VALUE, a [section] or a # comment, but found '%s'",
                      excerpt(line).text);
    }
    *equals = '\0';
    const char *key = text_trim(line);
    if (!self->section) {
        return refuse(error, place, "'%s' needs a section above it, such as [model]",
                      excerpt(key).text);
    }
    g_autofree char *identity = key_identity(self->section, key);
    const Entry *earlier = g_hash_table_lookup(self->keys, identity);
    if (earlier) {
        return refuse(error, place, "'%s' is repeated; it was first set at %s", excerpt(key).text,
                      earlier->place);
    }
    g_autofree char *value = comment_strip(text_trim(equals + 1));
    Entry *entry = entry_new(self->section, key, text_trim(value), place);
    g_ptr_array_add(self->document->entries, entry);
    g_hash_table_insert(self->keys, g_steal_pointer(&identity), entry);
    return true;
}

Document *document_parse(const char *text, const char *name, GError **error) {
    g_autoptr(Document) self = g_new(Document, 1);
    *self = (Document){g_strdup(name), g_ptr_array_new_with_free_func(entry_free)};
    g_autoptr(GHashTable) keys = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Parser parser = {.document = self, .keys = keys};
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    char *rest = valid;
    for (int number = 1; rest && *rest; number++) {
        char *line = text_trim(strsep(&rest, "\n"));
        g_autofree char *place = g_strdup_printf("%s:%d", name, number);
        if (number > MAX_STUDY_LINES) {
            refuse(error, place, "the study is over the limit of %d lines", MAX_STUDY_LINES);
            return NULL;
        }
        if (!*line || *line == '#' || *line == ';') {
            continue;
        }
        if (!(*line == '[' ? parse_heading : parse_entry)(&parser, line, place, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&self);
}

Document *document_read(const char *path, GError **error) {
    g_autofree char *text = text_read(path, "study file", error);
    return text ? document_parse(text, path, error) : NULL;
}

char *document_to_text(const Document *self) {
    GString *text = g_string_new(NULL);
    bool written[SECTION_COUNT + 1] = {false};
    for (guint i = 0; i < self->entries->len; i++) {
        const char *section = ((const Entry *)self->entries->pdata[i])->section;
        const size_t index = name_index(section, sections, SECTION_COUNT);
        if (written[index]) {
            continue;
        }
        written[index] = true;
        g_string_append_printf(text, "%s[%s]\n", i ? "\n" : "", section);
        g_autoptr(GPtrArray) entries = document_section(self, section);
        for (guint j = 0; j < entries->len; j++) {
            const Entry *entry = entries->pdata[j];
            g_autofree char *value = comment_escape(entry->value);
            g_string_append_printf(text, "%s = %s\n", entry->key, value);
        }
    }
    return g_string_free(text, FALSE);
}
