/* Whatever passes the syntax check, muparser must compile and evaluate. */
#include "fuzz.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const names[] = {"x", "y", "gamma", "\u03b8"};
    double values[] = {0.5, -3, 1e300, 0};
    g_autofree char *text = g_strndup((const char *)data, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(Expression) expression =
        expression_new(text ? text : "", names, values, G_N_ELEMENTS(names), "input", &error);
    fuzz_check_outcome(expression, error);
    if (expression) {
        expression_evaluate(expression);
    } else {
        g_assert(!g_str_has_suffix(error->message, "split it"));
    }
    g_assert(values[0] == 0.5 && values[1] == -3);
    return 0;
}
