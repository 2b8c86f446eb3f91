#include "handshake.h"

#include "quote.h"

#include <math.h>

/* /Info runs no model, so even without a timeout a silent server is soon given up. */
static const double INFO_SECONDS = 15;
/* A server's first answers may be slower than a quick model's runs. */
static const double LEAST_SECONDS = 2;

static const Response *ask(const boed_host *host, Server *server, const char *path,
                           const json_t *request) {
    const double timeout = host->number(host, "timeout");
    const double usual = request ? NAN : INFO_SECONDS;
    return server_ask(server, path, request, isnan(timeout) ? usual : fmax(timeout, LEAST_SECONDS));
}

void response_describe(const Response *response, GString *message) {
    const json_t *error = json_object_get(response->body, "error");
    const char *type = json_string_value(json_object_get(error, "type"));
    const char *words = json_string_value(json_object_get(error, "message"));
    if (!words && response->exception) {
        words = response->exception;
        type = "an exception";
    }
    if (response->delivery != REPLIED) {
        g_string_append_printf(message, "gave no answer (%s)", response->text);
    } else if (response_is_busy(response)) {
        g_string_append_printf(message,
                               "is busy (HTTP status %ld) for longer than boed waits. Try "
                               "again later, or with fewer connections",
                               response->status);
    } else if (words) {
        g_autoptr(GString) text = g_string_new(words);
        g_autofree char *heading = g_strdup_printf("Its words (%.40s):", type ? type : "no type");
        g_string_append(message, "reported an error.");
        quote_ending(message, heading, text, 5);
    } else {
        g_string_append_printf(message, "answered with HTTP status %ld and ", response->status);
        quote_line(message, response->text);
        g_string_append(message, response->status == 500 ? "; the cause should be in its log" : "");
    }
}

static boed_status refuse_response(const boed_host *host, const char *path,
                                   const Response *response) {
    if (response->delivery == INTERRUPTED) {
        return BOED_CANCELLED;
    }
    const char *url = host->text(host, "url");
    if (response->delivery == UNREACHABLE) {
        return boed_refuse(host, "url", "cannot reach %s (%s). Start the server, or correct url",
                           url, response->text);
    }
    g_autoptr(GString) message = g_string_new(NULL);
    response_describe(response, message);
    return boed_refuse(host, "url", "asked for UM-Bridge's %s, the server at %s %s", path, url,
                       message->str);
}

static boed_status choose_model(Handshake *self, const boed_host *host, const json_t *models) {
    const size_t count = json_array_size(models);
    g_autofree const char **names = g_new0(const char *, count + 1);
    for (size_t i = 0; i < count; i++) {
        const char *name = json_string_value(json_array_get(models, i));
        names[i] = name ? name : "";
    }
    const char *wanted = host->text(host, "name");
    if (wanted ? g_strv_contains(names, wanted) : count == 1) {
        self->name = g_strdup(wanted ? wanted : names[0]);
        return BOED_OK;
    }
    g_autofree char *list = g_strjoinv(", ", (char **)names);
    if (wanted) {
        return boed_refuse(host, "name", "the server has no model '%s'; it has: %s", wanted, list);
    }
    return boed_refuse(host, "url", "add 'name = ...' to choose among the server's models: %s",
                       list);
}

static boed_status read_info(Handshake *self, const boed_host *host, Server *server) {
    const Response *response = ask(host, server, "/Info", NULL);
    const json_t *version = json_object_get(response->body, "protocolVersion");
    const json_t *models = json_object_get(response->body, "models");
    if (!json_is_number(version) || !json_is_array(models)) {
        return refuse_response(host, "/Info", response);
    }
    if (json_number_value(version) != 1) {
        return boed_refuse(host, "url", "the server speaks UM-Bridge %g, and boed speaks 1.0",
                           json_number_value(version));
    }
    return choose_model(self, host, models);
}

static boed_status check_support(const Handshake *self, const boed_host *host, Server *server) {
    g_autoptr(json_t) request = json_pack("{ss}", "name", self->name);
    const Response *response = ask(host, server, "/ModelInfo", request);
    const json_t *support = json_object_get(response->body, "support");
    if (!json_is_object(support)) {
        return refuse_response(host, "/ModelInfo", response);
    }
    if (!json_is_true(json_object_get(support, "Evaluate"))) {
        return boed_refuse(host, "name",
                           "the server's model '%s' does not support Evaluate; in Python, its "
                           "supports_evaluate must return True",
                           self->name);
    }
    return BOED_OK;
}

/* One side of the model: its inputs or its outputs. */
typedef struct {
    const char *path, *member, *verb, *sections;
    size_t total;
} Side;

static boed_status read_sizes(const boed_host *host, Server *server, const json_t *request,
                              const Side *side, GArray *sizes) {
    const Response *response = ask(host, server, side->path, request);
    const json_t *list = json_object_get(response->body, side->member);
    g_autoptr(GString) shape = g_string_new(NULL);
    size_t total = 0;
    if (!json_is_array(list)) {
        return refuse_response(host, side->path, response);
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        const double value = json_number_value(entry);
        if (!json_is_number(entry) || value < 0 || value > G_MAXINT || value != floor(value)) {
            return refuse_response(host, side->path, response);
        }
        const size_t size = (size_t)value;
        g_array_append_val(sizes, size);
        g_string_append_printf(shape, "%s%zu", i ? ", " : "", size);
        total += size;
    }
    if (total != side->total) {
        return boed_refuse(host, "url",
                           "the server's model %s %zu number%s, in vectors of sizes [%s], but the "
                           "study has %zu in %s",
                           side->verb, total, total == 1 ? "" : "s", shape->str, side->total,
                           side->sections);
    }
    return BOED_OK;
}

boed_status handshake_open(Handshake *self, const boed_setup *setup, Server *server,
                           json_t *config) {
    const boed_host *host = setup->host;
    handshake_clear(self);
    self->input_sizes = g_array_new(FALSE, FALSE, sizeof(size_t));
    boed_status status = read_info(self, host, server);
    if (status != BOED_OK || (status = check_support(self, host, server)) != BOED_OK) {
        return status;
    }
    const Side inputs = {"/InputSizes", "inputSizes", "takes", "[parameters] and [design]",
                         setup->parameters + setup->designs};
    const Side outputs = {"/OutputSizes", "outputSizes", "gives", "[outputs]", setup->outputs};
    g_autoptr(GArray) output_sizes = g_array_new(FALSE, FALSE, sizeof(size_t));
    g_autoptr(json_t) request = json_pack("{sssO}", "name", self->name, "config", config);
    status = read_sizes(host, server, request, &inputs, self->input_sizes);
    return status == BOED_OK ? read_sizes(host, server, request, &outputs, output_sizes) : status;
}

void handshake_clear(Handshake *self) {
    g_clear_pointer(&self->name, g_free);
    g_clear_pointer(&self->input_sizes, g_array_unref);
}
