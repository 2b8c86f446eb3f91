#include "expression/operand.h"

#include "base/number.h"
#include "base/text.h"
#include "expression/words.h"

#include <math.h>
#include <string.h>

/* What follows the '[' after `stem`. */
static bool read_index(Reader *self, const char *stem) {
    g_autoptr(GArray) members =
        vocabulary_members(self->vocabulary, stem, self->names, self->count);
    if (members->len == 0) {
        g_autofree char *cause = g_strdup_printf(
            "'%s' has no members here; an index needs names declared as in '%s[8] = ...'",
            excerpt(stem).text, excerpt(stem).text);
        return reader_mistake(self, cause);
    }
    double number = 0;
    const char *after = text_skip_space(self->next + number_scan(self->next, &number));
    if (*after == ']' && number >= 1 && number <= members->len && number == floor(number)) {
        self->next = text_skip_space(after + 1);
        return reader_emit_operand(self, g_array_index(members, size_t, (size_t)number - 1), 0);
    }
    const Array array = {g_strdup(stem), g_steal_pointer(&members)};
    g_array_append_val(self->result->arrays, array);
    if (!reader_emit(self, MEMBER, true) || !reader_open_bracket(self, NULL)) {
        return false;
    }
    self->brackets[self->depth].square = true;
    return reader_emit_operand(self, NOT_A_NAME, self->result->arrays->len - 1) &&
           reader_emit(self, ",", true);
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
                   ? reader_emit_operand(self, NOT_A_NAME, (double)index + 1)
                   : refuse_unknown(self->error, self->place, "level", name, levels, count);
    }
    const double number = vocabulary_level_number(self->vocabulary, name);
    if (number >= 1) {
        return reader_emit_operand(self, NOT_A_NAME, number);
    }
    g_autofree char *cause = g_strdup_printf(
        number == 0 ? "'%s' is no level of a design variable"
                    : "'%s' is a level of several design variables; compare it with one of them",
        excerpt(name).text);
    return reader_mistake(self, cause);
}

static bool read_known_name(Reader *self, size_t index) {
    const char *const *levels = compared_levels(self);
    if (!levels || !g_strv_contains(levels, self->names[index])) {
        return reader_emit_operand(self, index, 0);
    }
    g_autofree char *cause = g_strdup_printf(
        "'%s' is both a level and a name; put the level in quotes", self->names[index]);
    return reader_mistake(self, cause);
}

static bool read_name(Reader *self, size_t length) {
    g_autofree char *name = g_strndup(self->next, length);
    reader_take(self, name);
    const size_t index = name_index(name, self->names, self->count);
    const Function *function = function_find(name);
    if (function && reader_take(self, "(")) {
        if (!g_ptr_array_find(self->result->functions, function, NULL)) {
            g_ptr_array_add(self->result->functions, (void *)function);
        }
        return reader_emit(self, function->name, true) && reader_open_bracket(self, function);
    }
    if (reader_take(self, "[")) {
        return read_index(self, name);
    }
    if (index < self->count) {
        return read_known_name(self, index);
    }
    if (g_ascii_strcasecmp(name, "pi") == 0) {
        return reader_emit_operand(self, NOT_A_NAME, G_PI);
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

bool read_operand(Reader *self) {
    /* muparser takes only one sign. */
    bool negative = false;
    for (bool minus = false; (minus = reader_take_minus(self)) || reader_take(self, "+");) {
        negative ^= minus;
    }
    if (negative) {
        reader_emit(self, "-", true);
    }
    if (reader_take(self, "(")) {
        return reader_open_bracket(self, NULL);
    }
    double number = 0;
    size_t length = number_scan(self->next, &number);
    if (length) {
        self->next = text_skip_space(self->next + length);
        return isfinite(number) ? reader_emit_operand(self, NOT_A_NAME, number)
                                : reader_mistake(self, "a number is too large");
    }
    length = self->vocabulary ? quoted_scan(self->next) : 0;
    if (length) {
        g_autofree char *level = g_strndup(self->next + 1, length - 2);
        self->next = text_skip_space(self->next + length);
        return read_level(self, level);
    }
    length = name_scan(self->next);
    return length ? read_name(self, length) : reader_unexpected(self, "a number, a name or '('");
}
