/* A cache entry is used or passed over, whatever it holds. The input is an entry behind its seal,
 * after one byte that says which kind of entry it is. */
#include "fuzz.h"
#include "loop/campaign.h"

static Campaign *new_campaign(void) {
    static Predictor *predictor;
    static const Plugin *plugins[KIND_LAST + 1];
    if (!predictor) {
        const char *const names[] = {"linear", "gaussian", "smc", "grid", "threads"};
        for (int kind = KIND_FIRST; kind < KIND_FIRST + (int)G_N_ELEMENTS(names); kind++) {
            g_autofree char *path = g_strdup_printf(PLUGINS "/%s.so", names[kind - KIND_FIRST]);
            plugins[kind] = plugin_load(path, NULL);
            g_assert(plugins[kind]);
        }
        Document *document = document_parse("[parameters]\nu = normal(2, 1)\n"
                                            "[design]\np = range(0, 2)\n"
                                            "[outputs]\ny = normal(1)\n"
                                            "[study]\nparticles = 16\n",
                                            "study", NULL);
        Study *study = study_new(document, ".", NULL);
        predictor = predictor_new(runtime_new_with(NULL, study, 1, plugins, NULL), NULL);
    }
    Campaign *campaign = campaign_new(predictor, NULL, NULL, NULL);
    campaign_add(campaign, 1, &(double){1}, &(double){7}, NULL, "row 1");
    return campaign;
}

static void read_state(GVariant *packed) {
    g_autoptr(Campaign) campaign = new_campaign();
    g_assert(posterior_resume(campaign->posterior, packed, NULL));
    g_assert_cmpuint(campaign->posterior->information->len, ==, campaign->posterior->taken);
}

static const Campaign *learnt_campaign(void) {
    static Campaign *campaign;
    if (!campaign) {
        campaign = new_campaign();
        g_assert(campaign_learn(campaign, NULL));
    }
    return campaign;
}

static void read_ensemble(GVariant *packed) {
    const Campaign *campaign = learnt_campaign();
    g_autoptr(Ensemble) ensemble =
        ensemble_unpack(packed, campaign->study, 1, campaign->ensemble->digest);
    g_autoptr(GVariant) again = ensemble ? g_variant_ref_sink(ensemble_pack(ensemble)) : NULL;
    g_autoptr(Ensemble) twin =
        again ? ensemble_unpack(again, campaign->study, 1, ensemble->digest) : NULL;
    g_assert((twin == NULL) == (ensemble == NULL));
}

static void read_runs(GVariant *packed) {
    const Campaign *campaign = learnt_campaign();
    const Ensemble *ensemble = campaign->ensemble;
    Budget budget = {0};
    Predictions *predictions = predictions_new(campaign->predictor, &budget, ensemble->latents,
                                               ensemble->values, ensemble->count);
    predictions_unpack(predictions, packed);
    g_assert(predictions_get(predictions, PURPOSE_SCORE, &(double){1}, 2, campaign->ensemble->count,
                             NULL));
    g_assert_cmpuint(budget.charged.runs, ==, campaign->ensemble->count);
    tally_clear(&budget.charged);
    predictions_free(predictions);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const struct {
        const char *type;
        void (*read)(GVariant *packed);
    } KINDS[] = {
        {STATE_TYPE, read_state}, {ENSEMBLE_TYPE, read_ensemble}, {PREDICTIONS_TYPE, read_runs}};
    if (size > 0) {
        const size_t kind = data[0] % G_N_ELEMENTS(KINDS);
        g_autoptr(GBytes) bytes = g_bytes_new(data + 1, size - 1);
        g_autoptr(GVariant) packed = g_variant_ref_sink(
            g_variant_new_from_bytes(G_VARIANT_TYPE(KINDS[kind].type), bytes, FALSE));
        KINDS[kind].read(packed);
    }
    return 0;
}
