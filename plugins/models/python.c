/* A function in the Python process that started boed. sdk/python/boed/_server.py has the other end.
 *
 * Each instance connects to the socket that BOED_PYTHON_SOCKET names. A message is its length in
 * bytes, as 64 bits, and then those bytes. The first has five texts with a zero byte between them:
 * the study's folder, the option `function`, and the names of the parameters, design variables and
 * outputs. Its answer is "1" or "0", for whether the function reads the step, and then its
 * revision. Each later message has doubles: the design, the step and each run's parameters. Its
 * answer has their outputs. */
#include <boed/model.h>

#include <errno.h>
#include <glib.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 50 };

static const boed_option options[] = {
    {.name = "function",
     .type = BOED_TEXT,
     .fallback = "",
     .help =
         "What to call the function; it tells apart the functions of studies that are compared"},
    {0}};

typedef struct {
    const boed_setup *setup;
    int socket; /* -1 unless Python started boed. */
    GByteArray *message;
    char description[128];
} Python;

static boed_status has_left(const Python *self) {
    const boed_host *host = self->setup->host;
    return host->cancelled(host) ? BOED_CANCELLED : boed_fail(host, "Python has stopped answering");
}

static void begin_message(Python *self) {
    g_byte_array_set_size(self->message, sizeof(uint64_t));
}

static void add_bytes(Python *self, const void *bytes, size_t count) {
    g_byte_array_append(self->message, bytes, (guint)count);
}

static bool send_message(Python *self) {
    const uint64_t length = self->message->len - sizeof length;
    memcpy(self->message->data, &length, sizeof length);
    for (size_t done = 0; done < self->message->len;) {
        const ssize_t sent =
            send(self->socket, self->message->data + done, self->message->len - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) {
            return false;
        }
        done += (size_t)MAX(sent, 0);
    }
    return true;
}

static bool receive(const Python *self, void *bytes, size_t count) {
    const boed_host *host = self->setup->host;
    for (size_t done = 0; done < count;) {
        if (poll(&(struct pollfd){.fd = self->socket, .events = POLLIN}, 1, POLL_MILLISECONDS) <=
            0) {
            if (host->cancelled(host)) {
                return false;
            }
            continue;
        }
        const ssize_t got = recv(self->socket, (char *)bytes + done, count - done, 0);
        if (got == 0 || (got < 0 && errno != EINTR)) {
            return false;
        }
        done += (size_t)MAX(got, 0);
    }
    return true;
}

/* Sends the message, and reads an answer of at most `room` bytes. */
static boed_status exchange(Python *self, void *answer, size_t room) {
    uint64_t length = 0;
    const bool answered = send_message(self) && receive(self, &length, sizeof length) &&
                          length <= room && receive(self, answer, length);
    return answered ? BOED_OK : has_left(self);
}

static void add_names(Python *self, const char *const *names, size_t count) {
    add_bytes(self, "", 1);
    for (size_t i = 0; i < count; i++) {
        add_bytes(self, names[i], strlen(names[i]));
        add_bytes(self, " ", 1);
    }
}

static boed_status introduce(Python *self) {
    const boed_setup *setup = self->setup;
    const char *function = setup->host->text(setup->host, "function");
    begin_message(self);
    add_bytes(self, setup->folder, strlen(setup->folder) + 1);
    add_bytes(self, function, strlen(function));
    add_names(self, setup->parameter_names, setup->parameters);
    add_names(self, setup->design_names, setup->designs);
    add_names(self, setup->output_names, setup->outputs);
    return exchange(self, self->description, sizeof self->description - 1);
}

static boed_status create(const boed_setup *setup, void **instance) {
    Python *self = *instance = g_new(Python, 1);
    *self = (Python){.setup = setup, .socket = -1, .message = g_byte_array_new()};
    const char *path = g_getenv("BOED_PYTHON_SOCKET");
    if (!path || !*path) {
        return BOED_OK;
    }
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    g_strlcpy(address.sun_path, path, sizeof address.sun_path);
    self->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (self->socket < 0 ||
        connect(self->socket, (const struct sockaddr *)&address, sizeof address) != 0) {
        return boed_fail(setup->host, "cannot reach Python: %s", g_strerror(errno));
    }
    return introduce(self);
}

static void destroy(void *instance) {
    Python *self = instance;
    if (self->socket >= 0) {
        close(self->socket);
    }
    g_byte_array_unref(self->message);
    g_free(self);
}

static void describe(void *instance, boed_traits *traits) {
    const Python *self = instance;
    traits->workers = 1;
    if (self->socket >= 0) {
        traits->flags |= BOED_CHANGES_UNSEEN | (self->description[0] == '1' ? BOED_USES_STEP : 0);
        traits->revision = self->description + 1;
    }
}

static boed_status start(void *instance) {
    const Python *self = instance;
    if (self->socket < 0) {
        return boed_refuse(
            self->setup->host, "use",
            "this study's model is a Python function, which only Python can run. Open it there "
            "with "
            "boed.Study(FILE, model=FUNCTION), or make the function a script with 'use = pipe'");
    }
    return BOED_OK;
}

static boed_status evaluate(void *instance, const boed_batch *batch) {
    Python *self = instance;
    const boed_setup *setup = self->setup;
    begin_message(self);
    add_bytes(self, batch->design, setup->designs * sizeof(double));
    add_bytes(self, &(double){(double)batch->step}, sizeof(double));
    add_bytes(self, batch->parameters, batch->count * setup->parameters * sizeof(double));
    return exchange(self, batch->outputs, batch->count * setup->outputs * sizeof(double));
}

BOED_MODEL(.name = "python", .summary = "A function, given to boed.Study in Python",
           .options = options, .create = create, .destroy = destroy, .evaluate = evaluate,
           .describe = describe, .start = start, .revision = "1", .neutral_options = "function")
