#include "check/models/singly.h"

#include "check/models/model_fixture.h"

bool model_runs_singly(CheckContext *context, const char *runs, GError **error) {
    g_autoptr(ModelFixture) fixture = model_fixture_new(context, error);
    if (!fixture) {
        return false;
    }
    gsize size = 0;
    g_autofree Request *request = (Request *)g_base64_decode(runs, &size);
    for (size_t row = 0; row < request->count; row++) {
        g_autoptr(Batch) run = batch_new(fixture->study, 1, request->differentiate);
        run->step = request->step;
        memcpy(run->design.values, request_design(request), request->designs * sizeof(double));
        memcpy(run->parameters.values, request_parameters(request) + row * request->parameters,
               request->parameters * sizeof(double));
        if (!model_fixture_run_here(fixture, run, error)) {
            return false;
        }
    }
    check_input(context,
                "a batch of %zu runs at one design. None of them does this alone, so look at what "
                "depends on batch->count or on earlier runs",
                request->count);
    return true;
}
