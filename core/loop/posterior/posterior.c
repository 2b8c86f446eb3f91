#include "loop/posterior/posterior.h"

#include "loop/posterior/likelihood.h"
#include "loop/posterior/residuals.h"
#include "runtime/interrupt.h"
#include "runtime/progress.h"
#include "runtime/random.h"

#include <math.h>

enum { SECONDS_BETWEEN_SAVES = 2 };

#define STATE_FORMAT "(ts@ay@ad@" TALLY_TYPE "@" WARNINGS_TYPE ")"

static const boed_sampler *table_of(const Posterior *self) {
    return &self->sampler->plugin->sampler;
}

static bool renew_sampler(Posterior *self, GError **error) {
    const Runtime *runtime = self->runtime;
    instance_free(self->sampler);
    self->sampler = instance_new(runtime->instances[BOED_KIND_SAMPLER]->plugin, runtime->study,
                                 runtime->study->document, NULL, error);
    self->measurements->data.host = self->sampler ? &self->sampler->host : NULL;
    return self->sampler != NULL;
}

static bool check_sides(const Posterior *self, GError **error) {
    const Row *row = self->measurements->first_censored;
    if ((table_of(self)->flags & BOED_HEEDS_SIDES) ||
        !(row || self->runtime->study->outputs.censored)) {
        return true;
    }
    return refuse(error, row ? row->place : instance_place(self->sampler, NULL),
                  "the sampler '%s' cannot take censored values, such as one below a detection "
                  "limit; try --sampler %s",
                  self->sampler->plugin->common.name, kind_default(BOED_KIND_SAMPLER));
}

Posterior *posterior_new(Predictor *predictor, const Cache *cache, GError **error) {
    g_autoptr(Posterior) self = g_new(Posterior, 1);
    *self = (Posterior){.runtime = predictor_runtime(predictor),
                        .cache = cache,
                        .measurements = measurements_new(predictor),
                        .information = g_array_new(FALSE, FALSE, sizeof(double)),
                        .warnings = warnings_new()};
    likelihood_offer(self->measurements);
    if (!renew_sampler(self, error) || !check_sides(self, error)) {
        return NULL;
    }
    Instance *sampler = self->sampler;
    const boed_data *data = measurements_show(self->measurements, 0, &self->tally);
    if (table_of(self)->accept &&
        !instance_result(sampler, table_of(self)->accept(sampler->state, data), error)) {
        return NULL;
    }
    warnings_merge(self->warnings, sampler->warnings, "");
    warnings_clear(sampler->warnings);
    return g_steal_pointer(&self);
}

void posterior_free(Posterior *self) {
    if (self) {
        instance_free(self->sampler);
        measurements_free(self->measurements);
        g_array_unref(self->information);
        tally_clear(&self->tally);
        warnings_free(self->warnings);
        g_free(self);
    }
}

typedef struct {
    boed_writer writer;
    GString *bytes;
} Writer;

static void write_bytes(const boed_writer *writer, const void *bytes, size_t count) {
    if (count > 0) {
        g_string_append_len(((const Writer *)writer)->bytes, bytes, (gssize)count);
    }
}

/* A run that stayed lost may work next time, so nothing that rests on one is kept. */
static void save_state(const Posterior *self) {
    if (!self->cache || !table_of(self)->save || self->tally.lost > 0) {
        return;
    }
    g_autoptr(GString) bytes = g_string_new(NULL);
    const Writer writer = {{sizeof(boed_writer), write_bytes}, bytes};
    table_of(self)->save(self->sampler->state, &writer.writer);
    g_autofree char *digest = measurements_digest(self->measurements, self->taken);
    cache_write(
        self->cache, "state",
        g_variant_new(STATE_FORMAT, (guint64)self->taken, digest,
                      g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, bytes->str, bytes->len, 1),
                      doubles_pack(self->information->data, self->taken), tally_pack(&self->tally),
                      warnings_pack(self->warnings)));
}

