#include "reversed.h"

#include "tempering.h"

/* The last rows of `whole`, numbered backwards. Of the rows it offers only their likelihood. */
typedef struct {
    boed_data data; /* First, so that its pointer leads back here. */
    const boed_data *whole;
} LastRows;

static boed_status log_likelihood(const boed_data *data, size_t first_row, size_t rows,
                                  const double *latents, size_t count, const double *floors,
                                  double *results) {
    const boed_data *whole = ((const LastRows *)data)->whole;
    return whole->log_likelihood(whole, whole->rows - first_row - rows, rows, latents, count,
                                 floors, results);
}

boed_status temper_last_rows_first(Population *population, const boed_data *data,
                                   boed_stream stream, bool *found) {
    LastRows last = {{.size = sizeof(boed_data),
                      .host = data->host,
                      .parameters = data->parameters,
                      .rows = 1,
                      .log_likelihood = log_likelihood},
                     data};
    boed_status status =
        temper_from_prior(population, &last.data, boed_substream(stream, 0), found);
    while (status == BOED_OK && *found && last.data.rows < data->rows) {
        /* Groups that grow keep the cost linear in the rows. */
        const size_t taken = last.data.rows, wanted = taken + 1 + taken / 2;
        last.data.rows = wanted < data->rows ? wanted : data->rows;
        status = log_likelihood(&last.data, taken, last.data.rows - taken, population->latents,
                                population->count, NULL, population->fresh);
        *found = status == BOED_OK && can_temper(population);
        bool moved;
        if (*found)
            status = temper(population, &last.data, boed_substream(stream, taken), &moved);
    }
    return status;
}
