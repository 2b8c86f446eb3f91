#include "loop/emulation/measured_inputs.h"

#include "loop/emulation/need.h"

enum { WORST = 8, STANDING_IN = 16, TESTS = 4 };

MeasuredInputs measured_inputs(const Campaign *campaign) {
    const Measurements *measurements = campaign->posterior->measurements;
    const Outputs *outputs = &campaign->study->outputs;
    const size_t rows = measurements->rows->len;
    MeasuredInputs self = {.outputs = outputs->model_count,
                           .rows = g_new(const Row *, rows + 1),
                           .repeats = g_new0(double, rows * outputs->model_count + 1)};
    g_autofree size_t *places = g_new0(size_t, rows + 1);
    for (size_t i = 0; i < rows; i++) {
        const Row *row = measurements_row(measurements, i);
        const size_t first = g_array_index(measurements->same_as, size_t, i);
        if (first == i) {
            self.rows[places[i] = self.count++] = row;
        }
        for (size_t k = 0; k < outputs->count; k++) {
            const bool measured = !isnan(row->observed[k]);
            self.repeats[places[first] * self.outputs + outputs->each[k].position] += measured;
            self.total += measured;
        }
    }
    return self;
}

void measured_inputs_clear(MeasuredInputs *self) {
    g_free(self->rows);
    g_free(self->repeats);
}

typedef struct {
    double cost;
    size_t input;
} Ranked;

static int worst_first(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    return a->cost != b->cost ? (a->cost < b->cost ? 1 : -1) : (a->input > b->input ? 1 : -1);
}

static bool rank(const MeasuredInputs *self, const Campaign *campaign, Ranked *ranked,
                 GError **error) {
    g_autoptr(Need) need = need_of_ensemble(NEED_POSTERIOR, campaign, 1, TESTS, 0);
    for (size_t i = 0; i < self->count; i++) {
        need_place(need, 0, need->particles, self->rows[i]->design, self->rows[i]->step);
        if (!need_guess(need, error)) {
            return false;
        }
        ranked[i] = (Ranked){0, i};
        for (size_t j = 0; j < need->particles * self->outputs; j++) {
            ranked[i].cost += self->repeats[i * self->outputs + j % self->outputs] *
                              pow(need->guesses[j].error / need->guesses[j].noise, 2);
        }
    }
    qsort(ranked, self->count, sizeof *ranked, worst_first);
    return true;
}

bool measured_inputs_thin(MeasuredInputs *self, const Campaign *campaign, GError **error) {
    const size_t kept = WORST + STANDING_IN;
    if (self->count <= kept) {
        return true;
    }
    g_autofree Ranked *ranked = g_new(Ranked, self->count);
    if (!rank(self, campaign, ranked, error)) {
        return false;
    }
    MeasuredInputs thin = {kept, self->outputs, g_new0(const Row *, kept),
                           g_new0(double, kept * self->outputs), self->total};
    /* Each stands for those that are a little better. */
    for (size_t i = 0; i < self->count; i++) {
        const size_t place =
            i < WORST ? i : WORST + (i - WORST) * STANDING_IN / (self->count - WORST);
        thin.rows[place] = thin.rows[place] ? thin.rows[place] : self->rows[ranked[i].input];
        for (size_t k = 0; k < self->outputs; k++) {
            thin.repeats[place * self->outputs + k] +=
                self->repeats[ranked[i].input * self->outputs + k];
        }
    }
    measured_inputs_clear(self);
    *self = thin;
    return true;
}
