/* The expression language against C's own arithmetic. */
#include "base/limit.h"
#include "studies.h"

static const char *const names[] = {"x", "y", "big", "gamma", "\u03b8"};
static double values[] = {3, -0.5, 1e16 + 2, 5, 7};

static Expression *compile(const char *text, GError **error) {
    return expression_new(text, names, values, G_N_ELEMENTS(names), "here", error);
}

static double evaluate(const char *text) {
    g_autoptr(GError) error = NULL;
    g_autoptr(Expression) expression = compile(text, &error);
    g_assert_no_error(error);
    return expression_evaluate(expression);
}

static void test_values(void) {
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"-x^2", -9},
        {"-2^4", -16},
        {"2^3^2", 512},
        {"x^2^3", 6561},
        {"2**-1*4", 2},
        {"2^-x^2", 1.0 / 512},
        {"x - -+-y", 3.5},
        {"pi", G_PI},
        {"log(100)", log(100)},
        {"LOG10(100)", 2},
        {"0.5 && 0.5", 1},
        {"(big - 1e16) * 3", 6},
        {"mod(-1, x)", 2},
        {"min(x, y, 0)", -0.5},
        {"gamma(gamma)", 24},
        {"\u03b8 \u2212 1", 6},
        {"x*2# note", 6},
        {"x < 0 ? 1 : y < 0 ? 2 : 3", 2},
        {"abs(y)^2 - 1", -0.75},
        {"1e-320", 1e-320},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_cmpfloat(evaluate(cases[i].text), ==, cases[i].value);
    }
    const char *const failures[] = {"min(1, sqrt(y))", "max(sqrt(y), 1)", "sign(log(y))", "0/0"};
    for (size_t i = 0; i < G_N_ELEMENTS(failures); i++) {
        g_assert_true(isnan(evaluate(failures[i])));
    }
}

static void assert_mistake(const char *text, const char *words) {
    g_autoptr(GError) error = NULL;
    g_assert_null(compile(text, &error));
    assert_refused(error, words);
}

static void test_mistakes(void) {
    const char *const cases[][2] = {
        {"1,5*x", "comma"},
        {"x=7", "'=='"},
        {"0 < x < 5", "chained"},
        {"2x", "operator"},
        {"10 000", "operator"},
        {"0x10", "operator"},
        {"bgi + 1", "'big'"},
        {"sqr(x)", "'sqrt'"},
        {"exp(1, 2)", "1 argument"},
        {"(x", "never closed"},
        {"x)", "no '('"},
        {"x ? 1", "no ':'"},
        {"min(x ? 1, 2 : 3)", "':'"},
        {"", "at the end"},
        {"1e999", "too large"},
        {"_pi", "unknown name"},
        {"\"x\"", "expected a number"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_mistake(cases[i][0], cases[i][1]);
    }
}

static char *repeated(const char *before, const char *after, int count) {
    GString *text = g_string_new("x");
    for (int i = 0; i < count; i++) {
        g_string_append(g_string_prepend(text, before), after);
    }
    return g_string_free(text, FALSE);
}

static void test_limits(void) {
    g_autofree char *deepest = repeated("abs(", ")", MAX_EXPRESSION_DEPTH);
    g_autofree char *too_deep = repeated("(", ")", MAX_EXPRESSION_DEPTH + 1);
    g_autofree char *longest = repeated("", "&&-x", MAX_EXPRESSION_TOKENS / 2 - 1);
    g_autofree char *too_long = repeated("", "+x", MAX_EXPRESSION_TOKENS / 2);
    g_assert_cmpfloat(evaluate(deepest), ==, 3);
    g_assert_cmpfloat(evaluate(longest), ==, 1);
    assert_mistake(too_deep, "limit");
    assert_mistake(too_long, "limit");
}

enum { CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM, PRECEDENCES };

/* Writes a random expression with no more brackets than precedence needs, and gives its value. */
static double grow(GString *text, GRand *random, int depth, int least) {
    const int kind = depth == 0 ? ATOM : g_rand_int_range(random, 0, PRECEDENCES);
    const bool other = g_rand_boolean(random);
    if (kind == ATOM) {
        const int pick = g_rand_int_range(random, 0, 4);
        g_string_append(text, (const char *[]){"x", "y", "2", "0"}[pick]);
        return (double[]){values[0], values[1], 2, 0}[pick];
    }
    static const char *const operators[][2] = {{"?", "?"}, {"||", "||"}, {"&&", "&&"}, {"<", "=="},
                                               {"+", "-"}, {"*", "/"},   {"-", "-"},   {"^", "**"}};
    g_string_append(text, kind < least ? "(" : "");
    const bool binds_left = kind != CHOICE && kind != COMPARISON && kind != POWER;
    const double a = kind == SIGN ? 0 : grow(text, random, depth - 1, binds_left ? kind : kind + 1);
    g_string_append(text, operators[kind][other]);
    const double b = grow(text, random, depth - 1,
                          kind == CHOICE ? CHOICE
                          : kind >= SIGN ? SIGN
                                         : kind + 1);
    const double c =
        kind == CHOICE ? grow(g_string_append(text, ":"), random, depth - 1, CHOICE) : 0;
    g_string_append(text, kind < least ? ")" : "");
    return (double[]){a != 0 ? b : c,
                      a != 0 || b != 0,
                      a != 0 && b != 0,
                      other ? a == b : a < b,
                      other ? a - b : a + b,
                      other ? a / b : a * b,
                      -b,
                      pow(a, b)}[kind];
}

static void test_random_expressions(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < 3000; i++) {
        g_autoptr(GString) text = g_string_new(NULL);
        const double expected = grow(text, random, 4, CHOICE), found = evaluate(text->str);
        if (!(found == expected || (isnan(found) && isnan(expected)) ||
              fabs(found - expected) < 1e-12 * fabs(expected))) {
            g_error("%s is %g, not %g", text->str, found, expected);
        }
    }
}

