/* Random tables in random styles are read exactly, or refused as ambiguous: never misread. */
#include "studies.h"
#include "study/dataset.h"

enum { ROWS = 3, COLUMNS = 2 };

typedef struct {
    char separator;
    bool decimal_comma, quoted, padded, titled, noted;
} Style;

static void write_cell(GString *text, const Style *style, const char *cell, bool last) {
    const char *quote = style->quoted || strchr(cell, style->separator) ? "\"" : "";
    const char *pad = style->padded ? " " : "";
    g_string_append_printf(text, "%s%s%s%s%s%c", pad, quote, cell, quote, pad,
                           last ? '\n' : style->separator);
}

/* Few digits and up to four decimals, so that many cells look like thousands. */
static char *write_table(GRand *random, const Style *style, double *values) {
    GString *text = g_string_new(style->titled ? "x against y; day 2, run 3\n\n" : "");
    for (int row = -1; row < ROWS; row++) {
        if (style->noted) {
            write_cell(text, style, row < 0 ? "note" : "1,5; or 2.5", false);
        }
        for (int column = 0; column < COLUMNS; column++) {
            char cell[32] = {"xY"[column]};
            if (row >= 0) {
                const int decimals = g_rand_int_range(random, 0, 5);
                const double value = g_rand_int_range(random, -9999, 99999) / pow(10, decimals);
                values[row * COLUMNS + column] = value;
                g_snprintf(cell, sizeof cell, "%.*f", decimals, value);
                g_strdelimit(cell, ".", style->decimal_comma ? ',' : '.');
            }
            write_cell(text, style, cell, column == COLUMNS - 1);
        }
    }
    return g_string_free(text, FALSE);
}

static void test_any_style(void) {
    g_autoptr(Study) study = study_of("u = normal(0, 1)", "x = range(0, 1)", "y = normal(1)");
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    int refusals = 0;
    for (int i = 0; i < 2000; i++) {
        const guint32 bits = g_rand_int(random);
        const Style style = {",;\t|"[i % 4], bits & 1, bits & 2, bits & 4, bits & 8, bits & 16};
        double values[ROWS * COLUMNS];
        g_autofree char *text = write_table(random, &style, values);
        g_autoptr(GError) error = NULL;
        g_autoptr(Dataset) dataset = dataset_parse(study, text, "test.csv", &error);
        if (!dataset) {
            assert_refused(error, "ambiguous");
            g_assert_true(style.decimal_comma != (style.separator == ';'));
            refusals++;
            continue;
        }
        g_assert_cmpuint(dataset->rows->len, ==, ROWS);
        for (size_t row = 0; row < ROWS; row++) {
            g_assert_cmpfloat(dataset_row(dataset, row)->design[0], ==, values[row * COLUMNS]);
            g_assert_cmpfloat(dataset_row(dataset, row)->observed[0], ==,
                              values[row * COLUMNS + 1]);
        }
    }
    /* Only a table with no telling number is in doubt: about 3 of these 2,000. */
    g_assert_cmpint(refusals, <, 20);
}

static void test_an_unmeasured_row_keeps_its_number(void) {
    g_autoptr(Study) study =
        study_of("u = normal(0, 1)", "t = range(0, 1)\nT = range(0, 1)", "y = bernoulli()");
    g_autoptr(Dataset) dataset =
        dataset_parse(study, "T,t,Y\n1,2,NA\n3,4,True\n5,6,\n", "test.csv", NULL);
    g_autofree char *saved = dataset_to_csv(dataset, study, true);
    g_assert_cmpstr(saved, ==, "step,t,T,y\n2,4,3,1\n");
    g_assert_cmpuint(dataset_row(dataset, 0)->number, ==, 2);
    g_assert_cmpuint(dataset_next_step(dataset), ==, 4);
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/dataset/any-style", test_any_style);
    g_test_add_func("/dataset/unmeasured-row", test_an_unmeasured_row_keeps_its_number);
    return g_test_run();
}
