#include "equations.h"

typedef enum { PLAIN, RATE, INITIAL, EVENT } Role;

typedef struct {
    Role role;
    const char *key, *text;
    const char *name, *when;
} Line;

static const char *keep_trimmed(Equations *self, const char *text, size_t length) {
    return g_strstrip(g_string_chunk_insert_len(self->texts, text, (gssize)length));
}

static Line classify(Equations *self, const char *key, const char *text) {
    /* Word processors curl the apostrophe. */
    static const char *const PRIMES[] = {"'", "\u2019", "\u2032"};
    const size_t length = strlen(key);
    for (size_t i = 0; i < G_N_ELEMENTS(PRIMES); i++) {
        if (g_str_has_suffix(key, PRIMES[i])) {
            return (Line){RATE, key, text, keep_trimmed(self, key, length - strlen(PRIMES[i])), ""};
        }
    }
    const size_t bracket = strcspn(key, "(");
    if (bracket == length || key[length - 1] != ')') {
        return (Line){PLAIN, key, text, key, ""};
    }
    const char *when = keep_trimmed(self, key + bracket + 1, length - bracket - 2);
    char *end = NULL;
    const bool at_zero = g_ascii_strtod(when, &end) == 0 && end > when && !*end;
    return (Line){at_zero ? INITIAL : EVENT, key, text, keep_trimmed(self, key, bracket), when};
}

static const Line *find(const Line *lines, size_t count, Role role, const char *name) {
    for (size_t i = 0; i < count; i++) {
        if (lines[i].role == role && g_str_equal(lines[i].name, name)) {
            return &lines[i];
        }
    }
    return NULL;
}

static boed_status check_line(const boed_host *host, const Line *lines, size_t count,
                              const Line *line) {
    const char *name = line->name;
    if (strchr(name, '\'') || (line->role == PLAIN && g_str_has_suffix(name, "/dt"))) {
        return boed_refuse(host, line->key,
                           "write a rate as X' = ..., and give a second derivative a state of its "
                           "own: x' = v, v' = ...");
    }
    if (g_str_equal(name, "time")) {
        return boed_refuse(host, line->key, "'time' is the clock; give this line another name");
    }
    if (line->role == PLAIN) {
        return BOED_OK;
    }
    if (!find(lines, count, RATE, name)) {
        return boed_refuse(host, line->key, "'%s' has no rate; add a line %s' = ...", name, name);
    }
    if (!find(lines, count, INITIAL, name)) {
        return boed_refuse(host, line->key, "'%s' has no initial value; add a line %s(0) = ...",
                           name, name);
    }
    if (line->role != EVENT && find(lines, count, line->role, name) != line) {
        return boed_refuse(host, line->key, "%s is given twice; remove one", line->key);
    }
    return BOED_OK;
}

static size_t define(Equations *self, const char *key, const char *name, const char *text) {
    const Definition definition = {key, name, text};
    g_array_append_val(self->definitions, definition);
    return self->definitions->len - 1;
}

static void define_terms(Equations *self, const Line *lines, size_t count, Role role) {
    for (size_t i = 0; i < self->states; i++) {
        const Line *line =
            find(lines, count, role, g_array_index(self->definitions, Definition, i).name);
        define(self, line->key, NULL, line->text);
    }
}

static bool is_in_word(char character) {
    return g_ascii_isalnum(character) || character == '_' || character == '.' ||
           (guchar)character > 127;
}

/* The next comma, "every" or "until" outside brackets, or else the end. A word counts only where an
 * operator would stand, since a parameter may be called `every`. */
static const char *find_separator(const char *text) {
    bool after_operand = false;
    for (int depth = 0; *text; text++) {
        if (depth == 0 && *text == ',') {
            break;
        }
        if (depth == 0 && after_operand && !is_in_word(text[-1]) &&
            (g_str_has_prefix(text, "every") || g_str_has_prefix(text, "until")) &&
            !is_in_word(text[strlen("every")])) {
            break;
        }
        depth += (strchr("([", *text) != NULL) - (strchr(")]", *text) != NULL);
        after_operand =
            g_ascii_isspace(*text) ? after_operand : is_in_word(*text) || strchr(")]", *text);
    }
    return text;
}

