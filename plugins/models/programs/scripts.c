#include "scripts.h"

#include "usage.h"

enum { MOST_FOLDERS = 256, MOST_SCRIPTS = 2000, LONGEST_SCRIPT = 4 << 20 };

#define LITERAL "\"[^\"\\n]*\"|'[^'\\n]*'"
#define TOKEN "[^\\s\"'`=,;:()<>|&{}\\[\\]]+"
#define IMPORT "(\\bfrom\\s+[\\w.]+\\s+)?\\bimport\\b\\s*(\\([^)]*\\)|(\\\\\\n|[^\\n;])*+)"

/* Something in a script that may be the name of a file or a folder. */
typedef struct {
    const char *text; /* The whole script. */
    size_t start, length;
} Mention;

struct Scripts {
    GPtrArray *folders, *texts;
    GArray *mentions;
    GHashTable *read;       /* Paths of the files that were taken for scripts. */
    GHashTable *words;      /* That may name a module or a package. */
    GHashTable *extensions; /* Of the scripts. */
    GHashTable *found;
};

static GHashTable *set_new(void) {
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

Scripts *scripts_new(void) {
    Scripts *self = g_new(Scripts, 1);
    *self = (Scripts){.folders = g_ptr_array_new_with_free_func(g_free),
                      .texts = g_ptr_array_new_with_free_func(g_free),
                      .mentions = g_array_new(FALSE, FALSE, sizeof(Mention)),
                      .read = set_new(),
                      .words = set_new(),
                      .extensions = set_new(),
                      .found = set_new()};
    return self;
}

void scripts_free(Scripts *self) {
    g_ptr_array_unref(self->folders);
    g_ptr_array_unref(self->texts);
    g_array_unref(self->mentions);
    g_hash_table_unref(self->read);
    g_hash_table_unref(self->words);
    g_hash_table_unref(self->extensions);
    g_hash_table_unref(self->found);
    g_free(self);
}

bool name_is_derived(const char *name) {
    return *name == '.' || g_str_equal(name, "__pycache__") || g_str_has_suffix(name, ".boed") ||
           strstr(name, ".runs.sqlite");
}

static bool is_system_path(const char *path) {
    return g_regex_match_simple("^/(proc|sys|dev|run)(/|$)|^/$|/((site|dist)-packages|node_modules)"
                                "(/|$)|\\.boed(/|$)|\\.runs\\.sqlite",
                                path, G_REGEX_RAW, 0);
}

void scripts_add_folder(Scripts *self, const char *path) {
    if (self->folders->len < MOST_FOLDERS &&
        !g_ptr_array_find_with_equal_func(self->folders, path, g_str_equal, NULL) &&
        g_file_test(path, G_FILE_TEST_IS_DIR) && !is_system_path(path)) {
        g_ptr_array_add(self->folders, g_strdup(path));
    }
}

/* Each match within `part`. */
static GArray *find_all(const GRegex *regex, Mention part) {
    GArray *all = g_array_new(FALSE, FALSE, sizeof(Mention));
    g_autoptr(GMatchInfo) match = NULL;
    g_regex_match_full(regex, part.text + part.start, (gssize)part.length, 0, 0, &match, NULL);
    for (int start = 0, end = 0;
         g_match_info_matches(match) && g_match_info_fetch_pos(match, 0, &start, &end);
         g_match_info_next(match, NULL)) {
        const Mention found = {part.text, part.start + (size_t)start, (size_t)(end - start)};
        g_array_append_val(all, found);
    }
    return all;
}

static GRegex *regex_new(const char *pattern) {
    return g_regex_new(pattern, G_REGEX_RAW | G_REGEX_MULTILINE, 0, NULL);
}

static void add_words(Scripts *self, Mention part) {
    g_autofree char *text = g_strndup(part.text + part.start, part.length);
    g_strcanon(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_", ' ');
    for (char *rest = text, *word = NULL; (word = strsep(&rest, " "));) {
        if (*word) {
            g_hash_table_add(self->words, g_strdup(word));
        }
    }
}

static void add_tokens(Scripts *self, const GRegex *token, Mention part) {
    g_autoptr(GArray) tokens = find_all(token, part);
    g_array_append_vals(self->mentions, tokens->data, tokens->len);
}

/* Python says what it imports, and a shell needs no quotes round a name. */
static void add_text(Scripts *self, const char *code, const char *extension) {
    const bool is_python = g_str_equal(extension, ".py");
    g_autoptr(GRegex) comment =
        regex_new(is_python ? "^[ \\t]*\"{3}[\\s\\S]*?\"{3}$(?=\\n(?!\\s*\\)))|(" LITERAL ")|#.*"
                            : "(" LITERAL ")|(?<!\\S)#.*|^[ \\t]*(?:%|//).*");
    char *text = g_regex_replace(comment, code, -1, 0, "\\1", 0, NULL);
    text = text ? text : g_strdup(code);
    g_ptr_array_add(self->texts, text);
    g_hash_table_add(self->extensions, g_strdup(extension));

    const Mention whole = {text, 0, strlen(text)};
    g_autoptr(GRegex) token = regex_new(TOKEN);
    g_autoptr(GRegex) literal = regex_new(LITERAL);
    g_autoptr(GArray) literals = find_all(literal, whole);
    for (size_t i = 0; i < literals->len; i++) {
        const Mention quoted = g_array_index(literals, Mention, i);
        const Mention inner = {text, quoted.start + 1, quoted.length - 2};
        add_tokens(self, token, inner);
        g_array_append_val(self->mentions, inner);
    }
    if (g_str_equal(extension, ".sh")) {
        add_tokens(self, token, whole);
    }
    g_autoptr(GRegex) naming =
        regex_new(is_python ? IMPORT "|(import_module|__import__|run_module)\\(.*" : ".+");
    g_autoptr(GArray) namings = find_all(naming, whole);
    for (size_t i = 0; i < namings->len; i++) {
        add_words(self, g_array_index(namings, Mention, i));
    }
}

void scripts_add_python(Scripts *self, const char *code) {
    add_text(self, code, ".py");
}

/* The extension of its language, or NULL if it is no script. */
static const char *language_of(const char *path) {
    static const char *const EXTENSIONS[] = {".py", ".R",  ".r",  ".jl",  ".m",   ".sh",
                                             ".pl", ".rb", ".js", ".lua", ".awk", NULL};
    const char *extension = strrchr(path, '.');
    if (extension && g_strv_contains(EXTENSIONS, extension)) {
        return extension;
    }
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    const size_t length = file ? MIN(g_mapped_file_get_length(file), 80) : 0;
    g_autofree char *start = g_strndup(length ? g_mapped_file_get_contents(file) : "", length);
    if (!g_str_has_prefix(start, "#!")) {
        return NULL;
    }
    start[strcspn(start, "\n")] = '\0';
    return strstr(start, "python") ? ".py" : ".sh";
}

void scripts_add_file(Scripts *self, const char *path) {
    if (self->texts->len >= MOST_SCRIPTS || !g_hash_table_add(self->read, g_strdup(path))) {
        return;
    }
    const char *extension = language_of(path);
    g_autofree char *code = NULL;
    gsize length = 0;
    if (!extension || !g_file_get_contents(path, &code, &length, NULL) || length > LONGEST_SCRIPT) {
        return;
    }
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *parent = g_path_get_dirname(folder);
    scripts_add_folder(self, folder);
    if (g_regex_match_simple("parent\\.parent|parents\\[1|dirname\\(.*dirname\\(|from \\.\\.", code,
                             G_REGEX_RAW, 0)) {
        scripts_add_folder(self, parent);
    }
    add_text(self, code, extension);
}

/* `mention` is NULL for a module. */
static void reach(Scripts *self, const char *folder, const char *name, const Mention *mention) {
    g_autofree char *path = g_canonicalize_filename(name, folder);
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        scripts_add_folder(self, path);
    } else if (!is_system_path(path)) {
        const unsigned usage =
            mention ? usage_at(mention->text, mention->start, mention->length) : USAGE_READS;
        const unsigned before = GPOINTER_TO_UINT(g_hash_table_lookup(self->found, path));
        g_hash_table_insert(self->found, g_strdup(path), GUINT_TO_POINTER(before | usage));
        if (!(usage & USAGE_WRITES)) {
            scripts_add_file(self, path);
        }
    }
}

static bool is_imported(const Scripts *self, const char *folder, const char *entry) {
    const char *extension = strrchr(entry, '.');
    g_autofree char *stem =
        g_strndup(entry, extension ? (size_t)(extension - entry) : strlen(entry));
    if (extension) {
        const bool is_compiled = g_str_equal(extension, ".so");
        stem[is_compiled ? strcspn(stem, ".") : strlen(stem)] = '\0';
        return (is_compiled || g_hash_table_contains(self->extensions, extension)) &&
               (g_str_equal(entry, "__init__.py") || g_hash_table_contains(self->words, stem));
    }
    g_autofree char *path = g_build_filename(folder, entry, NULL);
    return g_hash_table_contains(self->words, stem) && g_file_test(path, G_FILE_TEST_IS_DIR);
}

/* What comes before a slash may be a variable that holds the folder: "$HERE/table.dat". */
static void resolve(Scripts *self, const char *folder, GHashTable *entries, Mention mention) {
    g_autofree char *name = g_strndup(mention.text + mention.start, mention.length);
    const char *relative = *name == '$' ? name + strcspn(name, "/") : name;
    relative += strspn(relative, "/");
    g_autofree char *first = g_strndup(relative, strcspn(relative, "/"));
    /* Only the first folders have their parents tried, or ".." would climb to the root. */
    const bool is_first = folder == self->folders->pdata[0];
    const bool is_near = is_first || (self->folders->len > 1 && folder == self->folders->pdata[1]);
    if (g_hash_table_contains(entries, first) || g_str_equal(first, ".") ||
        (is_near && g_str_equal(first, ".."))) {
        reach(self, folder, relative, &mention);
    }
    if (is_first && *name == '/') {
        reach(self, folder, name, &mention);
    }
}

static void search_folder(Scripts *self, const char *folder) {
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    g_autoptr(GHashTable) entries = set_new();
    for (const char *entry = NULL; listing && (entry = g_dir_read_name(listing));) {
        g_hash_table_add(entries, g_strdup(entry));
        if (!name_is_derived(entry) && is_imported(self, folder, entry)) {
            reach(self, folder, entry, NULL);
        }
    }
    for (size_t i = 0; i < self->mentions->len; i++) {
        resolve(self, folder, entries, g_array_index(self->mentions, Mention, i));
    }
}

/* One script may name the folder in which another's module lies, so all are pooled. */
GHashTable *scripts_follow(Scripts *self) {
    for (size_t searched = 0; searched < self->texts->len;) {
        searched = self->texts->len;
        for (size_t i = 0; i < self->folders->len; i++) {
            search_folder(self, self->folders->pdata[i]);
        }
    }
    return self->found;
}
