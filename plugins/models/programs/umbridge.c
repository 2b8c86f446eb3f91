#include "handshake.h"
#include "program.h"
#include "quote.h"

#include <math.h>
#include <stdatomic.h>

#define STEP "{step}"
#define QUEUE_ADVICE                                                                               \
    "If the server queues requests, as UM-Bridge's in Python does, the wait counts: set "          \
    "connections in [model] to the number of runs that it makes at once."

/* How long a server that has gone may take to come back, as after a restart. */
static const double RETURN_SECONDS = 3;
/* The pauses after gateway errors in a row, so that a short outage does not lose every run. */
static const double FIRST_PAUSE = 0.05, LONGEST_PAUSE = 2;

static const boed_option options[] = {
    {.name = "url",
     .type = BOED_TEXT,
     .required = true,
     .help = "The server's address, such as http://localhost:4242"},
    {.name = "name", .type = BOED_TEXT, .help = "Which of its models, if it has several"},
    {.name = "config",
     .type = BOED_TEXT,
     .fallback = "{}",
     .help = "A JSON object to send with each run; {step} is filled in"},
    TIMEOUT_OPTION,
    {.name = "connections",
     .type = BOED_INTEGER,
     .low = 1,
     .high = 4096,
     .help = "How many runs to ask for at once; as many as --threads without it"},
    USES_STEP_OPTION,
    {0},
};

static const char example[] = "# The server's model takes start, rate and minutes, in that order.\n"
                              "[model]\n"
                              "use = umbridge\n"
                              "url = http://localhost:4242\n"
                              "name = forward\n"
                              "\n"
                              "[parameters]\n"
                              "start = normal(85, 3)\n"
                              "rate = lognormal(log(0.05), 0.5)\n"
                              "\n"
                              "[design]\n"
                              "minutes = range(0, 90)\n"
                              "\n"
                              "[outputs]\n"
                              "celsius = normal(1)\n";

typedef struct {
    const boed_setup *setup;
    Server *server;
    Handshake handshake;   /* Only the first instance's is filled. */
    atomic_size_t started; /* Likewise: how many instances have. */
    double pause;
} Client;

static json_t *config_at(const boed_host *host, size_t step, json_error_t *error) {
    g_autoptr(GString) text = g_string_new(host->text(host, "config"));
    g_autofree char *number = g_strdup_printf("%zu", step);
    g_string_replace(text, STEP, number, 0);
    return json_loads(text->str, JSON_REJECT_DUPLICATES, error);
}

static boed_status create(const boed_setup *setup, void **instance) {
    const boed_host *host = setup->host;
    Client *self = *instance = g_new0(Client, 1);
    self->setup = setup;
    self->server = server_new(host, host->text(host, "url"));
    if (!self->server) {
        return boed_refuse(host, "url", "url must be like http://localhost:4242, not '%s'",
                           host->text(host, "url"));
    }
    json_error_t error;
    g_autoptr(json_t) config = config_at(host, 1, &error);
    if (!json_is_object(config)) {
        return boed_refuse(host, "config", "config must be a JSON object, like {\"level\": 2}%s%s",
                           config ? "" : ": ", config ? "" : error.text);
    }
    return BOED_OK;
}

static void destroy(void *instance) {
    Client *self = instance;
    server_free(self->server);
    handshake_clear(&self->handshake);
    g_free(self);
}

static void describe(void *instance, boed_traits *traits) {
    const boed_host *host = ((Client *)instance)->setup->host;
    if (host->number(host, "uses_step") == 1 || strstr(host->text(host, "config"), STEP)) {
        traits->flags |= BOED_USES_STEP;
    }
    if (host->text(host, "connections")) {
        traits->workers = (size_t)host->number(host, "connections");
    }
}

static Client *first_of(const Client *self) {
    return (Client *)(self->setup->first ? self->setup->first : self);
}

static boed_status start(void *instance) {
    Client *self = instance;
    g_autoptr(json_t) config = config_at(self->setup->host, 1, NULL);
    first_of(self)->started++;
    return self->setup->first ? BOED_OK
                              : handshake_open(&self->handshake, self->setup, self->server, config);
}

static json_t *input_vectors(const Client *self, const boed_batch *batch, size_t row) {
    const GArray *sizes = first_of(self)->handshake.input_sizes;
    const size_t parameters = self->setup->parameters;
    json_t *vectors = json_array();
    for (size_t i = 0, next = 0; i < sizes->len; i++) {
        json_t *vector = json_array();
        for (const size_t end = next + g_array_index(sizes, size_t, i); next < end; next++) {
            json_array_append_new(vector, json_real(next < parameters
                                                        ? batch->parameters[row * parameters + next]
                                                        : batch->design[next - parameters]));
        }
        json_array_append_new(vectors, vector);
    }
    return vectors;
}

