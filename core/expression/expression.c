#include "expression/expression.h"

#include "base/number.h"
#include "expression/syntax.h"

#include <math.h>
#include <muParserDLL.h>

struct boed_expression {
    Syntax *syntax;
    const double *alone;     /* The only operand of an expression that has nothing else. */
    muParserHandle_t parser; /* For any other. */
    const double *values;
    const Array *missed; /* The array that the latest evaluation indexed wrongly, or NULL, */
    double index;        /* and with what. */
    char *message;
};

/* muparser's functions take no argument but numbers. */
static _Thread_local Expression *evaluating;

static double member(double which, double index) {
    Expression *self = evaluating;
    const Array *array = &g_array_index(self->syntax->arrays, Array, (size_t)which);
    const double whole = rint(index);
    /* 0.1 * 30 is a hair above 3. */
    if (whole >= 1 && whole <= array->members->len && fabs(index - whole) < 1e-9) {
        return self->values[g_array_index(array->members, size_t, (size_t)whole - 1)];
    }
    if (!self->missed) {
        self->missed = array;
        self->index = index;
    }
    return NAN;
}

static double squared(double x) {
    return x * x;
}

static double cubed(double x) {
    return x * x * x;
}

static double *operand_address(const Expression *self, guint index, double *values) {
    Operand *operand = &g_array_index(self->syntax->operands, Operand, index);
    return operand->name == NOT_A_NAME ? &operand->number : &values[operand->name];
}

static bool compile(Expression *self, double *values) {
    muParserHandle_t parser = self->parser = mupCreate(muBASETYPE_FLOAT);
    mupClearFun(parser);
    mupDefinePostfixOprt(parser, SQUARED, squared, false);
    mupDefinePostfixOprt(parser, CUBED, cubed, false);
    mupDefineFun2(parser, MEMBER, member, false);
    for (guint i = 0; i < self->syntax->functions->len; i++) {
        const Function *function = self->syntax->functions->pdata[i];
        if (function->of_one) {
            mupDefineFun1(parser, function->name, function->of_one, false);
        } else if (function->of_two) {
            mupDefineFun2(parser, function->name, function->of_two, false);
        } else {
            mupDefineMultFun(parser, function->name, function->of_many, false);
        }
    }
    for (guint i = 0; i < self->syntax->operands->len; i++) {
        g_autofree char *name = g_strdup_printf("v%u", i);
        mupDefineVar(parser, name, operand_address(self, i, values));
    }
    mupSetExpr(parser, self->syntax->text->str);
    expression_evaluate(self); /* It parses on first use. */
    return !mupError(parser);
}

Expression *expression_new(const char *text, const char *const *names, double *values, size_t count,
                           const char *place, GError **error) {
    return expression_new_with(NULL, text, names, values, count, place, error);
}

Expression *expression_new_with(const Vocabulary *vocabulary, const char *text,
                                const char *const *names, double *values, size_t count,
                                const char *place, GError **error) {
    g_autoptr(Expression) self = g_new0(Expression, 1);
    self->values = values;
    self->syntax = syntax_new(text, names, count, vocabulary, place, error);
    if (!self->syntax) {
        return NULL;
    }
    if (g_str_equal(self->syntax->text->str, "v0")) {
        self->alone = operand_address(self, 0, values);
    } else if (!compile(self, values)) {
        refuse(error, place, "'%s' is too long or intricate; split it", excerpt(text).text);
        return NULL;
    }
    return g_steal_pointer(&self);
}

void expression_free(Expression *self) {
    if (!self) {
        return;
    }
    if (self->parser) {
        mupRelease(self->parser);
    }
    syntax_free(self->syntax);
    g_free(self->message);
    g_free(self);
}

double expression_evaluate(Expression *self) {
    if (self->syntax->arrays->len == 0) {
        return self->alone ? *self->alone : mupEval(self->parser);
    }
    evaluating = self;
    self->missed = NULL;
    const double value = mupEval(self->parser);
    /* A comparison would have hidden the member's NaN. */
    return self->missed ? NAN : value;
}

const char *expression_bad_index(Expression *self) {
    if (!self->missed) {
        return NULL;
    }
    g_free(self->message);
    self->message = g_strdup_printf(
        "%s[%s] does not exist: the index must be a whole number from 1 to %u", self->missed->stem,
        isnan(self->index) ? "NaN" : number_text(self->index).text, self->missed->members->len);
    return self->message;
}

bool expression_uses_any(const Expression *self, size_t first, size_t count) {
    for (guint i = 0; i < self->syntax->operands->len; i++) {
        const size_t name = g_array_index(self->syntax->operands, Operand, i).name;
        if (name >= first && name - first < count) {
            return true;
        }
    }
    for (guint i = 0; i < self->syntax->arrays->len; i++) {
        const GArray *members = g_array_index(self->syntax->arrays, Array, i).members;
        for (guint j = 0; j < members->len; j++) {
            const size_t name = g_array_index(members, size_t, j);
            if (name >= first && name - first < count) {
                return true;
            }
        }
    }
    return false;
}

bool expression_uses(const Expression *self, size_t index) {
    return expression_uses_any(self, index, 1);
}

bool expression_constant(const char *text, const char *place, double *value, GError **error) {
    double unused = 0;
    g_autoptr(Expression) expression = expression_new(text, NULL, &unused, 0, place, error);
    if (!expression) {
        return false;
    }
    *value = expression_evaluate(expression);
    return isfinite(*value) ||
           refuse(error, place, "'%s' is not a finite number", excerpt(text).text);
}
