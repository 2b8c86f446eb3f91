#include "runtime/worker.h"

#include "runtime/interrupt.h"
#include "runtime/model.h"

#include <sys/prctl.h>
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
    if (single->explained == 0) {
        reply_fail_run(reply, request, row, reply_lost(single, alone)[0], single->message);
    }
    reply->seconds += single->seconds;
}

/* Finds which of a batch's runs ended the process, so that the others do not fail with it. */
static bool perform_singly(Child *process, const Plugin *plugin, const Study *study,
                           const Request *request, Reply *reply, GError **error) {
    Request header = *request;
    header.count = 1;
    g_autofree Request *alone = g_memdup2(request, request_size(&header));
    g_autofree Reply *single = g_malloc0(reply_size(&header));
    *alone = header;
    for (size_t row = 0; row < request->count; row++) {
        memcpy(request_parameters(alone), request_parameters(request) + row * header.parameters,
               header.parameters * sizeof(double));
        if (!worker_perform(process, plugin, study, alone, single, error)) {
            return false;
        }
        if (single->status != BOED_OK) {
            return fault(error, single->status, "%s", single->message);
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
    reply_fail_run(reply, request, 0, WIFSIGNALED(status), message);
    return true;
}

static bool answer(Model *model) {
    Request header;
    if (!socket_receive(CHILD_SOCKET, &header, sizeof header)) {
        return false;
    }
    g_autofree Request *request = g_malloc(request_size(&header));
    g_autofree Reply *reply = g_malloc0(reply_size(&header));
    *request = header;
    const boed_task task = {request, request_size(&header), reply, reply_size(&header)};
    if (!socket_receive(CHILD_SOCKET, request + 1, task.request_size - sizeof header)) {
        return false;
    }
    model->runner.run(&model->runner, 0, &task);
    return socket_send(CHILD_SOCKET, reply, task.reply_size);
}

static bool serve(const char *path, const char *folder, const char *text, GError **error) {
    g_autoptr(Plugin) plugin = plugin_load(path, error);
    Document *document = plugin ? document_parse(text, "the study", error) : NULL;
    if (!document) {
        return false;
    }
    document_remove(document, "study", NULL);
    g_autoptr(Study) study = study_new(document, folder, error);
    g_autoptr(Model) model = study ? model_new(plugin, study, 1, error) : NULL;
    if (!model) {
        return false;
    }
    model->in_processes = false;
    for (bool open = socket_send(CHILD_SOCKET, "", 1); open;) {
        open = answer(model);
    }
    return true;
}

int worker_serve(void) {
    /* A run may last hours, and must not outlive a parent that was killed. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    g_autofree char *path = socket_receive_text(CHILD_SOCKET);
    g_autofree char *folder = socket_receive_text(CHILD_SOCKET);
    g_autofree char *text = socket_receive_text(CHILD_SOCKET);
    g_autoptr(GError) error = NULL;
    if (path && folder && text && serve(path, folder, text, &error)) {
        return 0;
    }
    if (error) {
        g_printerr("boed: %s\n", error->message);
    }
    return 1;
}
