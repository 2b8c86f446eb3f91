#include "invocation.h"
#include "mistakes.h"
#include "numbers.h"
#include "program.h"
#include "quote.h"
#include "scratch.h"

#include <errno.h>
#include <pthread.h>

static const boed_option options[] = {
    {.name = "run",
     .type = BOED_TEXT,
     .required = true,
     .help = "The program and its arguments; {NAME}, {step} and {study_dir} are filled in"},
    {.name = "template",
     .type = BOED_TEXT,
     .help = "Files to fill in likewise, and write in each run's folder"},
    {.name = "files",
     .type = BOED_TEXT,
     .help = "Files or folders that it only reads, to link into each run's folder"},
    {.name = "stdin", .type = BOED_TEXT, .help = "One of those files, to be its standard input"},
    {.name = "output",
     .type = BOED_TEXT,
     .help = "The file whose last line holds the outputs; standard output without it"},
    WRITES_OPTION,
    TIMEOUT_OPTION,
    USES_STEP_OPTION,
    {0},
};

static const char example[] =
    "# The program is started for each run. The last line that it prints holds the outputs.\n"
    "[model]\n"
    "use = command\n"
    "run = awk 'BEGIN { printf \"%.17g\", 20 + ({start} - 20) * exp(-{rate} * {minutes}) }'\n"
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
    pthread_mutex_t lock;
    char *kept; /* The folder of the first run that failed, or NULL. */
    Mistakes mistakes;
} Shared;

typedef struct {
    const boed_setup *setup;
    Invocation invocation;
    Process process;
    double *values; /* The parameters, the design variables and the step. */
    Shared *shared;
} Command;

static boed_status create(const boed_setup *setup, void **instance) {
    Command *self = *instance = g_new0(Command, 1);
    self->setup = setup;
    self->values = g_new(double, setup->parameters + setup->designs + 1);
    self->shared = setup->first
                       ? ((const Command *)setup->first)->shared
                       : g_memdup2(&(Shared){.lock = PTHREAD_MUTEX_INITIALIZER}, sizeof(Shared));
    process_init(&self->process);
    return invocation_init(&self->invocation, setup);
}

static void destroy(void *instance) {
    Command *self = instance;
    const boed_host *host = self->setup->host;
    if (!self->setup->first) {
        /* After Ctrl-C nothing would say where it is. */
        if (self->shared->kept && host->cancelled(host)) {
            scratch_remove(self->shared->kept);
        }
        g_free(self->shared->kept);
        g_free(self->shared);
    }
    process_clear(&self->process);
    invocation_clear(&self->invocation);
    g_free(self->values);
    g_free(self);
}

static void describe(void *instance, boed_traits *traits) {
    const Command *self = instance;
    const boed_setup *setup = self->setup;
    if (setup->host->number(setup->host, "uses_step") == 1 ||
        invocation_uses(&self->invocation, setup->parameters + setup->designs, 1)) {
        traits->flags |= BOED_USES_STEP;
    }
}

static boed_status start(void *instance) {
    const Command *self = instance;
    const boed_setup *setup = self->setup;
    if (!self->invocation.program) {
        return program_refuse_missing(setup, self->invocation.words[0]);
    }
    if (!invocation_uses(&self->invocation, 0, setup->parameters)) {
        boed_warn(setup->host, "unused",
                  "The program is told no parameter. Write {%s} and the like in 'run', or in a "
                  "file named by 'template'.",
                  setup->parameter_names[0]);
    }
    return BOED_OK;
}

/* Adds what is needed to repeat the run by hand. */
static void leave_notes(const Command *self, const char *folder) {
    g_auto(GStrv) words = invocation_words(&self->invocation, self->values);
    g_autoptr(GString) line = g_string_new(NULL);
    for (char **word = words; *word; word++) {
        g_autofree char *quoted = g_shell_quote(*word);
        g_string_append_printf(line, "%s ", quoted);
    }
    g_autofree char *input = invocation_input(&self->invocation, folder);
    g_autofree char *quoted = g_shell_quote(input);
    g_string_append_printf(line, "<%s\n", quoted);
    scratch_write(folder, "boed-command.sh", line->str, 0600);
    scratch_write(folder, "boed-stdout.txt", self->process.printed->str, 0600);
    scratch_write(folder, "boed-stderr.txt", self->process.complained->str, 0600);
}

/* Every message names the kept folder, since the host shows one message, and not always the
 * earliest. Returns whether it is this run's. */
static bool keep_first(Command *self, const char *folder, GString *message) {
    Shared *shared = self->shared;
    pthread_mutex_lock(&shared->lock);
    const bool is_first = folder && !shared->kept;
    if (is_first) {
        shared->kept = g_strdup(folder);
        leave_notes(self, folder);
    }
    if (shared->kept) {
        g_string_append_printf(message, "\n%s folder is kept: %s",
                               is_first ? "Its" : "Another failed run's", shared->kept);
    }
    pthread_mutex_unlock(&shared->lock);
    return is_first;
}

