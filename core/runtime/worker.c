#include "runtime/worker.h"

#include "runtime/interrupt.h"

#include <sys/wait.h>

/* The study goes as text, because flags have changed it and its file may have too. */
static bool launch(Child *process, const Plugin *plugin, const Study *study, GError **error) {
    if (!child_start(process, (const char *[]){WORKER_COMMAND, NULL}, error)) {
        return false;
    }
    g_autofree char *text = document_to_text(study->document);
    char ready = 0;
    if (socket_send_text(process->socket, plugin->path) &&
        socket_send_text(process->socket, study->folder) &&
        socket_send_text(process->socket, text) && socket_receive(process->socket, &ready, 1)) {
        return true;
    }
    g_autofree char *ending = child_ending(child_stop(process));
    return interrupt_check(error) &&
           fault(error, BOED_FAILED, "a worker process of the model '%s' %s as it started",
                 plugin->common.name, ending);
}

static void copy_run(Reply *reply, const Request *request, size_t row, const Reply *single,
                     const Request *alone) {
    const size_t outputs = request->outputs;
    memcpy(reply_outputs(reply) + row * outputs, reply_outputs(single), outputs * sizeof(double));
    if (request->differentiate) {
        const size_t width = outputs * request->parameters;
        memcpy(reply_derivatives(reply, request) + row * width, reply_derivatives(single, alone),
               width * sizeof(double));
    }
    const RunOutcome *outcome = reply_outcomes(single, alone);
    const char *message = reply_message(single, alone, 0);
    reply_outcomes(reply, request)[row] =
        (RunOutcome){.seconds = outcome->seconds, .status = outcome->status};
    if (message) {
        reply_fail_run(reply, request, row, (RunStatus)outcome->status, message);
    }
    reply->seconds += single->seconds;
}

/* Finds which of a batch's runs ended the process, so that the others do not fail with it. */
static bool perform_singly(Child *process, const Plugin *plugin, const Study *study,
                           const Request *request, Reply *reply, GError **error) {
    Request header = *request;
    header.count = 1;
    header.series = 0;
    g_autofree Request *alone = g_memdup2(request, request_size(&header));
    g_autofree Reply *single = g_malloc0(reply_size(&header));
    *alone = header;
    for (size_t row = 0; row < request->count; row++) {
        memcpy(request_design(alone), request_design_of(request, row),
               header.designs * sizeof(double));
        memcpy(request_parameters(alone), request_parameters(request) + row * header.parameters,
               header.parameters * sizeof(double));
        if (!worker_perform(process, plugin, study, alone, single, error)) {
            return false;
        }
        if (single->status != BOED_OK) {
            return fault(error, single->status, "%s", single->error);
        }
        copy_run(reply, request, row, single, alone);
    }
    return true;
}

bool worker_perform(Child *process, const Plugin *plugin, const Study *study,
                    const Request *request, Reply *reply, GError **error) {
    if (!process->pid && !launch(process, plugin, study, error)) {
        return false;
    }
    if (socket_send(process->socket, request, request_size(request)) &&
        socket_receive(process->socket, reply, reply_size(request))) {
        return true;
    }
    const int status = child_stop(process);
    reply_reset(reply, request);
    if (!interrupt_check(error)) {
        return false;
    }
    if (request->count > 1) {
        return perform_singly(process, plugin, study, request, reply, error);
    }
    g_autofree char *ending = child_ending(status);
    g_autofree char *message = g_strconcat("the model ", ending, NULL);
    reply_fail_run(reply, request, 0, WIFSIGNALED(status) ? RUN_LOST : RUN_FAILED, message);
    return true;
}
