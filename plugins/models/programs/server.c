#include "server.h"

#include <curl/curl.h>
#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <unistd.h>

enum { LONGEST_BODY = 16 << 20, POLL_MILLISECONDS = 50, CONNECT_SECONDS = 10 };

/* In seconds. A server that says when to come back is trusted for longer than one that does not. */
static const double FIRST_PAUSE = 0.05, LONGEST_PAUSE = 10, PATIENCE = 120, PROMISED_PATIENCE = 900;

struct Server {
    const boed_host *host;
    char *url;
    CURL *transfer;
    CURLM *driver; /* Unlike curl_easy_perform, it lets Ctrl-C be noticed at once. */
    struct curl_slist *headers;
    GArray *sockets; /* Those that are open. */
    GString *received;
    char *exception;
    char problem[CURL_ERROR_SIZE];
    Response response;
};

static size_t receive(char *bytes, size_t size, size_t count, void *received) {
    GString *text = received;
    g_string_append_len(text, bytes, (gssize)(size * count));
    return text->len > LONGEST_BODY ? 0 : size * count;
}

static int note_socket(void *server, curl_socket_t socket, curlsocktype purpose) {
    (void)purpose;
    g_array_append_val(((Server *)server)->sockets, socket);
    return CURL_SOCKOPT_OK;
}

static int close_socket(void *server, curl_socket_t socket) {
    GArray *sockets = ((Server *)server)->sockets;
    for (guint i = sockets->len; i-- > 0;) {
        if (g_array_index(sockets, curl_socket_t, i) == socket) {
            g_array_remove_index(sockets, i);
        }
    }
    return close(socket);
}

/* UM-Bridge's C++ server holds the body back until the headers are acknowledged, which Linux delays
 * by up to 40 ms on a kept connection. */
static void acknowledge(const Server *self) {
    for (guint i = 0; i < self->sockets->len; i++) {
        setsockopt(g_array_index(self->sockets, curl_socket_t, i), IPPROTO_TCP, TCP_QUICKACK,
                   &(int){1}, sizeof(int));
    }
}

static size_t receive_header(char *bytes, size_t size, size_t count, void *server) {
    static const char EXCEPTION[] = "EXCEPTION_WHAT:";
    Server *self = server;
    g_autofree char *line = g_strstrip(g_strndup(bytes, size * count));
    if (!*line) {
        acknowledge(self);
    } else if (!self->exception && g_ascii_strncasecmp(line, EXCEPTION, strlen(EXCEPTION)) == 0) {
        self->exception = g_strchug(g_strdup(line + strlen(EXCEPTION)));
    }
    return size * count;
}

static void start_curl(void) {
    curl_global_init(CURL_GLOBAL_DEFAULT);
    json_object_seed(0);
}

static bool is_loopback(const char *name) {
    return g_ascii_strcasecmp(name, "localhost") == 0 || g_str_equal(name, "::1") ||
           (g_str_has_prefix(name, "127.") && g_hostname_is_ip_address(name));
}

