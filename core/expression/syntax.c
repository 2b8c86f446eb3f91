#include "expression/syntax.h"

#include "base/number.h"
#include "base/text.h"
#include "expression/operand.h"

#include <string.h>

static bool close_bracket(Reader *self, bool square) {
    if (self->depth == 0 || self->brackets[self->depth].square != square) {
        return reader_mistake(self, square ? "a ']' has no '['" : "a ')' has no '('");
    }
    const Brackets *inside = &self->brackets[self->depth--];
    const Function *function = inside->function;
    if (function && !function->of_many && inside->commas != (function->of_two ? 1 : 0)) {
        g_autofree char *cause =
            g_strdup_printf("%s takes %s, not %zu", function->name,
                            function->of_two ? "2 arguments" : "1 argument", inside->commas + 1);
        return reader_mistake(self, cause);
    }
    return reader_emit(self, ")", false);
}

static bool read_power(Reader *self) {
    double exponent = 0;
    const size_t length = number_scan(self->next, &exponent);
    const char *after = text_skip_space(self->next + length);
    const bool raised_again = *after == '^' || strncmp(after, "**", 2) == 0;
    if (raised_again || (exponent != 2 && exponent != 3)) {
        return reader_emit(self, "^", true);
    }
    self->next = after;
    return reader_emit(self, exponent == 2 ? SQUARED " " : CUBED " ", false);
}

static const char *take_any(Reader *self, const char *const *tokens) {
    while (*tokens && !reader_take(self, *tokens)) {
        tokens++;
    }
    return *tokens;
}

/* An operator that binds less tightly than a comparison, and so ends one. */
static bool read_connective(Reader *self, Brackets *inside) {
    inside->comparing = false;
    const char *token = take_any(self, (const char *const[]){"&&", "||", NULL});
    if (token) {
        return reader_emit(self, token, true);
    }
    if (reader_take(self, "?")) {
        inside->questions++;
        return reader_emit(self, "?", true);
    }
    if (inside->questions > 0) {
        inside->questions--;
        return reader_take(self, ":") ? reader_emit(self, ":", true)
                                      : reader_unexpected(self, "the ':' of 'a ? b : c'");
    }
    if (reader_take(self, ")")) {
        return close_bracket(self, false);
    }
    if (reader_take(self, "]")) {
        return close_bracket(self, true);
    }
    if (inside->square && *self->next == ',') {
        return reader_mistake(self, "an index is one number");
    }
    if (reader_take(self, ",")) {
        inside->commas++;
        return inside->function
                   ? reader_emit(self, ",", true)
                   : reader_mistake(self, "a comma is out of place; write decimals with a point");
    }
    if (reader_take(self, "=")) {
        return reader_mistake(self, "write '==' to compare, and one formula a line");
    }
    return reader_unexpected(self, "an operator such as '*'");
}

static bool read_operator(Reader *self) {
    Brackets *inside = &self->brackets[self->depth];
    if (reader_take(self, "**") || reader_take(self, "^")) {
        return read_power(self);
    }
    if (reader_take_minus(self)) {
        return reader_emit(self, "-", true);
    }
    const char *token = take_any(self, (const char *const[]){"+", "*", "/", NULL});
    if (token) {
        return reader_emit(self, token, true);
    }
    token = take_any(self, (const char *const[]){"<=", ">=", "==", "!=", "<", ">", NULL});
    if (!token) {
        return read_connective(self, inside);
    }
    if (inside->comparing) {
        return reader_mistake(self, "comparisons cannot be chained; write a < b && b < c");
    }
    inside->comparing = true;
    const char *left = self->last_name;
    reader_emit(self, token, true);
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
        return reader_mistake(self, self->brackets[self->depth].square ? "a '[' is never closed"
                                                                       : "a '(' is never closed");
    }
    return self->brackets[0].questions == 0 || reader_mistake(self, "a '?' has no ':'");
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
