#include "cli/print/console.h"

#include "base/file.h"
#include "cli/print/progress_line.h"
#include "runtime/child.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static FILE *results;
static int write_errno;
static bool is_quiet, results_in_colour, messages_in_colour;

static bool has_colour(int descriptor) {
    const char *refused = g_getenv("NO_COLOR");
    return isatty(descriptor) && !(refused && *refused) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

void console_open(bool quiet) {
    /* Were one of the three closed, the next file to be opened would get its number. */
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0) {
            (void)!open("/dev/null", O_RDWR); // NOLINT(android-cloexec-open)
        }
    }
    is_quiet = quiet;
    results_in_colour = has_colour(STDOUT_FILENO);
    messages_in_colour = has_colour(STDERR_FILENO);
    results = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, CHILD_SOCKET + 1), "w");
    if (results) {
        dup2(STDERR_FILENO, STDOUT_FILENO);
    } else {
        results = stdout;
    }
}

bool console_close(GError **error) {
    return print_flush() || write_errno == EPIPE ||
           fault(error, BOED_FAILED, "cannot write the results: %s", g_strerror(write_errno));
}

bool console_is_quiet(void) {
    return is_quiet;
}

bool console_has_unicode(void) {
    const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < G_N_ELEMENTS(variables); i++) {
        const char *value = g_getenv(variables[i]);
        if (value && *value) {
            return strcasestr(value, "utf") != NULL;
        }
    }
    return false;
}

void print(const char *format, ...) {
    progress_line_hold();
    va_list arguments;
    va_start(arguments, format);
    if (vfprintf(results, format, arguments) < 0 && !write_errno) {
        write_errno = errno;
    }
    va_end(arguments);
    progress_line_release();
}

bool print_flush(void) {
    if (fflush(results) != 0 && !write_errno) {
        write_errno = errno;
    }
    return write_errno == 0;
}

const char *bold(void) {
    return results_in_colour ? "\033[1m" : "";
}

const char *plain(void) {
    return results_in_colour ? "\033[0m" : "";
}

bool output_is_results(const char *path) {
    return g_str_equal(path, "-") || g_str_equal(path, "/dev/stdout");
}

bool output_write(const char *path, const char *text, GError **error) {
    if (output_is_results(path)) {
        print("%s", text);
        return true;
    }
    return file_write(path, text, strlen(text), error);
}

bool output_check(const char *path, const char *flag, GError **error) {
    if (!path || output_is_results(path)) {
        return true;
    }
    g_autofree char *folder = g_path_get_dirname(path);
    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        return refuse(error, flag, "%s is a folder; give a file's name", path);
    }
    return g_file_test(folder, G_FILE_TEST_IS_DIR) ||
           refuse(error, flag, "there is no folder %s; make it first", folder);
}

/* Messages quote files and simulators, whose control characters must not reach the terminal. */
static void say(const char *label, const char *colour, const char *message) {
    g_autofree char *text = g_strdup(message);
    for (char *next = text; *next; next++) {
        if (g_ascii_iscntrl(*next) && *next != '\n' && *next != '\t') {
            *next = '?';
        }
    }
    print_flush();
    progress_line_hold();
    (void)fprintf(stderr, "%s%s:%s %s\n", messages_in_colour ? colour : "", label,
                  messages_in_colour ? "\033[0m" : "", text);
    progress_line_release();
}

void print_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!is_quiet) {
        say("note", "\033[1m", message);
    }
}

void print_warnings(const Warnings *warnings) {
    for (size_t i = 0; i < warnings->messages->len; i++) {
        say("warning", "\033[1;33m", warnings->messages->pdata[i]);
    }
}

void print_error(const char *message) {
    say("boed", "\033[1;31m", message);
}

char *shell_word(const char *word) {
    const bool safe =
        *word && !word[strspn(word, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-+=.,/:@%")];
    return safe ? g_strdup(word) : g_shell_quote(word);
}

char *shell_program(void) {
    g_autofree char *on_path = g_find_program_in_path("boed");
    g_autofree char *resolved = on_path ? realpath(on_path, NULL) : NULL;
    if (g_strcmp0(resolved, program_path()) == 0) {
        return g_strdup("boed");
    }
    g_autofree char *here = g_get_current_dir();
    const char *rest = g_str_has_prefix(program_path(), here) ? program_path() + strlen(here) : "";
    g_autofree char *path = *rest == '/' ? g_strconcat(".", rest, NULL) : g_strdup(program_path());
    return shell_word(path);
}
