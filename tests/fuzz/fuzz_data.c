/* A data file is refused, or its rows survive saving, and observe's changes can be spelt. */
#include "fuzz.h"
#include "study/dataset.h"
#include "study/placement.h"

#define PLAIN "[parameters]\nu = normal(0, 1)\n[design]\nx = range(0, 1)\n"
#define LAB                                                                                        \
    PLAIN "metal = choice(Pd, None, \"Raney Ni\", \"#=,\")\nbody_weight = fixed(70)\n"             \
          "[outputs]\ny = censored(lognormal(1), 0.5, 100)\nY = binomial(10)\n"                    \
          "a = normal(1)\nb = normal(1)\n[correlations]\na, b = 0.5\n[units]\nx = h\ny = mg/L\n"

static const char *const TEXTS[] = {PLAIN "[outputs]\ny = normal(1)\nY = binomial(10)\n", LAB,
                                    LAB "[study]\nlong_format = what, value\n"};

static void check_saving(Study *study, const Dataset *dataset) {
    g_autofree char *saved = dataset_to_csv(dataset, study, true);
    g_autoptr(Dataset) again = dataset_parse(study, saved, "saved", NULL);
    g_assert(again);
    g_autofree char *saved_again = dataset_to_csv(again, study, true);
    g_assert_cmpstr(saved, ==, saved_again);
}

static void check_observing(Sheet *sheet, const char *text, size_t next_step) {
    const char *const words[] = {"x=1", "y=<2", "Y=3",
                                 sheet->study->space.count > 1 ? "metal=pd" : NULL, NULL};
    g_auto(Draft) draft = draft_new(sheet);
    g_auto(Revision) revision = revision_new(sheet);
    Placement placement = {0};
    size_t row = 0;
    if (draft_read(&draft, words, NULL) && placement_find(&draft, 0, &placement, NULL) &&
        placement_write(placement, &draft, next_step, &revision, &row, NULL)) {
        g_autoptr(GArray) edits = revision_edits(&revision, text);
        g_autofree char *lines = revision_lines(&revision);
        g_assert(edits->len > 0 || *lines);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static Study *studies[G_N_ELEMENTS(TEXTS)];
    g_autofree char *text = fuzz_text(data, size);
    for (size_t i = 0; text && i < G_N_ELEMENTS(TEXTS); i++) {
        if (!studies[i]) {
            studies[i] = study_new(document_parse(TEXTS[i], "study", NULL), ".", NULL);
        }
        g_autoptr(GError) error = NULL;
        g_autoptr(Sheet) sheet = sheet_parse(studies[i], text, "input", &error);
        g_autoptr(Dataset) dataset = sheet ? dataset_from_sheet(sheet, &error) : NULL;
        fuzz_check_outcome(dataset, error);
        if (dataset) {
            check_saving(studies[i], dataset);
        }
        if (dataset && sheet->table->header) {
            check_observing(sheet, text, dataset_next_step(dataset));
        }
    }
    return 0;
}
