#include "check/samplers/resumption.h"

#include <math.h>

/* A sampler driven by hand. */
typedef struct {
    ProblemFixture base;
    Instance *sampler;
    Measurements *measurements;
    size_t taken;
    Tally tally;
} SamplerFixture;

static void sampler_fixture_clear(SamplerFixture *self) {
    problem_fixture_clear(&self->base);
    tally_clear(&self->tally);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SamplerFixture, sampler_fixture_clear)

static bool sampler_fixture_open(SamplerFixture *self, CheckContext *context,
                                 const Problem *problem, size_t threads, GError **error) {
    if (!problem_fixture_open(&self->base, context, problem, 0, threads, error)) {
        return false;
    }
    self->sampler = self->base.campaign->posterior->sampler;
    self->measurements = self->base.campaign->posterior->measurements;
    return true;
}

static const boed_data *data_so_far(SamplerFixture *self) {
    return measurements_show(self->measurements, self->taken, &self->tally);
}

/* Takes in the first `rows` rows, or all there are. */
static bool advance(SamplerFixture *self, size_t rows, GError **error) {
    const boed_sampler *table = &self->sampler->plugin->sampler;
    boed_status status = BOED_OK;
    while (status == BOED_OK && self->taken < MIN(rows, self->measurements->rows->len)) {
        boed_update update = {.size = sizeof update, .information = NAN};
        self->taken++;
        status = table->update ? table->update(self->sampler->state, data_so_far(self), &update)
                               : BOED_OK;
    }
    return instance_result(self->sampler, status, error);
}

/* The latents, their log likelihoods, and then the evidence. */
static GArray *draw(SamplerFixture *self, GError **error) {
    const boed_data *data = data_so_far(self);
    const size_t latents = data->particles * data->parameters;
    g_autoptr(GArray) numbers = g_array_new(FALSE, TRUE, sizeof(double));
    g_array_set_size(numbers, (guint)(latents + data->particles));
    double *values = (void *)numbers->data;
    boed_ensemble drawn = {sizeof drawn, values, values + latents, NAN, NAN};
    const boed_status status =
        self->sampler->plugin->sampler.draw(self->sampler->state, data, &drawn);
    g_array_append_val(numbers, drawn.log_evidence);
    return instance_result(self->sampler, status, error) ? g_steal_pointer(&numbers) : NULL;
}

static GArray *draw_plainly(CheckContext *context, const Problem *problem, size_t *rows,
                            GError **error) {
    g_auto(SamplerFixture) fixture = {0};
    if (!sampler_fixture_open(&fixture, context, problem, 1, error) ||
        !advance(&fixture, SIZE_MAX, error)) {
        return NULL;
    }
    *rows = fixture.taken;
    return draw(&fixture, error);
}

static bool ends_alike(SamplerFixture *self, const GArray *plain, const char *way, GError **error) {
    g_autoptr(GArray) other = advance(self, SIZE_MAX, error) ? draw(self, error) : NULL;
    for (size_t i = 0; other && i < plain->len; i++) {
        const double expected = g_array_index(plain, double, i);
        const double found = g_array_index(other, double, i);
        if (expected != found && !(isnan(expected) && isnan(found))) {
            return broken(error, "%s was %.17g, and then %.17g %s",
                          i + 1 == plain->len ? "the log evidence" : "a particle's value", expected,
                          found, way);
        }
    }
    return other != NULL;
}

bool resumption_repeats(CheckContext *context, const Problem *problem, GError **error) {
    size_t rows = 0;
    g_autoptr(GArray) plain = draw_plainly(context, problem, &rows, error);
    g_auto(SamplerFixture) fixture = {0};
    if (!plain || !sampler_fixture_open(&fixture, context, problem, 4, error)) {
        return false;
    }
    for (size_t row = 0; row < rows; row++) {
        g_autoptr(GArray) between = advance(&fixture, row, error) ? draw(&fixture, error) : NULL;
        if (!between) {
            return false;
        }
    }
    return ends_alike(&fixture, plain, "on more threads, with draws between the rows", error) &&
           ends_alike(&fixture, plain, "on a second draw", error);
}

typedef struct {
    boed_writer writer;
    GByteArray *bytes;
} Writer;

static void write_bytes(const boed_writer *writer, const void *bytes, size_t count) {
    if (count > 0) {
        g_byte_array_append(((const Writer *)writer)->bytes, bytes, (guint)count);
    }
}

/* One byte of padding comes first, so that the state is not aligned. Its sampler is gone by the
 * time it is restored, and with it whatever a saved pointer pointed to. */
static GByteArray *save_after(CheckContext *context, const Problem *problem, size_t rows,
                              GError **error) {
    g_auto(SamplerFixture) fixture = {0};
    if (!sampler_fixture_open(&fixture, context, problem, 1, error) ||
        !advance(&fixture, rows, error)) {
        return NULL;
    }
    const Writer writer = {{sizeof(boed_writer), write_bytes}, g_byte_array_new()};
    write_bytes(&writer.writer, "", 1);
    context->plugin->sampler.save(fixture.sampler->state, &writer.writer);
    return writer.bytes;
}

/* Leaves out the last `cut` bytes. */
static bool restore(SamplerFixture *self, size_t rows, const GByteArray *saved, size_t cut,
                    GError **error) {
    self->taken = rows;
    const boed_status status = self->sampler->plugin->sampler.restore(
        self->sampler->state, data_so_far(self), saved->data + 1, saved->len - 1 - cut);
    return instance_result(self->sampler, status, error);
}

static bool refuses_short_state(CheckContext *context, const Problem *problem, size_t rows,
                                const GByteArray *saved, GError **error) {
    g_auto(SamplerFixture) fixture = {0};
    if (!sampler_fixture_open(&fixture, context, problem, 1, error)) {
        return false;
    }
    return saved->len == 1 || !restore(&fixture, rows, saved, 1, NULL) ||
           broken(error, "restore took %u bytes, where save wrote %u", saved->len - 2,
                  saved->len - 1);
}

bool resumption_restores(CheckContext *context, const Problem *problem, GError **error) {
    size_t rows = 0;
    g_autoptr(GArray) plain = draw_plainly(context, problem, &rows, error);
    for (size_t row = 1; plain && row <= rows; row++) {
        g_autoptr(GByteArray) saved = save_after(context, problem, row, error);
        g_autofree char *way = g_strdup_printf("with a save and a restore after row %zu", row);
        g_auto(SamplerFixture) fixture = {0};
        if (!saved || !sampler_fixture_open(&fixture, context, problem, 1, error) ||
            !restore(&fixture, row, saved, 0, error) || !ends_alike(&fixture, plain, way, error) ||
            (row == rows && !refuses_short_state(context, problem, row, saved, error))) {
            return false;
        }
    }
    return plain != NULL;
}