static void configure(Server *self, const char *host_name) {
    CURL *transfer = self->transfer;
    self->headers = curl_slist_append(NULL, "Content-Type: application/json");
    self->headers = curl_slist_append(self->headers, "Expect:"); /* Saves a round trip. */
    curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, self->headers);
    curl_easy_setopt(transfer, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(transfer, CURLOPT_WRITEDATA, self->received);
    curl_easy_setopt(transfer, CURLOPT_HEADERFUNCTION, receive_header);
    curl_easy_setopt(transfer, CURLOPT_HEADERDATA, self);
    curl_easy_setopt(transfer, CURLOPT_SOCKOPTFUNCTION, note_socket);
    curl_easy_setopt(transfer, CURLOPT_SOCKOPTDATA, self);
    curl_easy_setopt(transfer, CURLOPT_CLOSESOCKETFUNCTION, close_socket);
    curl_easy_setopt(transfer, CURLOPT_CLOSESOCKETDATA, self);
    curl_easy_setopt(transfer, CURLOPT_ERRORBUFFER, self->problem);
    curl_easy_setopt(transfer, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(transfer, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(transfer, CURLOPT_TCP_KEEPALIVE, 1L); /* A run may be silent for hours. */
    /* To a proxy named in the environment, this address would mean its own machine. */
    if (is_loopback(host_name)) {
        curl_easy_setopt(transfer, CURLOPT_PROXY, "");
    }
}

Server *server_new(const boed_host *host, const char *url) {
    g_autoptr(GUri) parts = g_uri_parse(url, G_URI_FLAGS_NONE, NULL);
    const char *name = parts ? g_uri_get_host(parts) : NULL;
    if (!name || !*name ||
        !g_strv_contains((const char *[]){"http", "https", NULL}, g_uri_get_scheme(parts))) {
        return NULL;
    }
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_curl);
    Server *self = g_new(Server, 1);
    *self = (Server){.host = host,
                     .url = g_strndup(url, strlen(url) - (g_str_has_suffix(url, "/") ? 1 : 0)),
                     .transfer = curl_easy_init(),
                     .driver = curl_multi_init(),
                     .sockets = g_array_new(FALSE, FALSE, sizeof(curl_socket_t)),
                     .received = g_string_new(NULL)};
    configure(self, name);
    return self;
}

void server_free(Server *self) {
    if (!self) {
        return;
    }
    curl_easy_cleanup(self->transfer);
    curl_multi_cleanup(self->driver);
    curl_slist_free_all(self->headers);
    json_decref(self->response.body);
    g_string_free(self->received, TRUE);
    g_array_unref(self->sockets);
    g_free(self->exception);
    g_free(self->url);
    g_free(self);
}

/* Python's servers write nan, inf, -Infinity and None bare, which is not JSON. */
static json_t *parse_leniently(const char *text) {
    json_t *body = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
    if (body) {
        return body;
    }
    g_autoptr(GRegex) words = g_regex_new("(?<=[\\[,\\s])-?(nan|inf|infinity|none)(?=\\s*[\\],])",
                                          G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    g_autofree char *mended = g_regex_replace_literal(words, text, -1, 0, "null", 0, NULL);
    return mended ? json_loads(mended, JSON_DECODE_INT_AS_REAL, NULL) : NULL;
}

static CURLcode perform(Server *self) {
    CURLcode result = CURLE_FAILED_INIT;
    int running = 0;
    curl_multi_add_handle(self->driver, self->transfer);
    while (curl_multi_perform(self->driver, &running) == CURLM_OK && running > 0 &&
           !self->host->cancelled(self->host)) {
        curl_multi_poll(self->driver, NULL, 0, POLL_MILLISECONDS, NULL);
    }
    const CURLMsg *message = curl_multi_info_read(self->driver, &running);
    if (message) {
        result = message->data.result;
    }
    curl_multi_remove_handle(self->driver, self->transfer);
    return result;
}

static Delivery delivery_of(const Server *self, CURLcode result) {
    if (result == CURLE_OK) {
        return REPLIED;
    }
    long sent = 0;
    curl_easy_getinfo(self->transfer, CURLINFO_REQUEST_SIZE, &sent);
    if (self->host->cancelled(self->host)) {
        return INTERRUPTED;
    }
    if (sent == 0 || result == CURLE_COULDNT_CONNECT) {
        return UNREACHABLE;
    }
    return result == CURLE_OPERATION_TIMEDOUT ? TIMED_OUT : CUT_OFF;
}

static Response *ask_once(Server *self, const char *path, const json_t *request, double timeout) {
    g_autofree char *url = g_strconcat(self->url, path, NULL);
    char *body = request ? json_dumps(request, JSON_COMPACT) : NULL;
    curl_easy_setopt(self->transfer, CURLOPT_URL, url);
    curl_easy_setopt(self->transfer, CURLOPT_TIMEOUT_MS,
                     isnan(timeout) ? 0L : (long)ceil(1e3 * timeout));
    if (body) {
        curl_easy_setopt(self->transfer, CURLOPT_POSTFIELDS, body);
    } else {
        curl_easy_setopt(self->transfer, CURLOPT_HTTPGET, 1L);
    }
    g_string_truncate(self->received, 0);
    g_clear_pointer(&self->exception, g_free);
    const CURLcode result = perform(self);
    free(body);

    Response *response = &self->response;
    json_decref(response->body);
    *response = (Response){.delivery = delivery_of(self, result),
                           .text = *self->problem ? self->problem : curl_easy_strerror(result)};
    if (response->delivery == REPLIED) {
        curl_easy_getinfo(self->transfer, CURLINFO_RESPONSE_CODE, &response->status);
        response->text = self->received->str;
        response->exception = self->exception;
        response->body = parse_leniently(response->text);
    }
    return response;
}

bool response_is_busy(const Response *response) {
    return response->delivery == REPLIED && (response->status == 429 || response->status == 503);
}

bool server_pause(const Server *self, double seconds) {
    const gint64 end = g_get_monotonic_time() + (gint64)(seconds * G_USEC_PER_SEC);
    for (gint64 left = 0; (left = end - g_get_monotonic_time()) > 0;) {
        if (self->host->cancelled(self->host)) {
            return false;
        }
        g_usleep((gulong)MIN(left, POLL_MILLISECONDS * G_TIME_SPAN_MILLISECOND));
    }
    return true;
}

const Response *server_ask(Server *self, const char *path, const json_t *request, double timeout) {
    double pause = FIRST_PAUSE, waited = 0;
    Response *response = ask_once(self, path, request, timeout);
    while (response_is_busy(response)) {
        curl_off_t promised = 0;
        curl_easy_getinfo(self->transfer, CURLINFO_RETRY_AFTER, &promised);
        const double seconds = fmax(pause, (double)promised);
        waited += seconds;
        if (waited > (promised > 0 ? PROMISED_PATIENCE : PATIENCE)) {
            break;
        }
        if (!server_pause(self, seconds)) {
            response->delivery = INTERRUPTED;
            break;
        }
        pause = fmin(2 * pause, LONGEST_PAUSE);
        response = ask_once(self, path, request, timeout);
    }
    return response;
}