bool posterior_resume(Posterior *self, GVariant *packed, GError **error) {
    guint64 rows = 0;
    g_autofree char *packed_digest = NULL;
    g_autoptr(GVariant) state = NULL;
    g_autoptr(GVariant) information = NULL;
    g_autoptr(GVariant) tally = NULL;
    g_autoptr(GVariant) warnings = NULL;
    g_variant_get(packed, STATE_FORMAT, &rows, &packed_digest, &state, &information, &tally,
                  &warnings);
    if (rows == 0 || rows > self->measurements->rows->len || !table_of(self)->restore) {
        return true;
    }
    g_autofree char *digest = measurements_digest(self->measurements, rows);
    g_autofree double *learnt = g_new(double, rows);
    if (!g_str_equal(digest, packed_digest) || !doubles_unpack(information, learnt, rows)) {
        return true;
    }
    size_t size = 0;
    const void *bytes = g_variant_get_fixed_array(state, &size, 1);
    const boed_data *data = measurements_show(self->measurements, rows, &self->tally);
    if (table_of(self)->restore(self->sampler->state, data, bytes, size) != BOED_OK) {
        /* The attempt may have left the instance half changed. */
        return renew_sampler(self, error);
    }
    self->taken = rows;
    g_array_append_vals(self->information, learnt, (guint)rows);
    self->tally = tally_unpack(tally);
    warnings_unpack(self->warnings, warnings);
    return true;
}

static bool take_row(Posterior *self, GError **error) {
    Instance *sampler = self->sampler;
    const boed_data *data = measurements_show(self->measurements, self->taken + 1, &self->tally);
    boed_update update = {.size = sizeof update, .information = NAN};
    if (!interrupt_check(error) ||
        (table_of(self)->update &&
         !instance_result(sampler, table_of(self)->update(sampler->state, data, &update), error))) {
        return false;
    }
    self->taken++;
    g_array_append_val(self->information, update.information);
    warnings_merge(self->warnings, sampler->warnings, "");
    warnings_clear(sampler->warnings);
    return true;
}

/* As the default sampler spends them: the particles are moved a few times for each new row, and
 * each move runs the model at the distinct designs. */
static size_t likely_runs(const Posterior *self) {
    const Study *study = self->runtime->study;
    const GArray *last_same = self->measurements->last_same;
    size_t designs = 0;
    for (size_t row = 0; row < last_same->len; row++) {
        designs += g_array_index(last_same, size_t, row) == SIZE_MAX;
    }
    const size_t runs = MAX(designs / MAX(study->sweep.count, 1), 1);
    const size_t moves = 2 + MIN(study->prior.count, 10);
    return MIN(last_same->len - self->taken, moves) * runs * study->particles +
           (last_same->len > self->taken ? study->particles : 0);
}

static bool take_new_rows(Posterior *self, GError **error) {
    const size_t rows = self->measurements->rows->len;
    g_autoptr(GVariant) state = self->taken ? NULL : cache_read(self->cache, "state", STATE_TYPE);
    if (state && !posterior_resume(self, state, error)) {
        return false;
    }
    predictor_expect(self->measurements->predictor, likely_runs(self));
    g_auto(Stage) stage = progress_begin("Learning from the data");
    gint64 saved = g_get_monotonic_time();
    for (const size_t first = self->taken; self->taken < rows;) {
        progress_part(stage, self->sampler, self->taken - first, rows - first);
        if (!take_row(self, error)) {
            return false;
        }
        if (self->taken == rows ||
            g_get_monotonic_time() - saved > SECONDS_BETWEEN_SAVES * G_TIME_SPAN_SECOND) {
            save_state(self);
            saved = g_get_monotonic_time();
        }
    }
    return true;
}

/* Evenly spread points fall into stripes in some pairs of their later coordinates, so that one
 * parameter seems to tell of another, and a measurement of either to tell of a target. Shuffling
 * each such coordinate within runs that double in length keeps it even, on any first few too. */
