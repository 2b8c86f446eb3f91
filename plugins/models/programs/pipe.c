#include "line_exchange.h"
#include "mistakes.h"
#include "numbers.h"
#include "program.h"
#include "quote.h"
#include "watch.h"

#include <math.h>
#include <pthread.h>
#include <sys/wait.h>
#include <sysexits.h>

static const boed_option options[] = {
    {.name = "run",
     .type = BOED_TEXT,
     .required = true,
     .help = "The program and its arguments; it starts in the study's folder"},
    TIMEOUT_OPTION,
    {.name = "files",
     .type = BOED_TEXT,
     .help = "Other files or folders that it reads, so that an edit is noticed"},
    WRITES_OPTION,
    USES_STEP_OPTION,
    {0},
};

static const char example[] =
    "# The program reads lines of: start rate minutes step. It answers each with: celsius.\n"
    "[model]\n"
    "use = pipe\n"
    "run = python3 -c 'import math, sys; [print(20 + (s - 20) * math.exp(-r * m), flush=True)"
    " for s, r, m, step in (map(float, line.split()) for line in sys.stdin)]'\n"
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

/* What the instances share. */
typedef struct {
    GArray *leaving; /* Of Process: those of destroyed instances. */
    Mistakes mistakes;
    atomic_int silences; /* Runs that were answered with text, or not at all. */
} Shared;

typedef struct {
    const boed_setup *setup;
    char **words;
    char *path; /* Of the program; NULL if there is none. */
    LineExchange exchange;
    Shared *shared;
} Pipe;

/* Each silence costs a restart, so after this many and nothing better the program is given up. */
enum { HOPELESS_SILENCES = 32 };

/* Linux starts no program that has a variable of over 128 KB. */
enum { LONGEST_VARIABLE = 120 << 10 };

/* How long a program has to tidy up once its input is closed. */
static const double LEAVING_SECONDS = 2;

static char **environment_for(const boed_setup *setup) {
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t i = 0; i < setup->parameters + setup->designs; i++) {
        g_string_append_printf(names, "%s ", program_input_name(setup, i));
    }
    g_string_append(names, "step");
    return names->len > LONGEST_VARIABLE
               ? g_environ_unsetenv(g_get_environ(), "BOED_INPUTS")
               : g_environ_setenv(g_get_environ(), "BOED_INPUTS", names->str, TRUE);
}

static boed_status create(const boed_setup *setup, void **instance) {
    Pipe *self = *instance = g_new0(Pipe, 1);
    self->setup = setup;
    self->shared = setup->first ? ((const Pipe *)setup->first)->shared : g_new0(Shared, 1);
    if (!setup->first) {
        self->shared->leaving = g_array_new(FALSE, FALSE, sizeof(Process));
    }
    line_exchange_init(&self->exchange, setup);
    g_auto(GStrv) files = NULL;
    boed_status status = program_words(setup->host, &self->words);
    if (status != BOED_OK || (status = program_files(setup, "files", &files)) != BOED_OK) {
        return status;
    }
    g_autoptr(Watch) watch = watch_new(setup);
    for (char **word = self->words; *word; word++) {
        watch_mentions(watch, *word, true);
        GString *filled = g_string_new(*word);
        g_string_replace(filled, STUDY_DIR, setup->folder, 0);
        g_free(*word);
        *word = g_string_free(filled, FALSE);
    }
    for (char **file = files; *file; file++) {
        watch_path(watch, *file);
    }
    self->path = program_find(setup, self->words[0]);
    if (self->path) {
        watch_path(watch, self->path);
    }
    return BOED_OK;
}

static void see_off(GArray *processes, const boed_host *host) {
    const double deadline = seconds_now() + (host->cancelled(host) ? 0 : LEAVING_SECONDS);
    for (size_t i = 0; i < processes->len; i++) {
        Process *process = &g_array_index(processes, Process, i);
        process_await_exit(process, deadline - seconds_now());
        process_clear(process);
    }
    g_array_unref(processes);
}

/* The first instance goes last and waits for all the programs, so that they exit side by side. */
static void destroy(void *instance) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    Pipe *self = instance;
    process_close_input(&self->exchange.process);
    pthread_mutex_lock(&lock);
    g_array_append_val(self->shared->leaving, self->exchange.process);
    pthread_mutex_unlock(&lock);
    if (!self->setup->first) {
        see_off(self->shared->leaving, self->setup->host);
        g_free(self->shared);
    }
    line_exchange_clear(&self->exchange);
    g_strfreev(self->words);
    g_free(self->path);
    g_free(self);
}

