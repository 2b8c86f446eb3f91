#include "check/models/series.h"

#include "base/number.h"
#include "check/models/model_fixture.h"

enum { LENGTH = 5, PARTICLES = 2, RUNS = LENGTH * PARTICLES };

/* The same particles at designs that differ in the shared variables alone. */
static GPtrArray *draw_members(const ModelFixture *fixture, size_t round) {
    GPtrArray *members = g_ptr_array_new_with_free_func((GDestroyNotify)batch_free);
    g_autoptr(Batch) first = model_fixture_draw(fixture, round, PARTICLES, false);
    for (size_t i = 0; i < LENGTH; i++) {
        g_autoptr(Batch) other = model_fixture_draw(fixture, round * LENGTH + i, 1, false);
        Batch *member = batch_copy(first, 0, PARTICLES);
        for (size_t d = 0; d < member->design.count; d++) {
            member->design.values[d] =
                (fixture->model->shares[d] ? other : first)->design.values[d];
        }
        g_ptr_array_add(members, member);
    }
    return members;
}

static Request *series_request(const GPtrArray *members) {
    g_autofree Request *header = batch_request(members->pdata[0]);
    header->count = RUNS;
    header->series = LENGTH;
    Request *request = g_malloc0(request_size(header));
    *request = *header;
    for (size_t row = 0; row < RUNS; row++) {
        const Batch *member = members->pdata[row % LENGTH];
        memcpy(request_design_of(request, row), member->design.values,
               request->designs * sizeof(double));
        memcpy(request_parameters(request) + row * request->parameters,
               batch_parameters(member, row / LENGTH), request->parameters * sizeof(double));
    }
    return request;
}

static bool agrees(const ModelFixture *fixture, const Batch *alone, size_t particle,
                   RunStatus status, const double *outputs, GError **error) {
    const Signature *signature = study_run_signature(fixture->study);
    if (status == RUN_LOST || alone->lost[particle] ||
        (status == RUN_FAILED && batch_failed(alone, particle))) {
        return true;
    }
    for (size_t i = 0; i < signature->outputs; i++) {
        const double own = batch_outputs(alone, particle)[i];
        if (outputs[i] != own) {
            model_fixture_point_at(fixture, alone, particle);
            return broken(error, "%s was %s in a series, and %s alone", signature->output_names[i],
                          number_text(outputs[i]).text, number_text(own).text);
        }
    }
    return true;
}

static bool try_series(ModelFixture *fixture, size_t round, GError **error) {
    g_autoptr(GPtrArray) members = draw_members(fixture, round);
    for (size_t i = 0; i < LENGTH; i++) {
        if (!model_fixture_run(fixture, members->pdata[i], error)) {
            return false;
        }
    }
    g_autofree Request *request = series_request(members);
    g_autofree Reply *reply = g_malloc0(reply_size(request));
    const boed_runner *runner = &fixture->model->runner;
    runner->run(runner, 0,
                &(boed_task){request, request_size(request), reply, reply_size(request)});
    bool sound = reply->status == BOED_OK || fault(error, reply->status, "%s", reply->error);
    for (size_t row = 0; sound && row < RUNS; row++) {
        sound = agrees(fixture, members->pdata[row % LENGTH], row / LENGTH,
                       (RunStatus)reply_outcomes(reply, request)[row].status,
                       reply_outputs(reply) + row * request->outputs, error);
    }
    return sound;
}

bool model_shares_faithfully(CheckContext *context, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (fixture && !fixture->model->shares) {
        return skip(error, "its runs share no work in this study");
    }
    for (Rounds rounds = {.least = 1, .most = FIXTURE_SIZES};
         fixture && model_fixture_next(fixture, &rounds);) {
        if (!try_series(fixture, rounds.round, error)) {
            return false;
        }
    }
    return fixture != NULL;
}
