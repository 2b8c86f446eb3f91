#include "expression/reader.h"

#include "base/text.h"

#include <string.h>

bool reader_mistake(const Reader *self, const char *cause) {
    return refuse(self->error, self->place, "in '%s': %s", excerpt(self->text).text, cause);
}

bool reader_unexpected(const Reader *self, const char *wanted) {
    g_autofree char *cause =
        *self->next ? g_strdup_printf("expected %s before '%s'", wanted, excerpt(self->next).text)
                    : g_strdup_printf("expected %s at the end", wanted);
    return reader_mistake(self, cause);
}

bool reader_take(Reader *self, const char *token) {
    const size_t length = strlen(token);
    if (strncmp(self->next, token, length) != 0) {
        return false;
    }
    self->next = text_skip_space(self->next + length);
    return true;
}

/* Word processors turn a hyphen into a minus sign or a dash. */
bool reader_take_minus(Reader *self) {
    return reader_take(self, "-") || reader_take(self, "\u2212") || reader_take(self, "\u2013");
}

bool reader_emit(Reader *self, const char *text, bool wants_operand) {
    g_string_append(self->result->text, text);
    self->wants_operand = wants_operand;
    self->last_name = self->compared = NULL;
    return true;
}

bool reader_emit_operand(Reader *self, size_t name, double number) {
    const Operand operand = {name, number};
    g_string_append_printf(self->result->text, "v%u", self->result->operands->len);
    g_array_append_val(self->result->operands, operand);
    self->wants_operand = false;
    self->last_name = name == NOT_A_NAME ? NULL : self->names[name];
    self->compared = NULL;
    return true;
}

bool reader_open_bracket(Reader *self, const Function *function) {
    if (self->depth == MAX_EXPRESSION_DEPTH) {
        return refuse(self->error, self->place, "brackets are nested over the limit of %d deep",
                      MAX_EXPRESSION_DEPTH);
    }
    self->brackets[++self->depth] = (Brackets){.function = function};
    return reader_emit(self, "(", true);
}