static void describe(void *instance, boed_traits *traits) {
    const boed_host *host = ((Pipe *)instance)->setup->host;
    if (host->number(host, "uses_step") == 1) {
        traits->flags |= BOED_USES_STEP;
    }
}

static boed_status start(void *instance) {
    Pipe *self = instance;
    self->exchange.process.environment = environment_for(self->setup);
    return self->path ? BOED_OK : program_refuse_missing(self->setup, self->words[0]);
}

static void write_request(Pipe *self, const boed_batch *batch, size_t row) {
    const size_t parameters = self->setup->parameters;
    GString *request = g_string_truncate(self->exchange.request, 0);
    for (size_t i = 0; i < parameters + self->setup->designs; i++) {
        numbers_append(request, i < parameters ? batch->parameters[row * parameters + i]
                                               : batch->design[i - parameters]);
        g_string_append_c(request, ' ');
    }
    g_string_append_printf(request, "%zu\n", batch->step);
}

static void add_last_words(const Pipe *self, GString *message) {
    const LineExchange *exchange = &self->exchange;
    quote_ending(message, "Its last text on standard output:", exchange->other_text, 2);
    quote_ending(message, "Its last words on standard error:", exchange->process.complained, 5);
    if (!exchange->has_answered && !self->shared->mistakes.has_worked) {
        g_string_append_printf(message,
                               "\nEach line that it is sent has %zu numbers: the parameters, the "
                               "design variables and the step.",
                               self->setup->parameters + self->setup->designs + 1);
        program_advise_on_shell(self->words, message);
    }
}

static void describe_silence(const Pipe *self, GString *message) {
    const LineExchange *exchange = &self->exchange;
    g_autofree char *text = last_line(exchange->other_text);
    if (*text) {
        g_string_append(message, "printed ");
        numbers_accept(self->setup, text, exchange->values,
                       numbers_read(text, exchange->values, self->setup->outputs), message);
        g_string_truncate(exchange->other_text, 0);
    } else {
        g_string_append(message, "gave no answer");
    }
    g_string_append(message, ". It must print a line of numbers for each line that it reads, with "
                             "nan for a run that fails");
}

static void describe_time_out(const LineExchange *exchange, GString *message) {
    if (exchange->has_read || exchange->answers > 0) {
        g_string_append_printf(message, "gave no answer within the timeout of %g s",
                               exchange->timeout);
    } else {
        g_string_append_printf(message, "had not read its standard input %g s after it started",
                               exchange->timeout + START_UP_SECONDS);
    }
    if (!exchange->has_answered) {
        g_string_append(message, ". Raise timeout, or see that it flushes after each line");
    }
}

/* Text such as "[1.5]" or "None" is a value in the wrong form; other text may explain a failure. */
static bool is_last_silence(Pipe *self) {
    Shared *shared = self->shared;
    g_autofree char *text = last_line(self->exchange.other_text);
    return g_regex_match_simple("^([\\w.]*[[({][-+\\d.,e\\s[\\]()]+|None)$", text, G_REGEX_RAW, 0)
               ? mistakes_add(&shared->mistakes)
               : !shared->mistakes.has_worked && ++shared->silences >= HOPELESS_SILENCES;
}

static boed_status refuse_study(const Pipe *self, const boed_host *host) {
    g_autoptr(GString) message = g_string_new("the program refuses this study.");
    quote_ending(message, "Its words:", self->exchange.process.complained, 5);
    return boed_refuse(host, "run", "%s", message->str);
}

