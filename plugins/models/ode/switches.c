#include "switches.h"

#include <math.h>

/* A switch that flips and flips back within 1/LOOKS of the horizon can be missed. */
enum { LOOKS = 512, MOST_HALVINGS = 100 };
/* With no horizon, it looks between these times. */
static const double EARLIEST = 1e-6, LATEST = 1e15;

/* The text has already compiled, so its brackets match. */
typedef struct {
    Switches *switches;
    const char *key;
    GHashTable *seen;
    boed_status status;
} Reader;

static void consider(Reader *self, char *text) {
    if (!g_hash_table_add(self->seen, text) || self->status != BOED_OK) {
        return;
    }
    Formulas *formulas = &self->switches->system->formulas;
    boed_expression *expression = NULL;
    self->status =
        formulas->language->compile(formulas->setup->host, self->key, text, formulas->names,
                                    formulas->values, formulas->named, &expression);
    if (expression && system_dependence(self->switches->system, expression) == ON_TIME) {
        g_ptr_array_add(self->switches->expressions, expression);
    } else {
        formulas->language->release(expression);
    }
}

/* The closing quote, if a level's quoted name starts here; otherwise `text` itself. */
static const char *skip_quoted(const char *text) {
    const char *end = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
    return end ? end : text;
}

/* The first of `stops` that is outside any new brackets, or else the end of the text. */
static const char *skip_to(const char *text, const char *stops) {
    for (int depth = 0; *text && (depth > 0 || !strchr(stops, *text)); text++) {
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
        text = skip_quoted(text);
    }
    return text;
}

static bool is_time(const char *start, const char *end) {
    g_autofree char *text = g_strndup(start, (size_t)(end - start));
    return g_str_equal(g_strstrip(text), "time");
}

/* `start` to `end` holds no operator that binds less tightly than a comparison. */
static void read_clause(Reader *self, const char *start, const char *end) {
    g_autofree char *clause = g_strndup(start, (size_t)(end - start));
    const char *comparison = skip_to(clause, "<>=!");
    if (*comparison == '=' && self->switches->system->equations.has_clock &&
        (is_time(clause, comparison) || is_time(comparison + 2, strchr(clause, '\0')))) {
        self->status = boed_refuse(self->switches->system->formulas.setup->host, self->key,
                                   "a rate that lasts for no time changes nothing. For a dose at "
                                   "time 5, write a line X(5) = X + dose");
    }
    consider(self, g_strdup_printf(*comparison ? "%s" : "(%s) < 0", clause));
}

static bool is_call_of(const char *text, const char *bracket, const char *function) {
    while (bracket > text && g_ascii_isspace(bracket[-1])) {
        bracket--;
    }
    const size_t length = strlen(function);
    return (size_t)(bracket - text) >= length &&
           g_ascii_strncasecmp(bracket - length, function, length) == 0;
}

static void read_call(Reader *self, const char *text, const char *bracket) {
    static const char *const ROUNDINGS[] = {"floor", "ceil", "trunc", "round", "rint"};
    const char *comma = skip_to(bracket + 1, ",)");
    const int length = (int)(comma - bracket - 1);
    for (size_t i = 0; i < G_N_ELEMENTS(ROUNDINGS); i++) {
        if (is_call_of(text, bracket, ROUNDINGS[i])) {
            consider(self, g_strdup_printf("%s(%.*s)", ROUNDINGS[i], length, bracket + 1));
        }
    }
    if (*comma == ',') {
        const int second = (int)(skip_to(comma + 1, ",)") - comma - 1);
        consider(self, g_strdup_printf(is_call_of(text, bracket, "mod") ? "floor((%.*s) / (%.*s))"
                                                                        : "(%.*s) < (%.*s)",
                                       length, bracket + 1, second, comma + 1));
    }
}

/* Reads the clauses from `start` to the bracket that closes them. */
static void read_clauses(Reader *self, const char *start) {
    for (const char *end = NULL;; start = end + (*end == '&' || *end == '|' ? 2 : 1)) {
        end = skip_to(start, ")],?:&|");
        read_clause(self, start, end);
        if (!*end || *end == ')' || *end == ']') {
            return;
        }
    }
}

static void read_line(Reader *self, const Definition *line) {
    g_autofree char *text = g_strndup(line->text, (size_t)(skip_to(line->text, "#;") - line->text));
    self->key = line->key;
    read_clauses(self, text);
    for (const char *next = text; *next; next = skip_quoted(next) + 1) {
        if (*next == '(') {
            read_call(self, text, next);
        }
        if (*next == '(' || *next == '[') {
            read_clauses(self, next + 1);
        }
    }
}

boed_status switches_init(Switches *self, System *system) {
    *self = (Switches){.system = system, .expressions = g_ptr_array_new()};
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Reader reader = {.switches = self, .seen = seen};
    for (size_t i = 0; i < system->moving->len; i++) {
        const size_t index = g_array_index(system->moving, size_t, i);
        if (system->depends[index] & ON_TIME) {
            read_line(&reader, &g_array_index(system->equations.definitions, Definition,
                                              index - system->state));
        }
    }
    self->before = g_new(double, self->expressions->len);
    return reader.status;
}

void switches_clear(Switches *self) {
    if (!self->system) {
        return;
    }
    for (size_t i = 0; i < self->expressions->len; i++) {
        self->system->formulas.language->release(self->expressions->pdata[i]);
    }
    g_ptr_array_unref(self->expressions);
    g_free(self->before);
}

static double position(const Switches *self, size_t index) {
    const double value = self->system->formulas.language->evaluate(self->expressions->pdata[index]);
    return isnan(value) ? INFINITY : value;
}

static bool has_switched(Switches *self, double time) {
    system_set_time(self->system, time);
    for (size_t i = 0; i < self->expressions->len; i++) {
        if (position(self, i) != self->before[i]) {
            return true;
        }
    }
    return false;
}

static Switch narrow(Switches *self, Switch around) {
    for (int i = 0; i < MOST_HALVINGS; i++) {
        const double middle = around.last + (around.next - around.last) / 2;
        if (middle == around.last || middle == around.next) {
            break;
        }
        *(has_switched(self, middle) ? &around.next : &around.last) = middle;
    }
    return around;
}

Switch switches_find(Switches *self, double start, double end, double horizon) {
    system_set_time(self->system, start);
    for (size_t i = 0; i < self->expressions->len; i++) {
        self->before[i] = position(self, i);
    }
    const double last = isnan(horizon) ? fmin(end, LATEST) : end;
    for (Switch look = {start, start}; self->expressions->len > 0 && look.next < last;) {
        const double stride = (isnan(horizon) ? fmax(look.next, EARLIEST) : horizon) / LOOKS;
        look = (Switch){look.next, fmin(nextafter(look.next + stride, end), end)};
        if (has_switched(self, look.next)) {
            return narrow(self, look);
        }
    }
    return (Switch){end, end};
}
