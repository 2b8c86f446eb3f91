/* A data file is refused, or its rows survive saving. */
#include "fuzz.h"
#include "study/dataset.h"

static Study *the_study(void) {
    static Study *study;
    if (!study) {
        study = study_new(document_parse("[parameters]\nu = normal(0, 1)\n"
                                         "[design]\nx = range(0, 1)\n"
                                         "[outputs]\ny = normal(1)\nY = binomial(10)\n",
                                         "study", NULL),
                          ".", NULL);
    }
    return study;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    g_autofree char *text = fuzz_text(data, size);
    if (!text) {
        return 0;
    }
    Study *study = the_study();
    g_autoptr(GError) error = NULL;
    g_autoptr(Dataset) dataset = dataset_parse(study, text, "input", &error);
    fuzz_check_outcome(dataset, error);
    if (!dataset) {
        return 0;
    }
    g_autofree char *saved = dataset_to_csv(dataset, study, true);
    g_autoptr(Dataset) again = dataset_parse(study, saved, "saved", NULL);
    g_assert(again);
    g_autofree char *saved_again = dataset_to_csv(again, study, true);
    g_assert_cmpstr(saved, ==, saved_again);
    return 0;
}
