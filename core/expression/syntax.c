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
    bool square; /* Whether they hold an index. */
} Brackets;

typedef struct {
    Syntax *result;
    const char *text, *next;
    const char *const *names;
    size_t count;
    const Vocabulary *vocabulary;
    const char *last_name; /* The latest operand, if it was a name, */
    const char *compared;  /* and the same if a comparison has just followed it. */
    const char *place;
    GError **error;
    bool wants_operand;
    size_t depth;
    Brackets brackets[MAX_EXPRESSION_DEPTH + 1];
} Reader;

size_t name_scan(const char *text) {
    const char *end = text;
    while (*end == '_' ||
           (end == text ? g_unichar_isalpha : g_unichar_isalnum)(g_utf8_get_char(end))) {
        end = g_utf8_next_char(end);
    }
    return (size_t)(end - text);
}

size_t quoted_scan(const char *text) {
    const char *end = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
    return end ? (size_t)(end + 1 - text) : 0;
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
    self->last_name = self->compared = NULL;
    return true;
}

static bool emit_operand(Reader *self, size_t name, double number) {
    const Operand operand = {name, number};
    g_string_append_printf(self->result->text, "v%u", self->result->operands->len);
    g_array_append_val(self->result->operands, operand);
    self->wants_operand = false;
    self->last_name = name == NOT_A_NAME ? NULL : self->names[name];
    self->compared = NULL;
    return true;
}

static bool open_bracket(Reader *self, const Function *function) {
    if (self->depth == MAX_EXPRESSION_DEPTH) {
        return refuse(self->error, self->place, "brackets are nested over the limit of %d deep",
                      MAX_EXPRESSION_DEPTH);
    }
    self->brackets[++self->depth] = (Brackets){.function = function};
    return emit(self, "(", true);
}

/* What follows the '[' after `stem`. */
static bool read_index(Reader *self, const char *stem) {
    g_autoptr(GArray) members =
        vocabulary_members(self->vocabulary, stem, self->names, self->count);
    if (members->len == 0) {
        g_autofree char *cause = g_strdup_printf(
            "'%s' has no members here; an index needs names declared as in '%s[8] = ...'",
            excerpt(stem).text, excerpt(stem).text);
        return mistake(self, cause);
    }
    double number = 0;
    const char *after = text_skip_space(self->next + number_scan(self->next, &number));
    if (*after == ']' && number >= 1 && number <= members->len && number == floor(number)) {
        self->next = text_skip_space(after + 1);
        return emit_operand(self, g_array_index(members, size_t, (size_t)number - 1), 0);
    }
    const Array array = {g_strdup(stem), g_steal_pointer(&members)};
    g_array_append_val(self->result->arrays, array);
    if (!emit(self, MEMBER, true) || !open_bracket(self, NULL)) {
        return false;
    }
    self->brackets[self->depth].square = true;
    return emit_operand(self, NOT_A_NAME, self->result->arrays->len - 1) && emit(self, ",", true);
}

/* The levels of the variable that the operand just taken is compared with, on either side. */
static const char *const *compared_levels(const Reader *self) {
    const size_t length = strspn(self->next, "<>=!");
    if (self->compared || length == 0) {
        return vocabulary_levels(self->vocabulary, self->compared);
    }
    const char *start = text_skip_space(self->next + length);
    g_autofree char *name = g_strndup(start, name_scan(start));
    return vocabulary_levels(self->vocabulary, name);
}

static bool read_level(Reader *self, const char *name) {
    const char *const *levels = compared_levels(self);
    if (levels) {
        const size_t count = g_strv_length((char **)levels),
                     index = name_index(name, levels, count);
        return index < count
                   ? emit_operand(self, NOT_A_NAME, (double)index + 1)
                   : refuse_unknown(self->error, self->place, "level", name, levels, count);
    }
    const double number = vocabulary_level_number(self->vocabulary, name);
    if (number >= 1) {
        return emit_operand(self, NOT_A_NAME, number);
    }
    g_autofree char *cause = g_strdup_printf(
        number == 0 ? "'%s' is no level of a design variable"
                    : "'%s' is a level of several design variables; compare it with one of them",
        excerpt(name).text);
    return mistake(self, cause);
}

