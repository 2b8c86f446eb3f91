/* Least squares on a line in one parameter times a parabola in one design variable. */
#include <boed/emulator.h>
#include <math.h>
#include <stdlib.h>

enum { TERMS = 6 };

typedef struct {
    double weights[TERMS], error;
} Fit;

static boed_status create(const boed_setup *setup, void **self) {
    *self = calloc(1, sizeof(Fit));
    return *self ? BOED_OK : boed_fail(setup->host, "out of memory");
}

static boed_status accept_shape(void *self, const boed_host *host, const boed_shape *shape,
                                boed_run_counts *counts) {
    (void)self;
    counts->least_runs = 3 * TERMS;
    counts->at_once = 2;
    return shape->parameters == 1 && shape->designs == 1 && shape->outputs == 1
               ? BOED_OK
               : boed_refuse(host, NULL,
                             "it takes one parameter, one design variable and one output");
}

static double term(int index, double parameter, double design) {
    const double powers[] = {1, design, design * design};
    return (index % 2 ? parameter : 1) * powers[index / 2];
}

static double value(const Fit *self, double parameter, double design) {
    double sum = 0;
    for (int i = 0; i < TERMS; i++) {
        sum += self->weights[i] * term(i, parameter, design);
    }
    return sum;
}

static boed_status fit(void *state, const boed_runs *runs) {
    Fit *self = state;
    double system[TERMS][TERMS + 1] = {{0}};
    for (size_t run = 0; run < runs->count; run++) {
        const double *x = runs->inputs + 2 * run;
        for (int i = 0; i < TERMS && !isnan(runs->values[run]); i++) {
            for (int j = 0; j <= TERMS; j++) {
                system[i][j] +=
                    term(i, x[0], x[1]) * (j < TERMS ? term(j, x[0], x[1]) : runs->values[run]);
            }
        }
    }
    for (int pivot = 0; pivot < TERMS; pivot++) {
        system[pivot][pivot] += 1e-10;
        for (int i = 0; i < TERMS; i++) {
            const double factor = i == pivot ? 0 : system[i][pivot] / system[pivot][pivot];
            for (int j = 0; j <= TERMS; j++) {
                system[i][j] -= factor * system[pivot][j];
            }
        }
    }
    for (int i = 0; i < TERMS; i++) {
        self->weights[i] = system[i][TERMS] / system[i][i];
    }
    self->error = 0;
    for (size_t run = 0; run < runs->count; run++) {
        const double *x = runs->inputs + 2 * run;
        const double miss = fabs(value(self, x[0], x[1]) - runs->values[run]);
        self->error = fmax(self->error, miss + 1e-4 * runs->noise[run]);
    }
    return BOED_OK;
}

static boed_status predict(void *state, const boed_query *query) {
    const Fit *self = state;
    for (size_t at = 0; at < query->design_count * query->count; at++) {
        query->values[at] =
            value(self, query->parameters[at % query->count], query->designs[at / query->count]);
        if (query->errors) {
            query->errors[at] = self->error;
        }
    }
    return BOED_OK;
}

static boed_status choose(void *self, const boed_shortlist *shortlist) {
    (void)self;
    for (size_t i = 0; i < shortlist->wanted; i++) {
        shortlist->chosen[i] = i * shortlist->count / shortlist->wanted;
    }
    return BOED_OK;
}

BOED_EMULATOR(.name = "old-emulator", .summary = "A polynomial", .create = create, .destroy = free,
              .fit = fit, .predict = predict, .choose = choose, .accept = accept_shape)
