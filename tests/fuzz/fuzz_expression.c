/* Whatever passes the syntax check, muparser must compile and evaluate. */
#include "fuzz.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const names[] = {"x",  "y",  "gamma", "\u03b8", "u1",
                                        "u2", "u3", "i",     "metal"};
    double values[] = {0.5, -3, 1e300, 0, 1, 2, 3, 2, 1};
    g_autoptr(Vocabulary) vocabulary = vocabulary_new();
    vocabulary_add_array(vocabulary, "u", 2);
    vocabulary_add_levels(vocabulary, "metal", (char *[]){"Pd", "Raney Ni", "x", NULL});
    vocabulary_add_levels(vocabulary, "i", (char *[]){"a", "Pd", NULL});
    g_autofree char *text = g_strndup((const char *)data, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(Expression) expression = expression_new_with(
        vocabulary, text ? text : "", names, values, G_N_ELEMENTS(names), "input", &error);
    fuzz_check_outcome(expression, error);
    if (expression) {
        const double value = expression_evaluate(expression);
        g_assert(!expression_bad_index(expression) || isnan(value));
    } else {
        g_assert(!g_str_has_suffix(error->message, "split it"));
    }
    g_assert(values[0] == 0.5 && values[1] == -3);
    return 0;
}
