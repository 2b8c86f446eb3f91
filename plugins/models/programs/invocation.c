#include "invocation.h"

#include "program.h"
#include "scratch.h"

#include <errno.h>
#include <sys/stat.h>

typedef struct {
    char *name;         /* In the run's folder. */
    char *source;       /* The original's absolute path. */
    Template *template; /* NULL for a link to the original. */
    mode_t mode;
} File;

static void file_free(void *pointer) {
    File *self = pointer;
    g_free(self->name);
    g_free(self->source);
    template_free(self->template);
    g_free(self);
}

/* The path that a file of the study's has in a run's folder: the same, if it can. */
static char *name_in_run(const char *name) {
    g_autofree char *rooted = g_canonicalize_filename(name, "/");
    return scratch_holds(name) ? g_strdup(rooted + 1) : g_path_get_basename(rooted);
}

static const File *find_file(const Invocation *self, const char *name) {
    g_autofree char *wanted = name_in_run(name);
    for (size_t i = 0; i < self->files->len; i++) {
        const File *file = self->files->pdata[i];
        if (g_str_equal(file->name, wanted)) {
            return file;
        }
    }
    return NULL;
}

static bool is_within(const char *inner, const char *outer) {
    const size_t length = strlen(outer);
    return length == 0 || (g_str_has_prefix(inner, outer) && strchr("/", inner[length]));
}

/* The file that is `name`, holds it or lies in it. Writing through a link changes the original. */
static const File *find_overlap(const Invocation *self, const char *name) {
    g_autofree char *wanted = name_in_run(name);
    for (size_t i = 0; i < self->files->len; i++) {
        const File *file = self->files->pdata[i];
        if (is_within(file->name, wanted) || is_within(wanted, file->name)) {
            return file;
        }
    }
    return NULL;
}

static boed_status read_template(const Invocation *self, const char *name, File *file) {
    g_autofree char *text = NULL;
    gsize length = 0;
    struct stat facts;
    if (stat(file->source, &facts) != 0 || !S_ISREG(facts.st_mode) ||
        !g_file_get_contents(file->source, &text, &length, NULL) || strlen(text) != length) {
        return boed_refuse(self->setup->host, "template",
                           "'%s' is not a readable text file in ASCII or UTF-8. If it has nothing "
                           "to fill in, list it under 'files'",
                           name);
    }
    file->mode = (facts.st_mode & ACCESSPERMS) | S_IWUSR;
    watch_mentions(self->watch, text, false);
    return template_new(self->setup, "template", name, text, &file->template);
}

static boed_status add_files(Invocation *self, const char *key, bool are_templates) {
    g_auto(GStrv) names = NULL;
    boed_status status = program_files(self->setup, key, &names);
    for (size_t i = 0; status == BOED_OK && names[i]; i++) {
        const File *other = find_overlap(self, names[i]);
        if (other) {
            return boed_refuse(self->setup->host, key,
                               "'%s' and '%s' would overlap in a run's folder; list each file once",
                               other->name, names[i]);
        }
        File *file = g_new0(File, 1);
        file->name = name_in_run(names[i]);
        file->source = g_canonicalize_filename(names[i], self->setup->folder);
        g_ptr_array_add(self->files, file);
        if (!*file->name) {
            return boed_refuse(self->setup->host, key, "%s must name what is in a folder, not '%s'",
                               key, names[i]);
        }
        watch_path(self->watch, file->source);
        status = are_templates ? read_template(self, names[i], file) : BOED_OK;
    }
    return status;
}

/* Whether this word follows "sh -c" or the like. */
static bool is_script(char **words, size_t index) {
    bool after_shell = false;
    for (size_t i = 0; i + 1 < index; i++) {
        after_shell |= g_regex_match_simple("(^|/)(ba|da|k|z|a)?sh$", words[i], 0, 0) != 0;
    }
    return after_shell && g_regex_match_simple("^-[a-z]*c[a-z]*$", words[index - 1], 0, 0);
}

static boed_status read_words(Invocation *self) {
    boed_status status = program_words(self->setup->host, &self->words);
    for (size_t i = 0; status == BOED_OK && self->words[i]; i++) {
        Template *word = NULL;
        status = template_new(self->setup, "run", NULL, self->words[i], &word);
        if (is_script(self->words, i)) {
            template_mark_script(word);
        }
        g_ptr_array_add(self->slots, word);
        watch_mentions(self->watch, self->words[i], false);
    }
    return status;
}

static void find_program(Invocation *self) {
    g_autoptr(GString) word = g_string_new(self->words[0]);
    g_string_replace(word, STUDY_DIR, self->setup->folder, 0);
    const bool is_furnished =
        strchr(word->str, '/') && scratch_holds(word->str) && find_file(self, word->str);
    self->program = is_furnished ? g_strdup(word->str) : program_find(self->setup, word->str);
    if (self->program) {
        watch_path(self->watch, self->program);
    }
}

