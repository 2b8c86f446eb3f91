#include "evaluation/series.h"

static const double *parameters_of(const Series *self, Span span) {
    return self->sets[span.set].parameters + span.first * self->signature->parameters;
}

static bool has_same_parameters(const Series *self, Span span) {
    const Span first = self->spans[0];
    const double *own = parameters_of(self, span);
    const double *wanted = parameters_of(self, first);
    return span.count == first.count && !self->sets[span.set].differentiate &&
           (own == wanted ||
            memcmp(own, wanted, span.count * self->signature->parameters * sizeof(double)) == 0);
}

/* What runs must have in common to share their work. */
static GBytes *group_key(const Model *model, const RunInputs *inputs, size_t designs) {
    double *key = g_new(double, designs + 1);
    for (size_t i = 0; i < designs; i++) {
        key[i] = model->shares[i] ? 0 : inputs->design[i];
    }
    key[designs] = model->uses_step ? (double)inputs->step : 0;
    return g_bytes_new_take(key, (designs + 1) * sizeof(double));
}

bool series_find(Series *self, const Model *model, const RunInputs *sets, const Span *spans,
                 size_t count) {
    *self = (Series){.sets = sets, .spans = spans, .signature = study_run_signature(model->study)};
    while (self->count < count && spans->count > 0 &&
           has_same_parameters(self, spans[self->count])) {
        self->count++;
    }
    if (self->count < 2) {
        return false;
    }
    self->groups = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    g_autoptr(GHashTable) by_key =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    for (size_t i = 0; i < self->count; i++) {
        GBytes *key = group_key(model, &sets[spans[i].set], self->signature->designs);
        GArray *group = g_hash_table_lookup(by_key, key);
        if (!group) {
            group = g_array_new(FALSE, FALSE, sizeof(size_t));
            g_ptr_array_add(self->groups, group);
        }
        g_array_append_val(group, i);
        g_hash_table_insert(by_key, key, group);
    }
    return self->groups->len < self->count;
}

void series_clear(Series *self) {
    g_clear_pointer(&self->groups, g_ptr_array_unref);
    g_clear_pointer(&self->texts, g_string_chunk_free);
    g_free(self->outputs);
    g_free(self->outcomes);
    g_free(self->messages);
}

size_t series_runs(const Series *self) {
    return self->count * self->spans->count;
}

/* One task: some particles at each design of a group. */
typedef struct {
    const GArray *group;
    size_t first, particles;
} Piece;

static const RunInputs *member_inputs(const Series *self, const GArray *group, size_t member) {
    return &self->sets[self->spans[g_array_index(group, size_t, member)].set];
}

static bool add_task(const Series *self, Dispatch *dispatch, Piece piece) {
    const Signature *signature = self->signature;
    const size_t length = piece.group->len;
    const Request header = {.count = piece.particles * length,
                            .step = member_inputs(self, piece.group, 0)->step,
                            .parameters = signature->parameters,
                            .designs = signature->designs,
                            .outputs = signature->outputs,
                            .series = length};
    Request *request = dispatch_add(dispatch, &header);
    for (size_t i = 0; request && i < length; i++) {
        memcpy(request_design_of(request, i), member_inputs(self, piece.group, i)->design,
               header.designs * sizeof(double));
    }
    const double *parameters =
        parameters_of(self, self->spans[0]) + piece.first * header.parameters;
    for (size_t row = 0; request && row < header.count; row++) {
        memcpy(request_parameters(request) + row * header.parameters,
               parameters + row / length * header.parameters, header.parameters * sizeof(double));
    }
    return request != NULL;
}

static void take_reply(Series *self, Piece piece, const boed_task *task) {
    const Reply *reply = task->reply;
    const RunOutcome *outcomes = reply_outcomes(reply, task->request);
    const size_t outputs = self->signature->outputs;
    for (size_t particle = 0, row = 0; particle < piece.particles; particle++) {
        for (size_t member = 0; member < piece.group->len; member++, row++) {
            const size_t run = g_array_index(piece.group, size_t, member) * self->spans->count +
                               piece.first + particle;
            memcpy(self->outputs + run * outputs, reply_outputs(reply) + row * outputs,
                   outputs * sizeof(double));
            self->outcomes[run] = outcomes[row];
            if (outcomes[row].message) {
                self->messages[run] = g_string_chunk_insert_const(
                    self->texts, reply_message(reply, task->request, row));
            }
        }
    }
    if (!self->warning && reply->warning[0]) {
        self->warning = g_string_chunk_insert(self->texts, reply->warning);
    }
}

static bool execute(Series *self, Dispatch *dispatch, GArray *pieces, size_t done, size_t total,
                    GError **error) {
    const bool finished = dispatch_execute(dispatch, done, total, error);
    for (size_t i = 0; finished && i < pieces->len; i++) {
        take_reply(self, g_array_index(pieces, Piece, i),
                   &g_array_index(dispatch->tasks, boed_task, i));
    }
    dispatch_reset(dispatch);
    g_array_set_size(pieces, 0);
    return finished;
}

bool series_make(Series *self, Dispatch *dispatch, size_t done, size_t total, size_t *made,
                 GError **error) {
    const size_t runs = series_runs(self);
    const size_t particles = self->spans->count;
    self->outputs = g_new(double, runs * self->signature->outputs);
    self->outcomes = g_new(RunOutcome, runs);
    self->messages = g_new0(const char *, runs);
    self->texts = g_string_chunk_new(BOED_MESSAGE_SIZE);
    g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(Piece));
    size_t finished = 0;
    for (size_t g = 0; g < self->groups->len; g++) {
        const GArray *group = self->groups->pdata[g];
        for (size_t first = 0; first < particles;) {
            const size_t most = MAX(dispatch_task_runs(dispatch, runs) / group->len, 1);
            const Piece piece = {group, first, MIN(most, particles - first)};
            if (add_task(self, dispatch, piece)) {
                g_array_append_val(pieces, piece);
                first += piece.particles;
                *made += piece.particles * group->len;
            } else if (execute(self, dispatch, pieces, done + finished, total, error)) {
                finished = *made;
            } else {
                return false;
            }
        }
    }
    return execute(self, dispatch, pieces, done + finished, total, error);
}

RunResults series_results(const Series *self, size_t index) {
    const Span span = self->spans[index];
    const size_t run = index * span.count;
    return (RunResults){.set = span.set,
                        .first = span.first,
                        .count = span.count,
                        .outputs = self->outputs + run * self->signature->outputs,
                        .outcomes = self->outcomes + run,
                        .messages = self->messages + run,
                        .warning = index == 0 ? self->warning : NULL};
}
