/* How far the reading of an expression has come, and the steps that move it on. */
#pragma once

#include "base/limit.h"
#include "expression/translation.h"
#include "expression/vocabulary.h"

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

/* Both refuse the expression. */
bool reader_mistake(const Reader *self, const char *cause);
bool reader_unexpected(const Reader *self, const char *wanted);

/* These move past a token, if it comes next. */
bool reader_take(Reader *self, const char *token);
bool reader_take_minus(Reader *self);

/* These add to the result. */
bool reader_emit(Reader *self, const char *text, bool wants_operand);
bool reader_emit_operand(Reader *self, size_t name, double number);
bool reader_open_bracket(Reader *self, const Function *function);
