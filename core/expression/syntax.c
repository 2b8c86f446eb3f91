#include "expression/syntax.h"

#include "base/limit.h"
#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

/* The whole expression, or one pair of brackets. */
typedef struct {
    const Function *function; /* That the brackets belong to, if any. */
    size_t commas;
    size_t questions; /* Each ? that still awaits its colon. */
    bool comparing;
} Level;

typedef struct {
    Syntax *result;
    const char *text, *next;
    const char *const *names;
    size_t count;
    const char *place;
    GError **error;
    bool wants_operand;
    size_t depth;
    Level levels[MAX_EXPRESSION_DEPTH + 1];
} Reader;

size_t name_scan(const char *text) {
    const char *end = text;
    while (*end == '_' ||
           (end == text ? g_unichar_isalpha : g_unichar_isalnum)(g_utf8_get_char(end))) {
        end = g_utf8_next_char(end);
    }
    return (size_t)(end - text);
}

static bool mistake(const Reader *self, const char *cause) {
    return refuse(self->error, self->place, "in '%s': %s", excerpt(self->text).text, cause);
}

static bool unexpected(const Reader *self, const char *wanted) {
    g_autofree char *cause =
        *self->next ? g_strdup_printf("expected %s before '%s'", wanted, excerpt(self->next).text)
                    : g_strdup_printf("expected %s at the end", wanted);
    return mistake(self, cause);
}

static bool take(Reader *self, const char *token) {
    const size_t length = strlen(token);
    if (strncmp(self->next, token, length) != 0) {
        return false;
    }
    self->next = text_skip_space(self->next + length);
    return true;
}

/* Word processors turn a hyphen into a minus sign or a dash. */
static bool take_minus(Reader *self) {
    return take(self, "-") || take(self, "\u2212") || take(self, "\u2013");
}

static bool emit(Reader *self, const char *text, bool wants_operand) {
    g_string_append(self->result->text, text);
    self->wants_operand = wants_operand;
    return true;
}

static bool emit_operand(Reader *self, size_t name, double number) {
    const Operand operand = {name, number};
    g_string_append_printf(self->result->text, "v%u", self->result->operands->len);
    g_array_append_val(self->result->operands, operand);
    self->wants_operand = false;
    return true;
}

static bool open_bracket(Reader *self, const Function *function) {
    if (self->depth == MAX_EXPRESSION_DEPTH) {
        return refuse(self->error, self->place, "brackets are nested over the limit of %d deep",
                      MAX_EXPRESSION_DEPTH);
    }
    self->levels[++self->depth] = (Level){.function = function};
    return emit(self, "(", true);
}

static bool read_name(Reader *self, size_t length) {
    g_autofree char *name = g_strndup(self->next, length);
    take(self, name);
    const size_t index = name_index(name, self->names, self->count);
    const Function *function = function_find(name);
    if (function && take(self, "(")) {
        if (!g_ptr_array_find(self->result->functions, function, NULL)) {
            g_ptr_array_add(self->result->functions, (void *)function);
        }
        return emit(self, function->name, true) && open_bracket(self, function);
    }
    if (index < self->count) {
        return emit_operand(self, index, 0);
    }
    if (g_ascii_strcasecmp(name, "pi") == 0) {
        return emit_operand(self, NOT_A_NAME, G_PI);
    }
    if (*self->next == '(') {
        return function_refuse_unknown(name, self->place, self->error);
    }
    if (self->count == 0) {
        return refuse(self->error, self->place, "expected a number, but found '%s'",
                      excerpt(name).text);
    }
    return refuse_unknown(self->error, self->place, "name", name, self->names, self->count);
}

static bool read_operand(Reader *self) {
    /* muparser takes only one sign. */
    bool negative = false;
    for (bool minus = false; (minus = take_minus(self)) || take(self, "+");) {
        negative ^= minus;
    }
    if (negative) {
        emit(self, "-", true);
    }
    if (take(self, "(")) {
        return open_bracket(self, NULL);
    }
    double number = 0;
    size_t length = number_scan(self->next, &number);
    if (length) {
        self->next = text_skip_space(self->next + length);
        return isfinite(number) ? emit_operand(self, NOT_A_NAME, number)
                                : mistake(self, "a number is too large");
    }
    length = name_scan(self->next);
    return length ? read_name(self, length) : unexpected(self, "a number, a name or '('");
}

