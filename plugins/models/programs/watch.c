#include "watch.h"

#include "program.h"
#include "scripts.h"
#include "usage.h"

enum { DEEPEST_FOLDER = 16 };

struct Watch {
    const boed_setup *setup;
    Scripts *scripts;
    GPtrArray *paths;
    GPtrArray *written; /* Patterns for the absolute paths under the option `writes`. */
};

Watch *watch_new(const boed_setup *setup) {
    if (setup->first) {
        return NULL;
    }
    Watch *self = g_new(Watch, 1);
    *self = (Watch){setup, scripts_new(), g_ptr_array_new_with_free_func(g_free),
                    g_ptr_array_new_with_free_func(g_free)};
    scripts_add_folder(self->scripts, setup->folder);
    const char *text = setup->host->text(setup->host, "writes");
    g_auto(GStrv) names = NULL;
    if (text) {
        g_ptr_array_add(self->written, g_canonicalize_filename(text, setup->folder));
        g_shell_parse_argv(text, NULL, &names, NULL);
    }
    for (char **name = names; name && *name; name++) {
        g_ptr_array_add(self->written, g_canonicalize_filename(*name, setup->folder));
        g_ptr_array_add(self->written,
                        g_strconcat(self->written->pdata[self->written->len - 1], "/*", NULL));
    }
    return self;
}

static void add_file(Watch *self, const char *path) {
    for (size_t i = 0; i < self->written->len; i++) {
        if (g_pattern_match_simple(self->written->pdata[i], path)) {
            return;
        }
    }
    g_ptr_array_add(self->paths, g_strdup(path));
}

static void add_source(Watch *self, const char *path) {
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        add_file(self, path);
        scripts_add_file(self->scripts, path);
    }
}

static int by_text(const void *first, const void *second) {
    return strcmp(*(char *const *)first, *(char *const *)second);
}

static void add_tree(Watch *self, const char *path, int depth) {
    g_autoptr(GDir) listing = depth < DEEPEST_FOLDER ? g_dir_open(path, 0, NULL) : NULL;
    if (!listing) {
        add_source(self, path);
        return;
    }
    for (const char *name = NULL; (name = g_dir_read_name(listing));) {
        g_autofree char *entry = g_build_filename(path, name, NULL);
        if (!name_is_derived(name)) {
            add_tree(self, entry, depth + 1);
        }
    }
}

void watch_path(Watch *self, const char *name) {
    if (self) {
        g_autofree char *path = g_canonicalize_filename(name, self->setup->folder);
        add_tree(self, path, 0);
    }
}

/* To watch what the program writes would never let a run be used again. */
static bool is_input(const char *path, unsigned usage) {
    return usage == USAGE_READS ||
           (usage == 0 &&
            !g_regex_match_simple("\\.(log|err|lock|pid|tmp)$", path, G_REGEX_RAW, 0));
}

/* As in python3 -m physics.model, or python3 -c 'import physics'. */
static void add_python(Watch *self, const char *word) {
    g_autofree char *stem = g_strdelimit(g_strdup(word), ".", '/');
    static const char *const ENDINGS[] = {".py", "/__main__.py"};
    for (size_t i = 0; i < G_N_ELEMENTS(ENDINGS); i++) {
        g_autofree char *path = g_strconcat(self->setup->folder, "/", stem, ENDINGS[i], NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
            g_autofree char *code = g_strconcat("import ", word, NULL);
            scripts_add_python(self->scripts, code);
            add_source(self, path);
        }
    }
    if (strstr(word, "import ")) {
        scripts_add_python(self->scripts, word);
    }
}

static void add_word(Watch *self, const char *text, size_t start, const char *word, bool relative) {
    if (!*word || !(relative || *word == '/' || g_str_has_prefix(word, STUDY_DIR))) {
        return;
    }
    g_autoptr(GString) name = g_string_new(word);
    g_string_replace(name, STUDY_DIR, self->setup->folder, 1);
    g_autofree char *path = g_canonicalize_filename(name->str, self->setup->folder);
    scripts_add_folder(self->scripts, path);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
        is_input(path, usage_at(text, start, strlen(word)))) {
        add_source(self, path);
    }
    if (relative) {
        add_python(self, word);
    }
}

void watch_mentions(Watch *self, const char *text, bool relative) {
    /* A name may be a whole argument, or quoted with its spaces, or one word of a command. */
    static const char *const DELIMITERS[] = {"", "\"'=\r\n", "\"'=\r\n \t,;:()<>|&"};
    for (size_t i = 0; self && i < G_N_ELEMENTS(DELIMITERS); i++) {
        g_autofree char *copy = g_strdup(text);
        for (char *rest = copy, *word = NULL; (word = strsep(&rest, DELIMITERS[i]));) {
            if (i == 0 || !g_str_equal(word, text)) {
                add_word(self, text, (size_t)(word - copy), word, relative);
            }
        }
    }
}

/* Adds the study at `path`, if it is one, with its data file and its report. */
static void add_study_files(GHashTable *own, const char *folder, const char *path) {
    g_autofree char *text = NULL;
    if (!g_file_get_contents(path, &text, NULL, NULL) || !strstr(text, "[outputs]")) {
        return;
    }
    const int stem = (int)(strlen(path) - strlen(".ini"));
    g_hash_table_add(own, g_strdup(path));
    g_hash_table_add(own, g_strdup_printf("%.*s.html", stem, path));
    g_autoptr(GRegex) line = g_regex_new("^\\s*data\\s*=\\s*(.*?)\\s*(\\s[#;].*)?$",
                                         G_REGEX_RAW | G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *data =
        g_regex_match(line, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
    g_hash_table_add(own, data ? g_canonicalize_filename(data, folder)
                               : g_strdup_printf("%.*s.csv", stem, path));
}

/* These change as the work goes on. A script may name them, say for a plot of its own. */
static GHashTable *studies_files(const char *folder) {
    GHashTable *own = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name = NULL; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_canonicalize_filename(name, folder);
        if (g_str_has_suffix(name, ".ini") && g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
            add_study_files(own, folder, path);
        }
    }
    return own;
}

static void add_followed(Watch *self) {
    const boed_setup *setup = self->setup;
    g_autoptr(GHashTable) own = studies_files(setup->folder);
    const char *output = setup->host->text(setup->host, "output");
    if (output) {
        g_hash_table_add(own, g_canonicalize_filename(output, setup->folder));
    }
    GHashTableIter each;
    g_hash_table_iter_init(&each, scripts_follow(self->scripts));
    for (void *path = NULL, *usage = NULL; g_hash_table_iter_next(&each, &path, &usage);) {
        if (is_input(path, GPOINTER_TO_UINT(usage)) && !g_hash_table_contains(own, path)) {
            add_file(self, path);
        }
    }
}

void watch_finish(Watch *self) {
    if (!self) {
        return;
    }
    add_followed(self);
    g_ptr_array_sort(self->paths, by_text);
    char **paths = (char **)self->paths->pdata;
    for (size_t i = 0; i < self->paths->len; i++) {
        if (i == 0 || !g_str_equal(paths[i], paths[i - 1])) {
            self->setup->host->watch(self->setup->host, paths[i]);
        }
    }
    scripts_free(self->scripts);
    g_ptr_array_unref(self->paths);
    g_ptr_array_unref(self->written);
    g_free(self);
}
