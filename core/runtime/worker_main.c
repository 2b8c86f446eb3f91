#include "runtime/worker_main.h"

#include "runtime/model.h"
#include "runtime/task.h"

#include <signal.h>
#include <sys/prctl.h>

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
    /* Of [study], whose paths may not hold here, only the sweep concerns the model. */
    const Entry *entry = document_find(document, "study", "sweep");
    g_autofree char *sweep = entry ? g_strdup(entry->value) : NULL;
    document_remove(document, "study", NULL);
    if (sweep) {
        document_set(document, "study", "sweep", sweep, "the study");
    }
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

int worker_main(void) {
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