static bool close_bracket(Reader *self) {
    if (self->depth == 0) {
        return mistake(self, "a ')' has no '('");
    }
    const Level *level = &self->levels[self->depth--];
    const Function *function = level->function;
    if (function && !function->of_many && level->commas != (function->of_two ? 1 : 0)) {
        g_autofree char *cause =
            g_strdup_printf("%s takes %s, not %zu", function->name,
                            function->of_two ? "2 arguments" : "1 argument", level->commas + 1);
        return mistake(self, cause);
    }
    return emit(self, ")", false);
}

static bool read_power(Reader *self) {
    double exponent = 0;
    const size_t length = number_scan(self->next, &exponent);
    const char *after = text_skip_space(self->next + length);
    const bool raised_again = *after == '^' || strncmp(after, "**", 2) == 0;
    if (raised_again || (exponent != 2 && exponent != 3)) {
        return emit(self, "^", true);
    }
    self->next = after;
    return emit(self, exponent == 2 ? SQUARED " " : CUBED " ", false);
}

static const char *take_any(Reader *self, const char *const *tokens) {
    while (*tokens && !take(self, *tokens)) {
        tokens++;
    }
    return *tokens;
}

/* An operator that binds less tightly than a comparison, and so ends one. */
static bool read_connective(Reader *self, Level *level) {
    level->comparing = false;
    const char *token = take_any(self, (const char *const[]){"&&", "||", NULL});
    if (token) {
        return emit(self, token, true);
    }
    if (take(self, "?")) {
        level->questions++;
        return emit(self, "?", true);
    }
    if (level->questions > 0) {
        level->questions--;
        return take(self, ":") ? emit(self, ":", true) : unexpected(self, "the ':' of 'a ? b : c'");
    }
    if (take(self, ")")) {
        return close_bracket(self);
    }
    if (take(self, ",")) {
        level->commas++;
        return level->function
                   ? emit(self, ",", true)
                   : mistake(self, "a comma is out of place; write decimals with a point");
    }
    if (take(self, "=")) {
        return mistake(self, "write '==' to compare, and one formula a line");
    }
    return unexpected(self, "an operator such as '*'");
}

static bool read_operator(Reader *self) {
    Level *level = &self->levels[self->depth];
    if (take(self, "**") || take(self, "^")) {
        return read_power(self);
    }
    if (take_minus(self)) {
        return emit(self, "-", true);
    }
    const char *token = take_any(self, (const char *const[]){"+", "*", "/", NULL});
    if (token) {
        return emit(self, token, true);
    }
    token = take_any(self, (const char *const[]){"<=", ">=", "==", "!=", "<", ">", NULL});
    if (!token) {
        return read_connective(self, level);
    }
    if (level->comparing) {
        return mistake(self, "comparisons cannot be chained; write a < b && b < c");
    }
    level->comparing = true;
    return emit(self, token, true);
}

static bool read_all(Reader *self) {
    /* A comment may follow with no space before it. */
    for (int tokens = 0; self->wants_operand || !strchr("#;", *self->next); tokens++) {
        if (tokens == MAX_EXPRESSION_TOKENS) {
            return refuse(self->error, self->place,
                          "the expression is over the limit of %d names, numbers and operators",
                          MAX_EXPRESSION_TOKENS);
        }
        if (!(self->wants_operand ? read_operand(self) : read_operator(self))) {
            return false;
        }
    }
    if (self->depth > 0) {
        return mistake(self, "a '(' is never closed");
    }
    return self->levels[0].questions == 0 || mistake(self, "a '?' has no ':'");
}

Syntax *syntax_new(const char *text, const char *const *names, size_t count, const char *place,
                   GError **error) {
    g_autoptr(Syntax) self = g_new(Syntax, 1);
    *self =
        (Syntax){g_string_new(NULL), g_array_new(FALSE, FALSE, sizeof(Operand)), g_ptr_array_new()};
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    Reader reader = {.result = self,
                     .text = valid,
                     .next = text_skip_space(valid),
                     .names = names,
                     .count = count,
                     .place = place,
                     .error = error,
                     .wants_operand = true};
    return read_all(&reader) ? g_steal_pointer(&self) : NULL;
}

void syntax_free(Syntax *self) {
    if (!self) {
        return;
    }
    g_string_free(self->text, TRUE);
    g_array_unref(self->operands);
    g_ptr_array_unref(self->functions);
    g_free(self);
}
