#include "watch.h"

#include "program.h"

enum { DEEPEST_FOLDER = 16 };

static bool is_script(const char *extension) {
    static const char *const EXTENSIONS[] = {".py", ".R",  ".r",  ".jl",  ".m",   ".sh",
                                             ".pl", ".rb", ".js", ".lua", ".awk", NULL};
    return extension && g_strv_contains(EXTENSIONS, extension);
}

/* Adds to `paths` each file beside `script`, and of its kind, whose stem is a word in it. */
static void add_imports(GPtrArray *paths, const char *script) {
    const char *extension = strrchr(script, '.');
    g_autofree char *text = NULL;
    if (!is_script(extension) || !g_file_get_contents(script, &text, NULL, NULL)) {
        return;
    }
    g_autofree char *folder = g_path_get_dirname(script);
    g_strcanon(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_", ' ');
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (char *rest = text, *word = NULL; (word = strsep(&rest, " "));) {
        if (!*word || !g_hash_table_add(seen, word)) {
            continue;
        }
        g_autofree char *path = g_strconcat(folder, "/", word, extension, NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
            !g_ptr_array_find_with_equal_func(paths, path, g_str_equal, NULL)) {
            g_ptr_array_add(paths, g_steal_pointer(&path));
        }
    }
}

static void watch_file(const boed_host *host, const char *path) {
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        return;
    }
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(paths, g_strdup(path));
    for (size_t i = 0; i < paths->len; i++) {
        host->watch(host, paths->pdata[i]);
        add_imports(paths, paths->pdata[i]);
    }
}

static int by_text(const void *first, const void *second) {
    return strcmp(*(char *const *)first, *(char *const *)second);
}

/* What tools write there by themselves, such as caches, would never let an answer be reused. */
static bool is_derived(const char *name) {
    return *name == '.' || g_str_equal(name, "__pycache__") || g_str_has_suffix(name, ".boed");
}

static void watch_tree(const boed_host *host, const char *path, int depth) {
    g_autoptr(GDir) listing = depth < DEEPEST_FOLDER ? g_dir_open(path, 0, NULL) : NULL;
    if (!listing) {
        watch_file(host, path);
        return;
    }
    g_autoptr(GPtrArray) entries = g_ptr_array_new_with_free_func(g_free);
    for (const char *name = NULL; (name = g_dir_read_name(listing));) {
        if (!is_derived(name)) {
            g_ptr_array_add(entries, g_build_filename(path, name, NULL));
        }
    }
    g_ptr_array_sort(entries, by_text);
    for (size_t i = 0; i < entries->len; i++) {
        watch_tree(host, entries->pdata[i], depth + 1);
    }
}

void watch_path(const boed_setup *setup, const char *name) {
    g_autofree char *path = g_canonicalize_filename(name, setup->folder);
    if (setup->first == NULL) {
        watch_tree(setup->host, path, 0);
    }
}

static void watch_word(const boed_setup *setup, const char *word, bool relative) {
    if (!*word || !(relative || *word == '/' || g_str_has_prefix(word, STUDY_DIR))) {
        return;
    }
    g_autoptr(GString) name = g_string_new(word);
    g_string_replace(name, STUDY_DIR, setup->folder, 1);
    g_autofree char *path = g_canonicalize_filename(name->str, setup->folder);
    g_autofree char *module = g_strconcat(path, ".py", NULL); /* As in python3 -m model. */
    watch_file(setup->host, path);
    watch_file(setup->host, module);
}

void watch_mentions(const boed_setup *setup, const char *text, bool relative) {
    /* A name may be a whole argument, or quoted with its spaces, or one word of a command. */
    static const char *const DELIMITERS[] = {"", "\"'=\r\n", "\"'=\r\n \t,;()<>|&"};
    for (size_t i = 0; i < G_N_ELEMENTS(DELIMITERS) && setup->first == NULL; i++) {
        g_autofree char *copy = g_strdup(text);
        for (char *rest = copy, *word = NULL; (word = strsep(&rest, DELIMITERS[i]));) {
            if (i == 0 || !g_str_equal(word, text)) {
                watch_word(setup, word, relative);
            }
        }
    }
}
