/* A study is refused, or it survives saving and gives numbers that are never NaN. */
#include "fuzz.h"
#include "probability/prediction.h"
#include "probability/residual.h"

#include <math.h>

static void check_round_trip(const Document *document) {
    g_autofree char *text = document_to_text(document);
    g_autoptr(Document) again = document_parse(text, "again", NULL);
    g_assert(again && again->entries->len == document->entries->len);
    for (guint i = 0; i < again->entries->len; i++) {
        const Entry *before = document->entries->pdata[i], *after = again->entries->pdata[i];
        g_assert_cmpstr(before->key, ==, after->key);
        g_assert_cmpstr(before->value, ==, after->value);
    }
}

/* One experiment at a normal score, with the first parameter as every output. */
static void check_experiment(Study *study, double score, double uniform) {
    const size_t outputs = study->signature.outputs;
    g_autofree double *parameters = g_new(double, study->prior.count);
    g_autofree double *design = g_new(double, study->space.count);
    g_autofree double *values = g_new(double, 3 * outputs);
    g_autofree boed_prediction *predictions = g_new(boed_prediction, outputs);
    double *uniforms = values + outputs, *observed = uniforms + outputs, result = 0;
    for (size_t i = 0; i < study->prior.count; i++) {
        parameters[i] = prior_value(&study->prior, i, score);
        g_assert(!isnan(parameters[i]));
    }
    for (size_t i = 0; i < study->space.count; i++) {
        design[i] = variable_value(&study->space.variables[i], uniform);
        g_assert(variable_contains(&study->space.variables[i], design[i]));
    }
    g_free(space_describe(&study->space, design));
    space_allows(&study->space, design);
    for (size_t i = 0; i < outputs; i++) {
        values[i] = parameters[0];
        uniforms[i] = uniform;
    }
    if (outputs_predict(&study->outputs, parameters, design, values, 1, predictions)) {
        g_free(outputs_why_failed(&study->outputs, parameters, design, values));
        return;
    }
    boed_noise *noise = noise_new(&study->outputs, 1);
    noise->simulate(noise, predictions, uniforms, observed);
    noise->log_likelihood(noise, observed, predictions, 1, &result);
    g_assert(isfinite(observed[0]) && result < INFINITY);
    g_assert(isfinite(noise_residual(noise, 0, observed[0], predictions, 1)));
    /* Correlations limit how many outputs may be censored at once, so only the first is. */
    g_autofree boed_side *sides = g_new0(boed_side, outputs);
    sides[0] = uniform < 0.5 ? BOED_BELOW : BOED_ABOVE;
    noise->sided_log_likelihood(noise, observed, sides, predictions, 1, &result);
    g_assert(result < INFINITY);
    g_assert(isfinite(noise_censored_residual(noise, 0, observed[0], sides[0], predictions, 1)));
    noise_free(noise);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    g_autofree char *text = fuzz_text(data, size);
    g_autoptr(GError) error = NULL;
    Document *document = text ? document_parse(text, "input", &error) : NULL;
    if (!document) {
        return 0;
    }
    check_round_trip(document);
    /* The input must not choose a file to read. */
    document_remove(document, "study", "candidates");
    g_autoptr(Study) study = study_new(document, ".", &error);
    fuzz_check_outcome(study, error);
    if (study) {
        check_experiment(study, -40, 1e-16);
        check_experiment(study, 0.3, 0.4);
        check_experiment(study, 9, 1 - 1e-16);
    }
    return 0;
}