static void test_names_are_read_when_evaluated(void) {
    double own[] = {1, 2, 3};
    g_autoptr(Expression) expression = expression_new("x + 0 * big", names, own, 3, NULL, NULL);
    own[0] = 9;
    g_assert_cmpfloat(expression_evaluate(expression), ==, 9);
    g_assert_true(expression_uses(expression, 2) && !expression_uses(expression, 1));
}

static const char *const lab_names[] = {"u2", "u1", "u3", "u4", "i", "metal", "size", "A"};

static Expression *compile_in_lab(const char *text, double *own, GError **error) {
    g_autoptr(Vocabulary) vocabulary = vocabulary_new();
    vocabulary_add_array(vocabulary, "u", 3);
    vocabulary_add_levels(vocabulary, "metal", (char *[]){"Pd", "Pt", "Raney Ni", "A", NULL});
    vocabulary_add_levels(vocabulary, "size", (char *[]){"Pt", "big", NULL});
    return expression_new_with(vocabulary, text, lab_names, own, G_N_ELEMENTS(lab_names), "here",
                               error);
}

static void test_indices_and_levels(void) {
    double own[] = {20, 10, 30, 40, 2, 2, 1, 9};
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"u[i]", 20},
        {"-u [ i - 1 ]^2", -100},
        {"u[u[i] / 10 + 1] + u[1]", 40},
        {"u[0.1 * 30]", 30},
        {"i > 2 ? u[i + 9] : 7", 7},
        {"u[i > 1 ? 3 : 1]", 30},
        {"u[4]", NAN},
        {"u[0]", NAN},
        {"u[1.5]", NAN},
        {"u[i + 2] > 0", NAN},
        {"u[0 / 0]", NAN},
        {"metal == Pt && size == Pt", 1},
        {"Pt == metal && Pt == size", 1},
        {"metal != \"Raney Ni\"", 1},
        {"u['Raney Ni']", 30},
        {"u[Pd] + A", 19},
        {"metal < 'A'", 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(Expression) expression = compile_in_lab(cases[i].text, own, &error);
        g_assert_no_error(error);
        const double value = expression_evaluate(expression);
        g_assert_true(isnan(cases[i].value) ? isnan(value) : value == cases[i].value);
        g_assert_true(isnan(value) == (expression_bad_index(expression) != NULL));
    }
    g_autoptr(Expression) expression = compile_in_lab("u[i]", own, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(own); i++) {
        g_assert_true(expression_uses(expression, i) == (i < 3 || i == 4));
    }
    const char *const mistakes[][2] = {
        {"i[1]", "no members"},    {"u[i", "never closed"},
        {"u[i)", "has no '('"},    {"(i]", "has no '['"},
        {"u[1, 2]", "one number"}, {"u[]", "expected a number"},
        {"metal == Pb", "'Pd'"},   {"metal == big", "unknown level"},
        {"u[Pt]", "several"},      {"metal == A", "quotes"},
        {"'Au'", "no level"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(mistakes); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(compile_in_lab(mistakes[i][0], own, &error));
        if (!strstr(error->message, mistakes[i][1])) {
            g_error("%s: %s", mistakes[i][0], error->message);
        }
    }
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/expression/values", test_values);
    g_test_add_func("/expression/mistakes", test_mistakes);
    g_test_add_func("/expression/limits", test_limits);
    g_test_add_func("/expression/random", test_random_expressions);
    g_test_add_func("/expression/names", test_names_are_read_when_evaluated);
    g_test_add_func("/expression/indices", test_indices_and_levels);
    return g_test_run();
}