/* Stops the program, and fails either this run or, if no run could work, the model. */
static boed_status give_up(Pipe *self, Outcome outcome, const boed_batch *batch, size_t row) {
    LineExchange *exchange = &self->exchange;
    const bool doubted = exchange->process.input < 0;
    const int status = process_stop(&exchange->process);
    g_autoptr(GString) message = g_string_new("the program ");
    bool hopeless =
        !exchange->has_answered && !exchange->has_read && !self->shared->mistakes.has_worked;
    bool lost = outcome == TIMED_OUT;
    if (hopeless && WIFEXITED(status) && WEXITSTATUS(status) == EX_CONFIG) {
        return refuse_study(self, batch->host);
    }
    if (outcome == WITHHELD) {
        return boed_fail(
            batch->host,
            "the program answered only when its input was closed. It must read one line at a "
            "time, and flush standard output after each answer: print(..., flush=True) in Python, "
            "fflush(stdout) in C, flush(6) in Fortran, flush(stdout()) in R. mawk needs -W "
            "interactive");
    }
    if (outcome == SURPLUS) {
        g_string_append(message, "printed a line of numbers too many, at or before ");
        quote_line(message, exchange->answer->str);
        g_string_append(message, ", so answers cannot be matched to runs. Print exactly one for "
                                 "each line read, and send any others to standard error");
        hopeless = true;
    } else if (outcome == TIMED_OUT) {
        describe_time_out(exchange, message);
    } else if (outcome == IDLE || (doubted && status == 0)) {
        hopeless = (outcome != IDLE && !self->shared->mistakes.has_worked) || is_last_silence(self);
        describe_silence(self, message);
    } else {
        lost = process_describe_end(status, message);
        g_string_append(message, hopeless ? " before it read any input" : " and gave no answer");
        const bool is_mistake = mistake_is_shown(status, exchange->process.complained->str);
        hopeless = !lost && (hopeless || (is_mistake && mistakes_add(&self->shared->mistakes)));
    }
    g_string_append_c(message, '.');
    add_last_words(self, message);
    if (hopeless) {
        return boed_fail(batch->host, "%s", message->str);
    }
    batch->fail_run(batch, row, lost, message->str);
    return BOED_OK;
}

static boed_status take_answer(Pipe *self, const boed_batch *batch, size_t row) {
    LineExchange *exchange = &self->exchange;
    const size_t outputs = self->setup->outputs;
    g_autoptr(GString) message = g_string_new("the program printed ");
    if (numbers_accept(self->setup, exchange->answer->str, exchange->values, exchange->count,
                       message)) {
        memcpy(batch->outputs + row * outputs, exchange->values, outputs * sizeof(double));
        self->shared->mistakes.has_worked = true;
    } else {
        add_last_words(self, message);
        batch->fail_run(batch, row, false, message->str);
    }
    /* The rest of a miscounted answer may be on its way, and must not go to the next run. */
    if (exchange->count != outputs || exchange->process.input < 0) {
        process_stop(&exchange->process);
    }
    const bool is_misfit = exchange->count != outputs && isfinite(exchange->values[0]);
    return is_misfit && mistakes_add(&self->shared->mistakes)
               ? boed_fail(batch->host, "%s", message->str)
               : BOED_OK;
}

static boed_status run(Pipe *self, const boed_batch *batch, size_t row) {
    LineExchange *exchange = &self->exchange;
    if (!exchange->process.pid) {
        exchange->answers = 0;
        const int error =
            process_start(&exchange->process, self->path, self->words, self->setup->folder, NULL);
        if (error) {
            return program_refuse_start(batch->host, self->words[0], error);
        }
    }
    const Outcome outcome = line_exchange_ask(exchange);
    if (outcome == ANSWERED) {
        return take_answer(self, batch, row);
    }
    if (outcome == CANCELLED) {
        process_stop(&exchange->process);
        return BOED_CANCELLED;
    }
    /* It ended after its last answer, so this run is not to blame. */
    if (outcome == ENDED && exchange->answers > 0 && !exchange->has_read) {
        process_stop(&exchange->process);
        return run(self, batch, row);
    }
    return give_up(self, outcome, batch, row);
}

static boed_status evaluate(void *instance, const boed_batch *batch) {
    boed_status status = BOED_OK;
    for (size_t row = 0; row < batch->count && status == BOED_OK; row++) {
        write_request(instance, batch, row);
        status = batch->host->cancelled(batch->host) ? BOED_CANCELLED : run(instance, batch, row);
    }
    return status;
}

BOED_MODEL(.name = "pipe", .summary = "A script that stays running, and answers a line with a line",
           .options = options, .create = create, .destroy = destroy, .evaluate = evaluate,
           .example = example, .describe = describe, .start = start, .flags = BOED_EXTERNAL,
           .revision = "1", .neutral_options = "timeout files writes")