static bool read_known_name(Reader *self, size_t index) {
    const char *const *levels = compared_levels(self);
    if (!levels || !g_strv_contains(levels, self->names[index])) {
        return emit_operand(self, index, 0);
    }
    g_autofree char *cause = g_strdup_printf(
        "'%s' is both a level and a name; put the level in quotes", self->names[index]);
    return mistake(self, cause);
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
    if (take(self, "[")) {
        return read_index(self, name);
    }
    if (index < self->count) {
        return read_known_name(self, index);
    }
    if (g_ascii_strcasecmp(name, "pi") == 0) {
        return emit_operand(self, NOT_A_NAME, G_PI);
    }
    if (*self->next == '(') {
        return function_refuse_unknown(name, self->place, self->error);
    }
    if (compared_levels(self) || vocabulary_level_number(self->vocabulary, name) != 0) {
        return read_level(self, name);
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
    length = self->vocabulary ? quoted_scan(self->next) : 0;
    if (length) {
        g_autofree char *level = g_strndup(self->next + 1, length - 2);
        self->next = text_skip_space(self->next + length);
        return read_level(self, level);
    }
    length = name_scan(self->next);
    return length ? read_name(self, length) : unexpected(self, "a number, a name or '('");
}

static bool close_bracket(Reader *self, bool square) {
    if (self->depth == 0 || self->brackets[self->depth].square != square) {
        return mistake(self, square ? "a ']' has no '['" : "a ')' has no '('");
    }
    const Brackets *inside = &self->brackets[self->depth--];
    const Function *function = inside->function;
    if (function && !function->of_many && inside->commas != (function->of_two ? 1 : 0)) {
        g_autofree char *cause =
            g_strdup_printf("%s takes %s, not %zu", function->name,
                            function->of_two ? "2 arguments" : "1 argument", inside->commas + 1);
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
static bool read_connective(Reader *self, Brackets *inside) {
    inside->comparing = false;
    const char *token = take_any(self, (const char *const[]){"&&", "||", NULL});
    if (token) {
        return emit(self, token, true);
    }
    if (take(self, "?")) {
        inside->questions++;
        return emit(self, "?", true);
    }
    if (inside->questions > 0) {
        inside->questions--;
        return take(self, ":") ? emit(self, ":", true) : unexpected(self, "the ':' of 'a ? b : c'");
    }
    if (take(self, ")")) {
        return close_bracket(self, false);
    }
    if (take(self, "]")) {
        return close_bracket(self, true);
    }
    if (inside->square && *self->next == ',') {
        return mistake(self, "an index is one number");
    }
    if (take(self, ",")) {
        inside->commas++;
        return inside->function
                   ? emit(self, ",", true)
                   : mistake(self, "a comma is out of place; write decimals with a point");
    }
    if (take(self, "=")) {
        return mistake(self, "write '==' to compare, and one formula a line");
    }
    return unexpected(self, "an operator such as '*'");
}

static bool read_operator(Reader *self) {
    Brackets *inside = &self->brackets[self->depth];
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
        return read_connective(self, inside);
    }
    if (inside->comparing) {
        return mistake(self, "comparisons cannot be chained; write a < b && b < c");
    }
    inside->comparing = true;
    const char *left = self->last_name;
    emit(self, token, true);
    self->compared = left;
    return true;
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
        return mistake(self, self->brackets[self->depth].square ? "a '[' is never closed"
                                                                : "a '(' is never closed");
    }
    return self->brackets[0].questions == 0 || mistake(self, "a '?' has no ':'");
}

static void array_clear(void *pointer) {
    Array *self = pointer;
    g_free(self->stem);
    g_array_unref(self->members);
}

Syntax *syntax_new(const char *text, const char *const *names, size_t count,
                   const Vocabulary *vocabulary, const char *place, GError **error) {
    g_autoptr(Syntax) self = g_new(Syntax, 1);
    *self = (Syntax){g_string_new(NULL), g_array_new(FALSE, FALSE, sizeof(Operand)),
                     g_ptr_array_new(), g_array_new(FALSE, FALSE, sizeof(Array))};
    g_array_set_clear_func(self->arrays, array_clear);
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    Reader reader = {.result = self,
                     .text = valid,
                     .next = text_skip_space(valid),
                     .names = names,
                     .count = count,
                     .vocabulary = vocabulary,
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
    g_array_unref(self->arrays);
    g_free(self);
}
