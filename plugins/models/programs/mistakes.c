#include "mistakes.h"

#include <glib.h>
#include <sys/wait.h>

enum { HOPELESS_MISTAKES = 4, SHELL_CANNOT_EXECUTE = 126, SHELL_CANNOT_FIND = 127 };

/* The words of Python, R, Julia, JavaScript, Octave, shells and the loader. Those that a hard input
 * can cause too, such as a division by zero or a missing file, do not belong here. */
static const char WORDS[] =
    "\\b(Name|Syntax|Indentation|Tab|Import|ModuleNotFound|UndefVar|Reference)Error\\b|"
    "module '.*' has no attribute|values to unpack|positional argument|unexpected keyword|"
    "can't open file|could not find function|object '.*' not found|there is no package called|"
    "error: '.*' undefined|[Ss]yntax error|command not found|error while loading shared";

bool mistake_is_shown(int status, const char *complaint) {
    const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    return code == SHELL_CANNOT_EXECUTE || code == SHELL_CANNOT_FIND ||
           g_regex_match_simple(WORDS, complaint, G_REGEX_RAW, 0);
}

bool mistakes_add(Mistakes *self) {
    return !self->has_worked && ++self->count >= HOPELESS_MISTAKES;
}