static bool read_outputs(const boed_setup *setup, const Response *response, double *outputs,
                         GString *why) {
    const json_t *vectors = json_object_get(response->body, "output");
    if (response->status != 200 || !json_is_array(vectors)) {
        response_describe(response, why);
        return false;
    }
    size_t count = 0, numbers = 0;
    const char *missing = NULL;
    for (size_t i = 0; i < json_array_size(vectors); i++) {
        const json_t *vector = json_array_get(vectors, i);
        for (size_t j = 0; j < json_array_size(vector) && count++ < setup->outputs; j++) {
            const json_t *value = json_array_get(vector, j);
            outputs[count - 1] = json_is_number(value) ? json_number_value(value) : NAN;
            numbers += json_is_number(value);
            missing = missing || json_is_number(value) ? missing : setup->output_names[count - 1];
        }
    }
    if (count == setup->outputs && numbers > 0) {
        return true;
    }
    g_string_append(why, "answered ");
    quote_line(why, response->text);
    if (missing) {
        g_string_append_printf(why, ", so '%s' has no value", missing);
    } else {
        g_string_append_printf(why, ", but [outputs] has %zu", setup->outputs);
    }
    return false;
}

static const Response *ask_patiently(Client *self, const json_t *request) {
    const boed_host *host = self->setup->host;
    const double deadline = seconds_now() + RETURN_SECONDS;
    for (;;) {
        const Response *response =
            server_ask(self->server, "/Evaluate", request, host->number(host, "timeout"));
        if (response->delivery != UNREACHABLE || seconds_now() > deadline) {
            return response;
        }
        g_usleep(PROCESS_POLL_MILLISECONDS * G_TIME_SPAN_MILLISECOND);
    }
}

/* These come from a gateway or a load balancer, and say nothing of the parameters. When its job
 * dies, UM-Bridge's balancer answers 500 with no words, or with those of its own client. */
static bool is_outage(const Response *response) {
    if (response->status != 500) {
        return response->status == 408 || response->status >= 502;
    }
    return response->exception ? strstr(response->exception, "failed with error type") != NULL
                               : !response->text[strspn(response->text, " \t\r\n")];
}

static bool rejects_any_run(const Response *response) {
    const char *type =
        json_string_value(json_object_get(json_object_get(response->body, "error"), "type"));
    return g_strcmp0(type, "ModelNotFound") == 0 || g_strcmp0(type, "UnsupportedFeature") == 0 ||
           (response->status > 400 && response->status <= 405 && !type);
}

static boed_status run(Client *self, json_t *config, const boed_batch *batch, size_t row) {
    const boed_host *host = batch->host;
    g_autoptr(json_t) request =
        json_pack("{sssosO}", "name", first_of(self)->handshake.name, "input",
                  input_vectors(self, batch, row), "config", config);
    const Response *response = ask_patiently(self, request);
    if (response->delivery == INTERRUPTED) {
        return BOED_CANCELLED;
    }
    if (response->delivery == UNREACHABLE) {
        return boed_fail(host, "the server at %s has gone (%s). See its log, and start it again",
                         host->text(host, "url"), response->text);
    }
    g_autoptr(GString) message = g_string_new("the server ");
    if (read_outputs(self->setup, response, batch->outputs + row * self->setup->outputs, message)) {
        self->pause = 0;
        return BOED_OK;
    }
    if (rejects_any_run(response) || response_is_busy(response)) {
        return boed_fail(host, "%s", message->str);
    }
    if (response->delivery == TIMED_OUT && first_of(self)->started > 1) {
        boed_warn(host, "queue", "A run timed out. " QUEUE_ADVICE);
        g_string_append(message, ". " QUEUE_ADVICE);
    }
    const bool outage = response->delivery == REPLIED && is_outage(response);
    batch->fail_run(batch, row, outage || response->delivery != REPLIED, message->str);
    self->pause = outage ? fmin(fmax(2 * self->pause, FIRST_PAUSE), LONGEST_PAUSE) : 0;
    return server_pause(self->server, self->pause) ? BOED_OK : BOED_CANCELLED;
}

static boed_status evaluate(void *instance, const boed_batch *batch) {
    g_autoptr(json_t) config = config_at(batch->host, batch->step, NULL);
    boed_status status = BOED_OK;
    for (size_t row = 0; row < batch->count && status == BOED_OK; row++) {
        status = run(instance, config, batch, row);
    }
    return status;
}

BOED_MODEL(.name = "umbridge", .summary = "A model served over HTTP by UM-Bridge",
           .options = options, .create = create, .destroy = destroy, .evaluate = evaluate,
           .example = example, .describe = describe, .start = start, .flags = BOED_EXTERNAL,
           .revision = "1", .neutral_options = "timeout connections")
