#include "expression/expression.h"

#include "expression/syntax.h"

#include <math.h>
#include <muParserDLL.h>

struct boed_expression {
    Syntax *syntax;
    const double *alone;     /* The only operand of an expression that has nothing else. */
    muParserHandle_t parser; /* For any other. */
};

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
    mupEval(parser); /* It parses on first use. */
    return !mupError(parser);
}

Expression *expression_new(const char *text, const char *const *names, double *values, size_t count,
                           const char *place, GError **error) {
    g_autoptr(Expression) self = g_new0(Expression, 1);
    self->syntax = syntax_new(text, names, count, place, error);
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
    g_free(self);
}

double expression_evaluate(Expression *self) {
    return self->alone ? *self->alone : mupEval(self->parser);
}

bool expression_uses_any(const Expression *self, size_t first, size_t count) {
    for (guint i = 0; i < self->syntax->operands->len; i++) {
        const size_t name = g_array_index(self->syntax->operands, Operand, i).name;
        if (name >= first && name - first < count) {
            return true;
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
