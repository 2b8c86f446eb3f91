#include "check/harness/check_process.h"

#include "check/harness/checks.h"
#include "check/harness/reaper.h"
#include "runtime/child.h"
#include "runtime/interrupt.h"

#include <fcntl.h>
#include <malloc.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>

enum { POLL_MILLISECONDS = 50 };

/* A message is one of these letters, and then text. */
enum {
    INPUT = 'i',
    RUNS = 'r',
    ALLOWANCE = 'a',
    TEXT = 't',
    MEND = 'm',
    PRINTED = 'p',
    VERDICT = 'v',
    ENDED = 'e'
};

static void tell(char kind, const char *text) {
    g_autofree char *message = text ? g_strdup_printf("%c%s", kind, text) : NULL;
    if (message) {
        socket_send_text(CHILD_SOCKET, message);
    }
}

static void tell_number(char kind, int number) {
    g_autofree char *text = g_strdup_printf("%d", number);
    tell(kind, text);
}

static void announce(const CheckContext *context) {
    tell(INPUT, context->input);
    tell(RUNS, context->runs);
    if (context->allowance > 0) {
        tell_number(ALLOWANCE, (int)MIN(ceil(context->allowance), G_MAXINT));
    }
}

static int work(void) {
    g_autofree char *name = socket_receive_text(CHILD_SOCKET);
    g_autofree char *packed = socket_receive_text(CHILD_SOCKET);
    g_autofree char *runs = socket_receive_text(CHILD_SOCKET);
    if (!name || !packed || !runs) {
        return 1;
    }
    /* Freed and new memory then holds rubbish, so that a plugin which reads it is found out. */
    mallopt(M_PERTURB, 0x9b);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    g_autoptr(PluginUnderTest) tested = plugin_under_test_unpack(packed);
    g_auto(Outcome) outcome = *runs ? checks_run_singly(tested, runs, announce)
                                    : checks_run_one(tested, name, true, announce);
    tell(INPUT, outcome.input);
    tell(RUNS, outcome.runs);
    tell(TEXT, outcome.text);
    tell(MEND, outcome.mend);
    tell(PRINTED, outcome.printed);
    tell_number(VERDICT, (int)outcome.verdict);
    return 0;
}

int check_process_serve(void) {
    fcntl(CHILD_SOCKET, F_SETFD, FD_CLOEXEC);
    tell_number(ENDED, reaper_run(work));
    return 0;
}

typedef struct {
    Outcome *outcome;
    TimeLimit limit;
    size_t seconds; /* For the present input. */
    bool judged, ended;
    int wait_status;
} Messages;

static void replace(char **slot, const char *text) {
    g_free(*slot);
    *slot = g_strdup(text);
}

static void take_message(Messages *self, const char *message) {
    const char *text = message + 1;
    switch (message[0]) {
    case INPUT:
        replace(&self->outcome->input, text);
        replace(&self->outcome->runs, NULL);
        self->seconds = self->limit.seconds;
        break;
    case RUNS:
        replace(&self->outcome->runs, text);
        break;
    case ALLOWANCE:
        self->seconds += self->limit.heeds_study ? strtoul(text, NULL, 10) : 0;
        break;
    case TEXT:
        replace(&self->outcome->text, text);
        break;
    case PRINTED:
        replace(&self->outcome->printed, text);
        break;
    case MEND:
        self->outcome->mend = g_intern_string(text);
        break;
    case VERDICT:
        self->outcome->verdict = (Verdict)strtol(text, NULL, 10);
        self->judged = true;
        break;
    default:
        self->wait_status = (int)strtol(text, NULL, 10);
        self->ended = true;
    }
}

static bool wait_for_message(int socket, size_t seconds) {
    const gint64 deadline = g_get_monotonic_time() + (gint64)seconds * G_TIME_SPAN_SECOND;
    while (!interrupt_requested() && g_get_monotonic_time() < deadline) {
        if (poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, POLL_MILLISECONDS) > 0) {
            return true;
        }
    }
    return false;
}

static void listen_to(const Child *child, Messages *messages) {
    while (!messages->ended) {
        messages->outcome->timed_out = !wait_for_message(child->socket, messages->seconds);
        g_autofree char *message =
            messages->outcome->timed_out ? NULL : socket_receive_text(child->socket);
        if (!message) {
            return;
        }
        take_message(messages, message);
    }
}

static void explain_ending(const Messages *messages) {
    Outcome *outcome = messages->outcome;
    g_autofree char *ending = child_ending(messages->wait_status);
    g_free(outcome->text);
    outcome->verdict = VERDICT_FAIL;
    if (outcome->timed_out) {
        outcome->text = g_strdup_printf("it had not finished after %zu s", messages->seconds);
        outcome->mend = "If it is only slow, raise --timeout, or the study's timeout. If not, look "
                        "for a loop that never "
                        "ends, or a wait for input.";
        return;
    }
    outcome->text =
        g_strdup_printf("it %s%s", ending, messages->judged ? " as its process ended" : "");
    outcome->mend =
        WIFSIGNALED(messages->wait_status)
            ? "Build it with -g, and run this check alone under gdb --args or valgrind."
            : "Return an error instead of calling exit() or STOP. For one run that fails, a model "
              "gives NaN.";
}

/* With `runs`, it makes those one at a time instead of the check. */
static bool run(const PluginUnderTest *tested, const Check *check, const char *runs,
                TimeLimit limit, Outcome *outcome, GError **error) {
    Child child = {0};
    if (!child_start(&child, (const char *[]){CHECK_PROCESS_COMMAND, NULL}, error)) {
        return false;
    }
    g_autofree char *packed = plugin_under_test_pack(tested);
    Messages messages = {.outcome = outcome, .limit = limit, .seconds = limit.seconds};
    if (socket_send_text(child.socket, check->name) && socket_send_text(child.socket, packed) &&
        socket_send_text(child.socket, runs ? runs : "")) {
        listen_to(&child, &messages);
    }
    /* The reaper must never be killed outright: it has descendants to end first. */
    const int reaper_status = child_terminate(&child);
    messages.wait_status = messages.ended ? messages.wait_status : reaper_status;
    if (outcome->timed_out || messages.wait_status != 0 || !messages.judged) {
        explain_ending(&messages);
    }
    return interrupt_check(error);
}

bool check_process_run(const PluginUnderTest *tested, const Check *check, TimeLimit limit,
                       Outcome *outcome, GError **error) {
    if (!run(tested, check, NULL, limit, outcome, error)) {
        return false;
    }
    if (outcome->verdict != VERDICT_FAIL || !outcome->runs) {
        return true;
    }
    /* A batch does not show which of its runs ended it. */
    g_auto(Outcome) singly = {0};
    if (!run(tested, check, outcome->runs, limit, &singly, error)) {
        return false;
    }
    if (singly.input) {
        replace(&outcome->input, singly.input);
    }
    return true;
}
