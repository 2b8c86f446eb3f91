#include "line_exchange.h"

#include "idle.h"
#include "numbers.h"

#include <math.h>
#include <unistd.h>

enum { KEPT_CHATTER = 4096, IDLE_LOOKS = 3 };

/* How long to wait: for the exit of a program whose input was closed; for a second line after the
 * first answer; and for numbers after text, from a program that has never given any. */
static const double EXIT_SECONDS = 1, SETTLE_SECONDS = 0.25, DOUBT_SECONDS = 5;

void line_exchange_init(LineExchange *self, const boed_setup *setup) {
    *self = (LineExchange){.setup = setup,
                           .timeout = setup->host->number(setup->host, "timeout"),
                           .request = g_string_new(NULL),
                           .answer = g_string_new(NULL),
                           .values = g_new(double, setup->outputs),
                           .other_text = g_string_new(NULL)};
    process_init(&self->process);
}

void line_exchange_clear(LineExchange *self) {
    g_string_free(self->request, TRUE);
    g_string_free(self->answer, TRUE);
    g_string_free(self->other_text, TRUE);
    g_free(self->values);
}

static bool take_line(LineExchange *self, const char *line) {
    /* A row of asterisks may be an overflow or a banner's border, so what follows must decide. */
    const bool is_rule = line[strspn(line, "* \t")] == '\0';
    const size_t count = is_rule ? 0 : numbers_read(line, self->values, self->setup->outputs);
    if (count > 0) {
        self->count = count;
        g_string_assign(self->answer, line);
    } else if (*line) {
        if (self->other_text->len > 2 * KEPT_CHATTER) {
            g_string_erase(self->other_text, 0, (gssize)(self->other_text->len - KEPT_CHATTER));
        }
        g_string_append_printf(self->other_text, "%s\n", line);
    }
    return count > 0;
}

/* Consumes the complete lines printed so far, and counts those that are all numbers. */
static size_t take_lines(LineExchange *self) {
    GString *printed = self->process.printed;
    if (self->process.exited && printed->len > 0) {
        g_string_append_c(printed, '\n');
    }
    size_t found = 0;
    size_t start = 0;
    for (size_t i = 0; i < printed->len; i++) {
        if (printed->str[i] == '\0') {
            printed->str[i] = '?';
        } else if (printed->str[i] == '\n' || printed->str[i] == '\r') {
            printed->str[i] = '\0';
            found += take_line(self, printed->str + start);
            start = i + 1;
        }
    }
    g_string_erase(printed, 0, (gssize)start);
    return found;
}

/* Were the first line of numbers part of a banner, every answer would go to the wrong run. */
static bool has_more_to_say(LineExchange *self) {
    Process *process = &self->process;
    const double deadline = seconds_now() + SETTLE_SECONDS;
    for (bool done = false; !done;) {
        done = process->exited || seconds_now() > deadline || awaits_input(process->pid);
        process_wait(process, done ? 0 : 1, false);
        if (take_lines(self) > 0) {
            return true;
        }
    }
    return false;
}

/* Closing its input makes a program exit, and so flush. */
static Outcome explain_idleness(LineExchange *self) {
    process_close_input(&self->process);
    process_await_exit(&self->process, EXIT_SECONDS);
    return take_lines(self) > 0 ? WITHHELD : IDLE;
}

typedef struct {
    size_t sent;
    double began, heard; /* When the run started, and when the program last printed. */
    int pause;           /* In milliseconds. */
    int idle_looks;
} Wait;

static void send_more(LineExchange *self, Wait *wait) {
    const GString *request = self->request;
    if (wait->sent < request->len) {
        const ssize_t count =
            write(self->process.input, request->str + wait->sent, request->len - wait->sent);
        wait->sent += (size_t)MAX(count, 0);
    }
}

static Outcome judge_lines(LineExchange *self) {
    const size_t lines = take_lines(self);
    if (lines == 0) {
        return self->process.exited ? ENDED : WAITING;
    }
    if (self->count != self->setup->outputs) {
        return ANSWERED;
    }
    const bool surplus =
        lines > 1 || !self->has_read || (self->answers == 0 && has_more_to_say(self));
    return surplus ? SURPLUS : ANSWERED;
}

static Outcome judge_silence(LineExchange *self, Wait *wait) {
    wait->pause = MIN(2 * wait->pause, PROCESS_POLL_MILLISECONDS);
    wait->idle_looks = awaits_input(self->process.pid) ? wait->idle_looks + 1 : 0;
    if (wait->idle_looks == IDLE_LOOKS) {
        return explain_idleness(self);
    }
    /* Its text may have been meant as the answer. If it is only slow, it will still reply. */
    if (!self->has_answered && self->has_read && self->other_text->len > 0 &&
        seconds_now() - wait->heard > DOUBT_SECONDS) {
        process_close_input(&self->process);
    }
    return WAITING;
}

static Outcome attend(LineExchange *self, Wait *wait) {
    Process *process = &self->process;
    send_more(self, wait);
    const bool stirred = process_wait(process, wait->pause, wait->sent < self->request->len);
    const double now = seconds_now();
    const bool starting = self->answers == 0 && !self->has_read;
    self->has_read = self->has_read || process_unread_input(process) < wait->sent;
    if (starting && self->has_read) {
        wait->began = wait->heard = now;
    }
    if (stirred) {
        wait->heard = now;
        wait->idle_looks = 0;
    }
    const Outcome outcome = stirred ? judge_lines(self) : judge_silence(self, wait);
    if (outcome != WAITING) {
        return outcome;
    }
    if (now - wait->began > self->timeout + (starting ? START_UP_SECONDS : 0)) {
        return TIMED_OUT;
    }
    return self->setup->host->cancelled(self->setup->host) ? CANCELLED : WAITING;
}

Outcome line_exchange_ask(LineExchange *self) {
    self->has_read = false;
    process_wait(&self->process, 0, false);
    if (take_lines(self) > 0) {
        return SURPLUS;
    }
    if (self->answers > 0) {
        g_string_truncate(self->process.complained, 0);
    }
    g_string_truncate(self->other_text, 0);
    Wait wait = {.began = seconds_now(), .pause = 2};
    Outcome outcome = WAITING;
    while (outcome == WAITING) {
        outcome = attend(self, &wait);
    }
    if (outcome == ANSWERED) {
        self->answers++;
        self->has_answered = true;
    }
    return outcome;
}
