#include "program.h"

#include <errno.h>
#include <unistd.h>

static boed_status split(const boed_host *host, const char *key, char ***words) {
    g_autoptr(GError) error = NULL;
    if (g_shell_parse_argv(host->text(host, key), NULL, words, &error)) {
        return BOED_OK;
    }
    return boed_refuse(host, key, "%s %s", key,
                       error->code == G_SHELL_ERROR_EMPTY_STRING
                           ? "is empty"
                           : "has a quote that is never closed, or ends in a backslash");
}

boed_status program_words(const boed_host *host, char ***words) {
    return split(host, "run", words);
}

static bool exists(const boed_setup *setup, const char *name) {
    g_autofree char *path = g_canonicalize_filename(name, setup->folder);
    return *name && g_file_test(path, G_FILE_TEST_EXISTS);
}

boed_status program_files(const boed_setup *setup, const char *key, char ***names) {
    const boed_host *host = setup->host;
    const char *text = host->text(host, key);
    /* A lone name needs no quotes, whatever is in it. */
    if (!text || exists(setup, text)) {
        *names = g_strdupv((char *[]){(char *)text, NULL});
        return BOED_OK;
    }
    const boed_status status = split(host, key, names);
    for (size_t i = 0; status == BOED_OK && (*names)[i]; i++) {
        if (!exists(setup, (*names)[i])) {
            return boed_refuse(host, key,
                               "%s: there is no file '%s' in %s. Separate names with spaces, and "
                               "quote one that holds a space",
                               key, (*names)[i], setup->folder);
        }
    }
    return status;
}

char *program_find(const boed_setup *setup, const char *word) {
    g_autofree char *path =
        strchr(word, '/') ? g_canonicalize_filename(word, setup->folder) : g_strdup(word);
    g_autofree char *found = g_find_program_in_path(path);
    return found ? g_canonicalize_filename(found, NULL) : NULL;
}

boed_status program_refuse_missing(const boed_setup *setup, const char *word) {
    const boed_host *host = setup->host;
    g_autofree char *path = g_canonicalize_filename(word, setup->folder);
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        return boed_refuse(host, "run", "there is no program '%s' %s%s%s", word,
                           strchr(word, '/') ? "at " : "on PATH", strchr(word, '/') ? path : "",
                           strchr(word, '=') ? "; to set a variable, start with env NAME=VALUE"
                                             : "; build or install it, or correct this line");
    }
    if (access(path, X_OK) != 0) {
        return boed_refuse(host, "run",
                           "'%s' is not executable; put its interpreter, such as python3, before "
                           "it, or use chmod +x",
                           word);
    }
    return boed_refuse(host, "run", "'%s' is not on PATH; write ./%s for the one beside the study",
                       word, word);
}

boed_status program_refuse_start(const boed_host *host, const char *word, int error) {
    if (error == ENOEXEC || error == ENOENT) {
        return boed_refuse(host, "run",
                           "cannot start '%s'. If it is a script, its first line must be #! and an "
                           "interpreter that exists, with a Unix line end; or put the interpreter "
                           "before it here",
                           word);
    }
    return boed_fail(host, "cannot start '%s': %s", word, g_strerror(error));
}

void program_advise_on_shell(char *const *words, GString *message) {
    for (; *words; words++) {
        const char *word = *words;
        if (*word && (strchr("<>|&;", *word) || g_str_has_prefix(word, "2>") ||
                      g_str_has_prefix(word, "~/"))) {
            g_string_append_printf(message,
                                   "\nNo shell reads the line 'run', so the program got '%s' as an "
                                   "argument. For a shell, write run = sh -c '...'",
                                   word);
            return;
        }
    }
}

const char *program_input_name(const boed_setup *setup, size_t index) {
    return index < setup->parameters ? setup->parameter_names[index]
                                     : setup->design_names[index - setup->parameters];
}
