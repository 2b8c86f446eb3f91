#include "check/resumption.h"

#include <math.h>

/* A sampler driven by hand. */
typedef struct {
    Bench bench;
    Instance *sampler;
    Measurements *measurements;
    size_t taken;
    Tally tally;
} Drive;

static void drive_clear(Drive *self) {
    bench_clear(&self->bench);
    tally_clear(&self->tally);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Drive, drive_clear)

static bool drive_open(Drive *self, Exam *exam, const Problem *problem, size_t threads,
                       GError **error) {
    if (!bench_open(&self->bench, exam, problem, 0, threads, error)) {
        return false;
    }
    self->sampler = self->bench.campaign->posterior->sampler;
    self->measurements = self->bench.campaign->posterior->measurements;
    return true;
}

static const boed_data *data_so_far(Drive *self) {
    return measurements_show(self->measurements, self->taken, &self->tally);
}

/* Takes in the first `rows` rows, or all there are. */
static bool advance(Drive *self, size_t rows, GError **error) {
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
static GArray *draw(Drive *self, GError **error) {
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

static GArray *draw_plainly(Exam *exam, const Problem *problem, size_t *rows, GError **error) {
    g_auto(Drive) drive = {0};
    if (!drive_open(&drive, exam, problem, 1, error) || !advance(&drive, SIZE_MAX, error)) {
        return NULL;
    }
    *rows = drive.taken;
    return draw(&drive, error);
}

static bool ends_alike(Drive *self, const GArray *plain, const char *way, GError **error) {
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

bool resumption_repeats(Exam *exam, const Problem *problem, GError **error) {
    size_t rows = 0;
    g_autoptr(GArray) plain = draw_plainly(exam, problem, &rows, error);
    g_auto(Drive) drive = {0};
    if (!plain || !drive_open(&drive, exam, problem, 4, error)) {
        return false;
    }
    for (size_t row = 0; row < rows; row++) {
        g_autoptr(GArray) between = advance(&drive, row, error) ? draw(&drive, error) : NULL;
        if (!between) {
            return false;
        }
    }
    return ends_alike(&drive, plain, "on more threads, with draws between the rows", error) &&
           ends_alike(&drive, plain, "on a second draw", error);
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
static GByteArray *save_after(Exam *exam, const Problem *problem, size_t rows, GError **error) {
    g_auto(Drive) drive = {0};
    if (!drive_open(&drive, exam, problem, 1, error) || !advance(&drive, rows, error)) {
        return NULL;
    }
    const Writer writer = {{sizeof(boed_writer), write_bytes}, g_byte_array_new()};
    write_bytes(&writer.writer, "", 1);
    exam->plugin->sampler.save(drive.sampler->state, &writer.writer);
    return writer.bytes;
}

/* Leaves out the last `cut` bytes. */
static bool restore(Drive *self, size_t rows, const GByteArray *saved, size_t cut, GError **error) {
    self->taken = rows;
    const boed_status status = self->sampler->plugin->sampler.restore(
        self->sampler->state, data_so_far(self), saved->data + 1, saved->len - 1 - cut);
    return instance_result(self->sampler, status, error);
}

static bool refuses_short_state(Exam *exam, const Problem *problem, size_t rows,
                                const GByteArray *saved, GError **error) {
    g_auto(Drive) drive = {0};
    if (!drive_open(&drive, exam, problem, 1, error)) {
        return false;
    }
    return saved->len == 1 || !restore(&drive, rows, saved, 1, NULL) ||
           broken(error, "restore took %u bytes, where save wrote %u", saved->len - 2,
                  saved->len - 1);
}

bool resumption_restores(Exam *exam, const Problem *problem, GError **error) {
    size_t rows = 0;
    g_autoptr(GArray) plain = draw_plainly(exam, problem, &rows, error);
    for (size_t row = 1; plain && row <= rows; row++) {
        g_autoptr(GByteArray) saved = save_after(exam, problem, row, error);
        g_autofree char *way = g_strdup_printf("with a save and a restore after row %zu", row);
        g_auto(Drive) drive = {0};
        if (!saved || !drive_open(&drive, exam, problem, 1, error) ||
            !restore(&drive, row, saved, 0, error) || !ends_alike(&drive, plain, way, error) ||
            (row == rows && !refuses_short_state(exam, problem, row, saved, error))) {
            return false;
        }
    }
    return plain != NULL;
}
