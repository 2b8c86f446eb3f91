/* Stands in for libFuzzer in the tests: gives a target each file in a folder, and then seeded
 * mutations of it. */
#include "fuzz.h"

enum { MUTATIONS = 300, MOST_EDITS = 3 };

static void try_input(const char *bytes, size_t count) {
    /* An exact copy lets AddressSanitizer see a read past the end. */
    g_autofree uint8_t *exact = g_memdup2(bytes, count);
    LLVMFuzzerTestOneInput(exact, count);
}

/* Replaces a few bytes with a random one, or with others from the same text. */
static void mutate(GString *text, GRand *random) {
    const gint32 length = (gint32)text->len;
    const gssize at = g_rand_int_range(random, 0, length),
                 from = g_rand_int_range(random, 0, length);
    const gssize removed = g_rand_int_range(random, 0, 3), added = g_rand_int_range(random, 1, 6);
    g_autoptr(GString) piece = g_string_new_len(text->str + from, MIN(added, length - from));
    if (g_rand_int_range(random, 0, 4) == 0) {
        piece->str[0] = (char)g_rand_int(random);
    }
    g_string_erase(text, at, MIN(removed, length - at));
    g_string_insert_len(text, at, piece->str, (gssize)piece->len);
}

static void replay(const void *path) {
    g_autofree char *bytes = NULL;
    gsize count = 0;
    g_assert_true(g_file_get_contents(path, &bytes, &count, NULL));
    try_input(bytes, count);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; count > 0 && round < MUTATIONS; round++) {
        g_autoptr(GString) text = g_string_new_len(bytes, (gssize)count);
        for (int edit = 0; edit <= round % MOST_EDITS; edit++) {
            mutate(text, random);
        }
        try_input(text->str, text->len);
    }
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_autoptr(GDir) folder = g_dir_open(INPUTS, 0, NULL);
    g_assert_nonnull(folder);
    for (const char *name = g_dir_read_name(folder); name; name = g_dir_read_name(folder)) {
        g_autofree char *test = g_strconcat("/replay/", name, NULL);
        g_test_add_data_func_full(test, g_build_filename(INPUTS, name, NULL), replay, g_free);
    }
    return g_test_run();
}
