#include "block_points.h"

#include "samplers/smc/rows.h"

#include <math.h>
#include <string.h>

enum { MOST_POINTS = 512 }; /* At once. Many rows together may share a model's work. */

bool block_points_init(BlockPoints *self, Arena *arena, const Partition *partition, size_t count) {
    *self =
        (BlockPoints){.partition = partition,
                      .latents = arena_doubles(arena, count * partition->used),
                      .fits = arena_take(arena, count * (partition->blocks + 1), sizeof(BlockFit))};
    return !arena->failed;
}

void block_points_place(BlockPoints *target, size_t to, const BlockPoints *source, size_t from) {
    const Partition *partition = source->partition;
    memcpy(block_point(target, to), block_point(source, from), partition->used * sizeof(double));
    memcpy(block_fits(target, to), block_fits(source, from),
           (partition->blocks + 1) * sizeof(BlockFit));
}

BlockFit block_points_total(const BlockPoints *self, size_t index) {
    BlockFit total = {0};
    for (size_t block = 0; block <= self->partition->blocks; block++) {
        total.settled += block_fits(self, index)[block].settled;
        total.fresh += block_fits(self, index)[block].fresh;
    }
    return total;
}

typedef struct {
    const boed_data *data;
    size_t settled_rows;
    size_t *rows, row_count, at_once;
    double *latents; /* In the host's order, with 0 for those that no row uses. */
    boed_prediction *predictions;
} Evaluation;

static void add_row(const BlockPoints *self, const Evaluation *evaluation, size_t row,
                    const boed_prediction *predictions, size_t first, size_t count) {
    double terms[MOST_POINTS];
    row_log_likelihood(evaluation->data, row, predictions, count, terms);
    for (size_t i = 0; i < count; i++) {
        BlockFit *fit = block_fits(self, first + i) + self->partition->row_blocks[row];
        *(row < evaluation->settled_rows ? &fit->settled : &fit->fresh) +=
            isnan(terms[i]) ? -INFINITY : terms[i];
    }
}

static boed_status evaluate_some(const BlockPoints *self, const Evaluation *evaluation,
                                 size_t first, size_t count) {
    const boed_data *data = evaluation->data;
    const Partition *partition = self->partition;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < partition->used; k++)
            evaluation->latents[i * data->parameters + partition->order[k]] =
                block_point(self, first + i)[k];
    for (size_t done = 0; done < evaluation->row_count; done += evaluation->at_once) {
        const size_t left = evaluation->row_count - done, *rows = evaluation->rows + done;
        const size_t taken = left < evaluation->at_once ? left : evaluation->at_once;
        const boed_status status = data->predict_rows(data, rows, taken, evaluation->latents, count,
                                                      evaluation->predictions);
        if (status != BOED_OK)
            return status;
        for (size_t r = 0; r < taken; r++)
            add_row(self, evaluation, rows[r],
                    evaluation->predictions + r * count * data->noise->outputs, first, count);
    }
    return BOED_OK;
}

boed_status block_points_evaluate(BlockPoints *self, size_t count, const bool *wanted,
                                  size_t settled_rows, const boed_data *data) {
    const size_t room = rows_at_once(data, MOST_POINTS);
    const size_t at_once = room < data->rows ? room : data->rows;
    Arena arena = {0};
    Evaluation evaluation = {.data = data,
                             .settled_rows = settled_rows,
                             .rows = arena_take(&arena, data->rows, sizeof(size_t)),
                             .at_once = at_once,
                             .latents = arena_doubles(&arena, MOST_POINTS * data->parameters),
                             .predictions =
                                 arena_take(&arena, at_once * MOST_POINTS * data->noise->outputs,
                                            sizeof(boed_prediction))};
    for (size_t row = 0; row < data->rows && !arena.failed; row++)
        if (!wanted || wanted[self->partition->row_blocks[row]])
            evaluation.rows[evaluation.row_count++] = row;
    memset(self->fits, 0, count * (self->partition->blocks + 1) * sizeof(BlockFit));
    boed_status status = BOED_OK;
    for (size_t first = 0; first < count && status == BOED_OK && !arena.failed;
         first += MOST_POINTS)
        status = evaluate_some(self, &evaluation, first,
                               count - first < MOST_POINTS ? count - first : MOST_POINTS);
    return arena_finish(&arena, data->host, status);
}
