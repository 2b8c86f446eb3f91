#include "usage.h"

#include <glib.h>
#include <stdbool.h>

/* How far from a name its call may start or end, and through how many variables it is followed. */
enum { NEAR_BYTES = 400, MOST_VARIABLES = 2 };

#define WRITING_MODE "[\"']([wax][bt+]*[\"']|r[bt]?\\+|>)|O_(WRONLY|RDWR|APPEND|CREAT)"
#define REST_OF_PATH "[\\s=,\"']*(\\$\\([^()]*\\))?[^\\s<>|;&]*$"

/* What comes before a file that a command line writes. */
static const char SHELL_TARGET[] =
    "((?<![-=])>|\\btee(\\s+-a)?\\s|\\btouch\\s|\\brm(\\s+-\\w+)*\\s|"
    "[\\s\"'](-o|--(out|log)[\\w-]*)\\b)" REST_OF_PATH;
/* Functions of Python, R, Julia, MATLAB and JavaScript. */
static const char BUILDS_PATH[] =
    "^(|str|(Pure)?Path|join(path)?|file\\.path|paste0?|fullfile|here|"
    "(abs|real|norm|normalize)[pP]ath|resolve|with_name)$";
static const char OPENS[] = "^(f?open(Sync)?|[fF]ile|gzfile|Dataset|Open)$";
static const char READS[] = "(?i)^(read|f?load|genfromtxt|fromfile|scan$|source$|include$)";
static const char WRITES[] =
    "^(save\\w*|to_?(csv|json|pickle|parquet|hdf|excel|netcdf|file)|write(?!_text|_bytes|rows?$|"
    "lines$).+|(dlm|csv)write|appendFile\\w*|createWriteStream|\\w*FileHandler|basicConfig|sink|"
    "cat|diary|dump|remove|unlink|connect|FileLock)$";
static const char COPIES[] = "^(copy\\w*|move|rename|file\\.copy|cp|mv)$";

static bool matches(const char *pattern, const char *text) {
    return g_regex_match_simple(pattern, text, G_REGEX_RAW, 0);
}

/* The first group of the first match, or NULL. */
static char *captured(const char *pattern, const char *text) {
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return g_regex_match(regex, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

/* The parenthesis that is still open at `place`, or NULL. */
static const char *opening(const char *text, const char *place) {
    int depth = 0;
    for (const char *next = place; next > text && place - next < NEAR_BYTES;) {
        next--;
        depth += (*next == ')') - (*next == '(');
        if (depth < 0) {
            return next;
        }
    }
    return NULL;
}

static const char *closing(const char *open) {
    const char *next = open + 1;
    for (int depth = 1; *next && next - open < 2 * NEAR_BYTES; next++) {
        depth += (*next == '(') - (*next == ')');
        if (depth == 0) {
            break;
        }
    }
    return next;
}

static char *line_before(const char *text, const char *place) {
    const char *start = place;
    while (start > text && start[-1] != '\n' && place - start < NEAR_BYTES) {
        start--;
    }
    return g_strndup(start, (size_t)(place - start));
}

/* Sets `is_passed` if the name goes to a function that does more than build a path. */
static unsigned usage_by_call(const char *text, const char *name, bool *is_passed) {
    for (const char *open = opening(text, name); open; open = opening(text, open)) {
        g_autofree char *before = line_before(text, open);
        g_autofree char *function = captured("((\\b(write|read|file)\\.)?[\\w$]*)$", before);
        if (matches(BUILDS_PATH, function)) {
            continue;
        }
        *is_passed = true;
        g_autofree char *arguments = g_strndup(open, (size_t)(closing(open) - open));
        if (matches(OPENS, function)) {
            return matches(WRITING_MODE, arguments) ? USAGE_WRITES : USAGE_READS;
        }
        if (matches(COPIES, function)) {
            return strchr(arguments + (name - open), ',') ? USAGE_READS : USAGE_WRITES;
        }
        return matches(WRITES, function) ? USAGE_WRITES : matches(READS, function) * USAGE_READS;
    }
    return 0;
}

static unsigned usage_of(const char *text, const char *name, size_t length, int variables);

/* A variable that is assigned more than once holds this name only until the next time. */
static unsigned usage_by_variable(const char *text, const char *name, const char *variable,
                                  int variables) {
    g_autofree char *pattern = g_strdup_printf("\\b%s\\b(\\s*(=(?!=)|<-))?", variable);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    unsigned usage = 0;
    int assignments = 0;
    for (g_regex_match(regex, text, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        int start = 0;
        g_match_info_fetch_pos(match, 0, &start, NULL);
        if (g_match_info_get_match_count(match) == 1) {
            usage |= usage_of(text, text + start, strlen(variable), variables);
        } else if (text + start > name) {
            break;
        } else if (assignments++ > 0) {
            usage = 0;
        }
    }
    return usage;
}

static unsigned usage_of(const char *text, const char *name, size_t length, int variables) {
    g_autofree char *before = line_before(text, name);
    g_autofree char *after =
        g_strndup(name + length, MIN(strcspn(name + length, "\n"), NEAR_BYTES));
    const bool is_copied_to =
        matches("\\b(cp|mv)\\s[^;&|]*$", before) && matches("^[}\"']*\\s*($|[;&|])", after);
    if (is_copied_to || matches(SHELL_TARGET, before) ||
        matches("^[\"']?\\)*\\.(write_|touch|unlink|open\\([^)]*(" WRITING_MODE "))", after)) {
        return USAGE_WRITES;
    }
    if (matches("^[\"']?\\)*\\.(read_|open\\()", after) || matches("<(?!-)" REST_OF_PATH, before)) {
        return USAGE_READS;
    }
    bool is_passed = false;
    const unsigned usage = usage_by_call(text, name, &is_passed);
    g_autofree char *variable = captured(is_passed ? "(\\w+)\\s*(:\\s*\\w+\\s*)?=\\s*[\"']?$"
                                                   : "(\\w+)\\s*(:\\s*\\w+\\s*)?(=|<-)[^=`;]*$",
                                         before);
    return usage || !variable || variables == MOST_VARIABLES
               ? usage
               : usage_by_variable(text, name, variable, variables + 1);
}

unsigned usage_at(const char *text, size_t start, size_t length) {
    return usage_of(text, text + start, length, 0);
}