static boed_status check_streams(Invocation *self) {
    const boed_host *host = self->setup->host;
    const char *output = host->text(host, "output");
    if (output && !scratch_holds(output)) {
        return boed_refuse(host, "output",
                           "output must be a name inside the run's own folder, such as result.txt: "
                           "runs made at the same time cannot share a file");
    }
    const File *clash = output ? find_overlap(self, output) : NULL;
    if (clash && !clash->template) {
        return boed_refuse(host, "output",
                           "output is among the 'files', which all runs share; take '%s' from them",
                           clash->name);
    }
    self->input = host->text(host, "stdin");
    if (self->input && !find_file(self, self->input)) {
        return boed_refuse(host, "stdin", "'%s' must also be listed under 'template' or 'files'",
                           self->input);
    }
    return BOED_OK;
}

boed_status invocation_init(Invocation *self, const boed_setup *setup) {
    g_autoptr(Watch) watch = watch_new(setup);
    *self = (Invocation){.setup = setup,
                         .watch = watch,
                         .slots = g_ptr_array_new_with_free_func(template_free),
                         .files = g_ptr_array_new_with_free_func(file_free)};
    boed_status status = read_words(self);
    status = status == BOED_OK ? add_files(self, "template", true) : status;
    status = status == BOED_OK ? add_files(self, "files", false) : status;
    if (status != BOED_OK) {
        return status;
    }
    find_program(self);
    return check_streams(self);
}

void invocation_clear(Invocation *self) {
    g_strfreev(self->words);
    g_ptr_array_unref(self->slots);
    g_ptr_array_unref(self->files);
    g_free(self->program);
}

bool invocation_uses(const Invocation *self, size_t first, size_t count) {
    bool found = false;
    for (size_t i = 0; i < self->slots->len; i++) {
        found |= template_uses(self->slots->pdata[i], first, count);
    }
    for (size_t i = 0; i < self->files->len; i++) {
        const File *file = self->files->pdata[i];
        found |= file->template && template_uses(file->template, first, count);
    }
    return found;
}

bool invocation_alters(const Invocation *self, const char *name, const double *values, size_t count,
                       char *message) {
    bool found = false;
    for (size_t i = 0; i < self->files->len && !found; i++) {
        const File *file = self->files->pdata[i];
        found = file->template && template_alters(file->template, name, values, count, message);
    }
    for (size_t i = 0; i < self->slots->len && !found; i++) {
        found = template_alters(self->slots->pdata[i], name, values, count, message);
    }
    return found;
}

char **invocation_words(const Invocation *self, const double *values) {
    char **words = g_new0(char *, self->slots->len + 1);
    for (size_t i = 0; i < self->slots->len; i++) {
        words[i] = template_fill(self->slots->pdata[i], values);
        /* A program may look for its own files beside the name that it was called by. */
        if (i == 0 && strchr(words[i], '/')) {
            g_free(words[i]);
            words[i] = g_strdup(self->program);
        }
    }
    return words;
}

/* The name without its folders of a template in a subfolder, unless another file has it too. */
static const char *short_name(const Invocation *self, const File *file) {
    const char *slash = strrchr(file->name, '/');
    if (!slash || !file->template || find_overlap(self, slash + 1)) {
        return NULL;
    }
    for (size_t i = 0; i < self->files->len; i++) {
        const File *other = self->files->pdata[i];
        if (other != file && g_str_has_suffix(other->name, slash)) {
            return NULL;
        }
    }
    return slash + 1;
}

boed_status invocation_write_files(const Invocation *self, const double *values,
                                   const char *folder) {
    for (size_t i = 0; i < self->files->len; i++) {
        const File *file = self->files->pdata[i];
        g_autofree char *text = file->template ? template_fill(file->template, values) : NULL;
        if (!(text ? scratch_write(folder, file->name, text, file->mode)
                   : scratch_link(folder, file->name, file->source))) {
            return boed_fail(self->setup->host, "cannot write %s in %s: %s. TMPDIR chooses where",
                             file->name, folder, g_strerror(errno));
        }
        const char *alias = short_name(self, file);
        if (alias) {
            scratch_link(folder, alias, file->name);
        }
    }
    return BOED_OK;
}

char *invocation_input(const Invocation *self, const char *folder) {
    return self->input ? g_build_filename(folder, find_file(self, self->input)->name, NULL)
                       : g_strdup("/dev/null");
}

static void advise_on_word(const Invocation *self, const char *word, GString *message) {
    g_autofree char *path = g_build_filename(self->setup->folder, word, NULL);
    const char *output = self->setup->host->text(self->setup->host, "output");
    if (*word != '/' && g_file_test(path, G_FILE_TEST_IS_REGULAR) && !find_overlap(self, word) &&
        g_strcmp0(word, output) != 0) {
        g_string_append_printf(message,
                               "\nEach run has a new folder. For the '%s' beside the study, write "
                               "{study_dir}/%s or list it under 'files'.",
                               word, word);
    }
}

void invocation_advise(const Invocation *self, GString *message) {
    for (char **word = self->words + 1; *word; word++) {
        advise_on_word(self, *word, message);
    }
    program_advise_on_shell(self->words, message);
}