static bool read_outputs(Command *self, const char *folder, double *outputs, GString *why) {
    const char *name = self->setup->host->text(self->setup->host, "output");
    g_autoptr(GString) file = g_string_new(NULL);
    if (name && !scratch_read_ending(folder, name, file)) {
        g_string_append_printf(why, "left no readable file '%s'", name);
        return false;
    }
    g_autofree char *line = last_line(name ? file : self->process.printed);
    if (!*line) {
        g_string_append(why, name ? "left its output file empty"
                                  : "printed nothing; if it writes a file, name that as 'output'");
        return false;
    }
    g_string_append(why, name ? "ended its output file with " : "ended its output with ");
    const size_t count = numbers_read(line, outputs, self->setup->outputs);
    return numbers_accept(self->setup, line, outputs, count, why);
}

/* Sets `keep` if the folder is to be kept. */
static boed_status conclude(Command *self, const char *folder, const boed_batch *batch, size_t row,
                            bool *keep) {
    const boed_host *host = batch->host;
    const bool timed_out = !self->process.exited;
    const int status = process_stop(&self->process);
    g_autoptr(GString) message = g_string_new("the program ");
    bool lost = timed_out;
    if (timed_out) {
        g_string_append_printf(message, "did not finish within the timeout of %g s",
                               host->number(host, "timeout"));
    } else if (status != 0) {
        lost = process_describe_end(status, message);
    } else if (read_outputs(self, folder, batch->outputs + row * self->setup->outputs, message)) {
        self->shared->mistakes.has_worked = true;
        return BOED_OK;
    }
    g_string_append_c(message, '.');
    *keep = keep_first(self, timed_out ? NULL : folder, message);
    if (*keep && lost) { /* If the second try works, this run's message is never shown. */
        boed_warn(host, "kept", "The folder of a run that was killed is kept: %s", folder);
    }
    if (timed_out || status != 0 || host->text(host, "output")) {
        quote_ending(message, "Its last text on standard output:", self->process.printed, 2);
    }
    quote_ending(message, "Its last words on standard error:", self->process.complained, 5);
    if (!self->shared->mistakes.has_worked) {
        invocation_advise(&self->invocation, message);
    }
    if (!lost && mistake_is_shown(status, self->process.complained->str) &&
        mistakes_add(&self->shared->mistakes)) {
        return boed_fail(host, "%s", message->str);
    }
    batch->fail_run(batch, row, lost, message->str);
    return BOED_OK;
}

/* Leaves the process to be stopped. It has not exited if its time ran out. */
static boed_status execute(Command *self, const char *folder) {
    const boed_host *host = self->setup->host;
    g_auto(GStrv) words = invocation_words(&self->invocation, self->values);
    g_autofree char *input = invocation_input(&self->invocation, folder);
    const int error = process_start(&self->process, self->invocation.program, words, folder, input);
    if (error) {
        return program_refuse_start(host, self->invocation.words[0], error);
    }
    const double deadline = seconds_now() + host->number(host, "timeout");
    while (!self->process.exited && !host->cancelled(host) && !(seconds_now() > deadline)) {
        process_wait(&self->process, PROCESS_POLL_MILLISECONDS, false);
    }
    return host->cancelled(host) ? BOED_CANCELLED : BOED_OK;
}

static boed_status run(Command *self, const boed_batch *batch, size_t row) {
    g_autofree char *folder = scratch_new();
    if (!folder) {
        return boed_fail(batch->host, "cannot make a folder in %s: %s. Set TMPDIR to another place",
                         scratch_parent(), g_strerror(errno));
    }
    boed_status status = invocation_write_files(&self->invocation, self->values, folder);
    status = status == BOED_OK ? execute(self, folder) : status;
    bool keep = false;
    status = status == BOED_OK ? conclude(self, folder, batch, row, &keep) : status;
    process_stop(&self->process);
    if (!keep) {
        scratch_remove(folder);
    }
    return status;
}

static boed_status evaluate(void *instance, const boed_batch *batch) {
    Command *self = instance;
    const size_t parameters = self->setup->parameters;
    const size_t designs = self->setup->designs;
    memcpy(self->values + parameters, batch->design, designs * sizeof(double));
    self->values[parameters + designs] = (double)batch->step;
    boed_status status = BOED_OK;
    for (size_t row = 0; row < batch->count && status == BOED_OK; row++) {
        memcpy(self->values, batch->parameters + row * parameters, parameters * sizeof(double));
        status = run(self, batch, row);
    }
    return status;
}

static bool alters(void *instance, const char *name, const double *values, size_t count,
                   char *message) {
    return invocation_alters(&((Command *)instance)->invocation, name, values, count, message);
}

static const void *extension(void *instance, const char *name) {
    static const boed_precision precision = {sizeof precision, alters};
    (void)instance;
    return g_str_equal(name, BOED_PRECISION) ? &precision : NULL;
}

BOED_MODEL(.name = "command", .summary = "A program that is started for each run, in a new folder",
           .options = options, .create = create, .destroy = destroy, .extension = extension,
           .evaluate = evaluate, .example = example, .describe = describe, .start = start,
           .flags = BOED_EXTERNAL, .revision = "1", .neutral_options = "timeout writes")