/* Defines the expression that follows `lead` at `*text`, and moves past it. 0 if `lead` is not
 * there. */
static size_t define_time(Equations *self, const char *key, const char **text, const char *lead) {
    if (!g_str_has_prefix(*text, lead)) {
        return 0;
    }
    const char *start = *text + strlen(lead);
    *text = find_separator(start);
    return define(self, key, NULL, keep_trimmed(self, start, (size_t)(*text - start)));
}

/* False if the text in its brackets has another form. */
static bool define_events(Equations *self, const Line *line) {
    Event event = {.value = define(self, line->key, NULL, line->text)};
    while (
        !g_str_equal(g_array_index(self->definitions, Definition, event.state).name, line->name)) {
        event.state++;
    }
    const char *text = line->when;
    for (const char *lead = ""; (event.when = define_time(self, line->key, &text, lead));
         lead = ",") {
        event.period = define_time(self, line->key, &text, "every");
        event.last = event.period ? define_time(self, line->key, &text, "until") : 0;
        g_array_append_val(self->events, event);
    }
    return *text == '\0';
}

static void define_all(Equations *self, const Line *lines, size_t count, const char *until) {
    for (size_t i = 0; i < count; i++) {
        if (lines[i].role == RATE) {
            self->states = define(self, lines[i].key, lines[i].name, NULL) + 1;
        }
    }
    if (self->has_clock) {
        define(self, "use", "time", NULL);
    }
    for (size_t i = 0; i < count; i++) {
        if (lines[i].role == PLAIN) {
            define(self, lines[i].key, lines[i].name, lines[i].text);
        }
    }
    self->first_rate = self->definitions->len;
    define_terms(self, lines, count, RATE);
    define_terms(self, lines, count, INITIAL);
    define(self, "until", NULL, self->is_steady ? NULL : until);
}

static bool includes(const char *const *names, size_t count, const char *name) {
    while (count > 0 && !g_str_equal(names[count - 1], name)) {
        count--;
    }
    return count > 0;
}

static bool is_input(const boed_setup *setup, const char *name) {
    return includes(setup->parameter_names, setup->parameters, name) ||
           includes(setup->design_names, setup->designs, name);
}

/* Unless the study has a value of that name. */
static bool means_infinity(const boed_setup *setup, const char *text) {
    return (g_ascii_strcasecmp(text, "inf") == 0 || g_ascii_strcasecmp(text, "infinity") == 0) &&
           !is_input(setup, text) && !includes(setup->keys, setup->key_count, text);
}

boed_status equations_read(Equations *self, const boed_setup *setup) {
    const boed_host *host = setup->host;
    *self = (Equations){.definitions = g_array_new(FALSE, FALSE, sizeof(Definition)),
                        .events = g_array_new(FALSE, FALSE, sizeof(Event)),
                        .has_clock = !is_input(setup, "time"),
                        .is_steady = means_infinity(setup, host->text(host, "until")),
                        .texts = g_string_chunk_new(256)};
    const size_t count = setup->key_count;
    g_autofree Line *lines = g_new(Line, count);
    for (size_t i = 0; i < count; i++) {
        lines[i] = classify(self, setup->keys[i], setup->values[i]);
    }
    for (size_t i = 0; i < count; i++) {
        const boed_status status = check_line(host, lines, count, &lines[i]);
        if (status != BOED_OK) {
            return status;
        }
    }
    define_all(self, lines, count, host->text(host, "until"));
    if (self->states == 0) {
        return boed_refuse(host, "use", "there is no equation; add lines X(0) = ... and X' = ...");
    }
    for (size_t i = 0; i < count; i++) {
        if (lines[i].role == EVENT && !define_events(self, &lines[i])) {
            return boed_refuse(
                host, lines[i].key,
                "write the times as in X(12, 24), X(12 every 12) or X(12 every 12 until 72)");
        }
    }
    return BOED_OK;
}

void equations_clear(Equations *self) {
    g_array_unref(self->definitions);
    g_array_unref(self->events);
    g_string_chunk_free(self->texts);
}