static void shuffle_later_latents(Ensemble *ensemble, uint64_t seed) {
    enum { EVEN_TOGETHER = 3, FIRST_RUN = 16 };
    const boed_stream stream = boed_substream(random_stream(seed, STREAM_SAMPLER, 0), UINT64_MAX);
    const size_t size = ensemble->parameters;
    g_autofree double *uniforms = g_new(double, ensemble->count);
    for (size_t p = EVEN_TOGETHER; p < size; p++) {
        random_uniform(stream, p, uniforms, ensemble->count);
        for (size_t j = 0, first = 0; j < ensemble->count; j++) {
            first = j == MAX(2 * first, FIRST_RUN) ? j : first;
            const size_t other = MIN(first + (size_t)(uniforms[j] * (double)(j - first + 1)), j);
            const double held = ensemble->latents[j * size + p];
            ensemble->latents[j * size + p] = ensemble->latents[other * size + p];
            ensemble->latents[other * size + p] = held;
        }
    }
}

static bool draw_particles(Posterior *self, Ensemble *ensemble, GError **error) {
    Instance *sampler = self->sampler;
    g_auto(Stage) stage = progress_begin("Drawing particles");
    progress_part(stage, sampler, 0, 1);
    const boed_data *data = measurements_show(self->measurements, self->taken, &ensemble->tally);
    boed_ensemble drawn = {sizeof drawn, ensemble->latents, ensemble->log_likelihoods, NAN, NAN};
    if (!instance_result(sampler, table_of(self)->draw(sampler->state, data, &drawn), error)) {
        return false;
    }
    for (size_t i = 0; i < ensemble->count * ensemble->parameters; i++) {
        if (!isfinite(ensemble->latents[i])) {
            return fault(error, BOED_FAILED,
                         "the sampler '%s' gave a particle that is not finite; try --sampler %s",
                         sampler->plugin->common.name, kind_default(BOED_KIND_SAMPLER));
        }
    }
    if (ensemble->rows == 0) {
        memset(ensemble->log_likelihoods, 0, ensemble->count * sizeof(double));
        drawn.log_evidence = drawn.log_evidence_se = 0;
        if (self->runtime->study->target_count > 0) {
            shuffle_later_latents(ensemble, self->runtime->study->seed);
        }
    }
    ensemble->log_evidence = drawn.log_evidence;
    ensemble->log_evidence_se = drawn.log_evidence_se;
    prior_map(&self->runtime->study->prior, ensemble->latents, ensemble->count, ensemble->values);
    warnings_merge(ensemble->warnings, sampler->warnings, "");
    warnings_merge(ensemble->warnings, self->warnings, "");
    warnings_clear(sampler->warnings);
    return true;
}

static Ensemble *make_ensemble(Posterior *self, const char *digest, GError **error) {
    if (!take_new_rows(self, error)) {
        return NULL;
    }
    g_autoptr(Ensemble) ensemble = ensemble_new(self->runtime->study, self->taken, digest);
    ensemble->tally = tally_sum(&self->tally, NULL);
    for (size_t i = 0; i < self->taken; i++) {
        ensemble->information[i] = g_array_index(self->information, double, i);
    }
    if (!draw_particles(self, ensemble, error) ||
        !residuals_find(self->measurements, ensemble, error)) {
        return NULL;
    }
    if (self->cache && ensemble->rows > 0 && ensemble->tally.lost == 0) {
        cache_write(self->cache, "ensemble", ensemble_pack(ensemble));
    }
    return g_steal_pointer(&ensemble);
}

Ensemble *posterior_draw(Posterior *self, GError **error) {
    if (!check_sides(self, error)) {
        return NULL;
    }
    const size_t rows = self->measurements->rows->len;
    g_autofree char *digest = measurements_digest(self->measurements, rows);
    g_autoptr(GVariant) packed = cache_read(self->cache, "ensemble", ENSEMBLE_TYPE);
    Ensemble *ensemble =
        packed ? ensemble_unpack(packed, self->runtime->study, rows, digest) : NULL;
    return ensemble ? ensemble : make_ensemble(self, digest, error);
}
