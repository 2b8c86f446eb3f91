/* A study's lines, and the settings among them. */
#include "base/number.h"
#include "base/text.h"
#include "studies.h"

static const char *value_of(const Document *document, const char *section, const char *key) {
    return document_find(document, section, key)->value;
}

static void test_comments(void) {
    const char *const cases[][2] = {
        {"1  # it's a note", "1"},
        {"1 ; note", "1"},
        {"sh -c \"a; b # c\" # note", "sh -c \"a; b # c\""},
        {"{\"a\": \"\\\" #1\"}", "{\"a\": \"\\\" #1\"}"},
        {"awk 'BEGIN { x = 1 ; }' ; note", "awk 'BEGIN { x = 1 ; }'"},
        {"http://localhost/a;b#c", "http://localhost/a;b#c"},
        {"Ada's.csv # Ada's file", "Ada's.csv"},
        {"run \\#2", "run #2"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat("[model] # note\n  key = ", cases[i][0], NULL);
        g_autoptr(Document) document = document_parse(text, "test.ini", NULL);
        g_assert_cmpstr(value_of(document, "model", "key"), ==, cases[i][1]);
    }
}

static void test_keys(void) {
    g_autoptr(Document) document = document_parse(
        "[MODEL]\nUse = ode\nK = 1\nk = 2\ngut(0) = 3\ngut' = 4\n[correlations]\na, b = 0.1",
        "test.ini", NULL);
    g_assert_cmpstr(value_of(document, "model", "use"), ==, "ode");
    g_assert_cmpstr(document_find(document, "model", "gut'")->place, ==, "test.ini:6");
    g_assert_true(document_override(document, "model.K=5", NULL));
    g_assert_true(document_override(document, "correlations.b,a=0.2", NULL));
    g_assert_true(document_override(document, "Study.Constraint=hours<=5", NULL));
    document_remove(document, "model", "gut(0)");
    g_autofree char *text = document_to_text(document);
    g_assert_cmpstr(text, ==,
                    "[model]\nuse = ode\nK = 5\nk = 2\ngut' = 4\n\n[correlations]\nb,a = 0.2\n\n"
                    "[study]\nconstraint = hours<=5\n");
}

static void test_any_value_survives_saving(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    static const char alphabet[] = "a  \\\"'#;=";
    for (int i = 0; i < 5000; i++) {
        char value[12] = {0};
        for (size_t j = 0; j + 1 < sizeof value; j++) {
            value[j] = alphabet[g_rand_int_range(random, 0, sizeof alphabet - 1)];
        }
        g_autoptr(Document) document = document_parse("", "test.ini", NULL);
        document_set(document, "model", "run", text_trim(value), "--set");
        g_autofree char *text = document_to_text(document);
        g_autoptr(Document) again = document_parse(text, "saved.ini", NULL);
        g_assert_cmpstr(value_of(again, "model", "run"), ==, value);
    }
}

static void test_settings(void) {
    g_autoptr(Study) study =
        study_of("u[3] = normal(0, 1)", "x = range(0, 1)",
                 "y = normal(1)\n[truth]\nu2 = 1/4\n[study]\nSeed = 18446744073709551615\n"
                 "particles = 2^12\ntarget = u3, u1\ndata = \"my #1.csv\"\n"
                 "constraint = x < 0.5\ncost = 1 - x");
    g_assert_cmpuint(study->seed, ==, UINT64_MAX);
    g_assert_cmpuint(study->particles, ==, 4096);
    g_assert_true(study->target_count == 2 && study->targets[0] == 0 && study->targets[1] == 2);
    g_assert_true(isnan(study->truth[0]) && study->truth[1] == 0.25);
    g_assert_cmpstr(study->data, ==, "my #1.csv");
    g_assert_true(space_allows(&study->space, (double[]){0.4}));
    g_assert_false(space_allows(&study->space, (double[]){0.5}));
    double cost = 0;
    g_autoptr(GError) error = NULL;
    g_assert_true(space_cost(&study->space, (double[]){0.25}, &cost, NULL) && cost == 0.75);
    g_assert_false(space_cost(&study->space, (double[]){1}, &cost, &error));
    assert_refused(error, "test.ini:15: the cost must be positive");
}

static void test_numbers_read_back(void) {
    g_assert_cmpstr(number_text(0.1).text, ==, "0.1");
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < 5000; i++) {
        const double value = -random_magnitude(random, -320, 308);
        g_assert_cmpfloat(g_ascii_strtod(number_text(value).text, NULL), ==, value);
    }
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/document/comments", test_comments);
    g_test_add_func("/document/keys", test_keys);
    g_test_add_func("/document/any-value-survives-saving", test_any_value_survives_saving);
    g_test_add_func("/study/settings", test_settings);
    g_test_add_func("/text/numbers-read-back", test_numbers_read_back);
    return g_test_run();
}
