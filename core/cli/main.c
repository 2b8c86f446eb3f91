#include "check/harness/check_process.h"
#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/progress_line.h"
#include "cli/signals.h"
#include "runtime/inherited.h"
#include "runtime/thread.h"
#include "runtime/worker.h"
#include "runtime/worker_main.h"

enum { EXIT_INTERRUPTED = 130 };

/* In the order of a user's day. */
static const Command *const COMMANDS[] = {
    &SUGGEST_COMMAND,   // Ask,
    &OBSERVE_COMMAND,   // measure,
    &POSTERIOR_COMMAND, // see,
    &REPORT_COMMAND,    // and show.
    &PREDICT_COMMAND,   // Explore.
    &COMPARE_COMMAND,   //
    &EIG_COMMAND,       //
    &RUN_COMMAND,       //
    &RUNS_COMMAND,      //
    &PLUGINS_COMMAND,   // Extend.
    &NEW_COMMAND,       //
    &CHECK_COMMAND,     //
    NULL,
};

static bool obey(const Arguments *arguments, GError **error) {
    const Command *command = arguments->command;
    const bool wants_help = arguments_value(arguments, FLAG_HELP);
    if (arguments_value(arguments, FLAG_VERSION)) {
        print("boed %s\n", BOED_VERSION);
    } else if (!command) {
        print_overview(COMMANDS);
        return wants_help || refuse(error, NULL, "name one of these commands");
    } else if (wants_help) {
        print_command_help(command);
    } else {
        return command->run(arguments, error);
    }
    return true;
}

static int exit_code(const GError *error) {
    if (error && error->code == BOED_CANCELLED) {
        return EXIT_INTERRUPTED;
    }
    return error && error->code == BOED_INVALID ? BOED_INVALID : BOED_FAILED;
}

static int run(char **words) {
    g_auto(Arguments) arguments = {0};
    g_autoptr(GError) error = NULL;
    bool done = arguments_parse(&arguments, words, COMMANDS, &error);
    console_open(arguments_value(&arguments, FLAG_QUIET));
    if (!console_is_quiet()) {
        progress_line_start();
    }
    done = done && obey(&arguments, &error);
    progress_line_stop();
    done = console_close(error ? NULL : &error) && done;
    if (error) {
        print_error(error->message);
    }
    return done ? 0 : exit_code(error);
}

int main(int count, char **words) {
    inherited_settle();
    thread_prepare();
    if (count == 3 && g_str_equal(words[1], PROBE_COMMAND)) {
        return plugin_probe(words[2]);
    }
    if (count == 2 && g_str_equal(words[1], WORKER_COMMAND)) {
        return worker_main();
    }
    if (count == 2 && g_str_equal(words[1], CHECK_PROCESS_COMMAND)) {
        return check_process_serve();
    }
    signals_install();
    const int code = run(words + (count > 0));
    signals_release();
    return code;
}
