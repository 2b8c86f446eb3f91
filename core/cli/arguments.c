#include "cli/arguments.h"

#include "cli/print/console.h"

#define KIND_ROW(KIND, kind, required, fallback, help) [FLAG_##KIND] = {"--" #kind, "NAME", help},
static const struct {
    const char *name, *value, *help;
} FLAGS[FLAG_COUNT] = {
    [FLAG_SET] = {"--set", "SECTION.KEY=VALUE", "Change or add one line of the study; repeatable"},
    [FLAG_DATA] = {"--data", "FILE", "The measurements (default: the study's name with .csv)"},
    [FLAG_PARTICLES] = {"--particles", "N",
                        "Parameter sets that stand for what is known (default: 1024)"},
    [FLAG_BUDGET] = {"--budget", "N", "The most model runs to spend on choosing one experiment"},
    [FLAG_MAX_RUNS] = {"--max-runs", "N", "The most new model runs for this whole command"},
    [FLAG_TARGET] = {"--target", "NAME[,NAME...]",
                     "Learn only about these parameters or derived quantities"},
    [FLAG_SEED] = {"--seed", "N", "Decides every random number (default: 0)"},
    [FLAG_THREADS] = {"--threads", "N", "Model runs to make at once (default: the cores)"},
    [FLAG_PLUGIN_PATH] = {"--plugin-path", "DIR", "Look for plugins here first; repeatable"},
    [FLAG_NO_CACHE] = {"--no-cache", NULL, "Neither read nor write the cache or the stored runs"},
    [FLAG_JSON] = {"--json", NULL, "Print one JSON object"},
    [FLAG_QUIET] = {"--quiet", NULL, "Print only results, warnings and errors"},
    [FLAG_HELP] = {"--help", NULL, "Show this help"},
    [FLAG_VERSION] = {"--version", NULL, "Show the version"},
    [FLAG_STEPS] = {"--steps", "N", NULL},
    [FLAG_BATCH] = {"--batch", "N", NULL},
    [FLAG_OUT] = {"--out", "PATH", NULL},
    [FLAG_REPLAY] = {"--replay", "FILE", NULL},
    [FLAG_TRACE] = {"--trace", "FILE", NULL},
    [FLAG_PENDING] = {"--pending", NULL, NULL},
    [FLAG_ROW] = {"--row", "N", NULL},
    [FLAG_TOGETHER] = {"--together", NULL, NULL},
    [FLAG_AT] = {"--at", "DESIGN", NULL},
    [FLAG_GRID] = {"--grid", "N", NULL},
    [FLAG_SAMPLES] = {"--samples", "FILE", NULL},
    [FLAG_EXPORT] = {"--export", "FILE", NULL},
    [FLAG_IMPORT] = {"--import", "FILE", NULL},
    [FLAG_ADOPT] = {"--adopt", NULL, NULL},
    [FLAG_FORGET] = {"--forget", "failed|old|all", NULL},
    [FLAG_WANTED] = {"--wanted", "N", NULL},
    [FLAG_EXAMPLE] = {"--example", NULL, NULL},
    [FLAG_ALL] = {"--all", NULL, NULL},
    [FLAG_TAP] = {"--tap", NULL, NULL},
    [FLAG_ONLY] = {"--only", "CHECK", NULL},
    [FLAG_TIMEOUT] = {"--timeout", "SECONDS", NULL},
    [FLAG_LANGUAGE] = {"--language", "NAME", NULL},
    PLUGIN_KINDS(KIND_ROW)};

const char *flag_name(Flag flag) {
    return FLAGS[flag].name;
}

static bool takes(const Command *command, int flag) {
    for (const OwnFlag *own = command->own_flags; own && own->help; own++) {
        if ((int)own->flag == flag) {
            return true;
        }
    }
    return ((command->shared_flags | BASIC_FLAGS) >> flag) & 1;
}

static bool refuse_flag(const Command *command, const char *name, GError **error) {
    const char *names[FLAG_COUNT];
    size_t count = 0;
    for (int flag = 0; flag < FLAG_COUNT; flag++) {
        if (!command || takes(command, flag)) {
            names[count++] = FLAGS[flag].name;
        }
    }
    g_autofree char *hint = name_hint(name, names, count);
    return refuse(error, NULL, "%s has no flag '%s'%s", command ? command->name : "boed", name,
                  hint);
}

/* Moves `words` on to the flag's last word. */
static bool take_flag(Arguments *self, char ***words, GError **error) {
    const char *word = g_str_equal(**words, "-h") ? "--help" : **words;
    const char *equals = strchr(word, '=');
    g_autofree char *name = g_strndup(word, strcspn(word, "="));
    int flag = 0;
    while (flag < FLAG_COUNT && !g_str_equal(FLAGS[flag].name, name)) {
        flag++;
    }
    if (flag == FLAG_COUNT) {
        return refuse_flag(self->command, name, error);
    }
    const char *value = equals ? equals + 1 : "";
    if (!FLAGS[flag].value && equals) {
        return refuse(error, NULL, "%s takes no value", name);
    }
    if (FLAGS[flag].value && !equals && (*words)[1] && !g_str_has_prefix((*words)[1], "--")) {
        value = *++*words;
    }
    if (FLAGS[flag].value && !*value) {
        return refuse(error, NULL, "%s needs a value: %s %s", name, name, FLAGS[flag].value);
    }
    g_ptr_array_add(self->values[flag], (char *)value);
    return true;
}

static bool take_command(Arguments *self, const char *word, const Command *const *commands,
                         GError **error) {
    if (g_str_equal(word, "help")) {
        g_ptr_array_add(self->values[FLAG_HELP], "");
        return true;
    }
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (; *commands; commands++) {
        if (g_str_equal((*commands)->name, word)) {
            self->command = *commands;
            return true;
        }
        g_ptr_array_add(names, (char *)(*commands)->name);
    }
    if (g_file_test(word, G_FILE_TEST_IS_REGULAR)) {
        return refuse(error, NULL, "name a command before the file, as in: boed suggest %s", word);
    }
    g_autofree char *hint = name_hint(word, (const char *const *)names->pdata, names->len);
    return refuse(error, NULL, "there is no command '%s'%s", word, hint);
}

static bool check_fit(const Arguments *self, GError **error) {
    const Command *command = self->command;
    for (int flag = 0; flag < FLAG_COUNT; flag++) {
        if (self->values[flag]->len > 0 && !takes(command, flag)) {
            return refuse(error, NULL, "%s has no meaning for %s; see boed %s --help",
                          FLAGS[flag].name, command->name, command->name);
        }
    }
    if (self->operands->len > command->most_operands) {
        return refuse(error, NULL, "'%s' is one word too many; the form is: boed %s %s [FLAGS]",
                      arguments_operand(self, command->most_operands), command->name,
                      command->operands);
    }
    return true;
}

bool arguments_parse(Arguments *self, char **words, const Command *const *commands,
                     GError **error) {
    *self = (Arguments){.operands = g_ptr_array_new()};
    for (int flag = 0; flag < FLAG_COUNT; flag++) {
        self->values[flag] = g_ptr_array_new();
    }
    for (bool flags_ended = false; *words; words++) {
        const bool is_flag = !flags_ended && (*words)[0] == '-' && (*words)[1];
        if (is_flag && g_str_equal(*words, "--")) {
            flags_ended = true;
        } else if (!is_flag && self->command) {
            g_ptr_array_add(self->operands, *words);
        } else if (is_flag ? !take_flag(self, &words, error)
                           : !take_command(self, *words, commands, error)) {
            return false;
        }
    }
    return !self->command || arguments_value(self, FLAG_HELP) || check_fit(self, error);
}

void arguments_clear(Arguments *self) {
    g_clear_pointer(&self->operands, g_ptr_array_unref);
    for (int flag = 0; flag < FLAG_COUNT; flag++) {
        g_clear_pointer(&self->values[flag], g_ptr_array_unref);
    }
}

const char *arguments_value(const Arguments *self, Flag flag) {
    const GPtrArray *values = self->values[flag];
    return values->len ? values->pdata[values->len - 1] : NULL;
}

const char *const *arguments_values(const Arguments *self, Flag flag) {
    /* Ends them with a NULL that is not counted. */
    GPtrArray *values = self->values[flag];
    g_ptr_array_add(values, NULL);
    values->len--;
    return (const char *const *)values->pdata;
}

const char *arguments_operand(const Arguments *self, size_t index) {
    return index < self->operands->len ? self->operands->pdata[index] : NULL;
}

bool arguments_count(const Arguments *self, Flag flag, size_t most, size_t *value, GError **error) {
    const char *text = arguments_value(self, flag);
    guint64 number = *value;
    if (text && !g_ascii_string_to_unsigned(text, 10, 1, most, &number, NULL)) {
        return refuse(error, flag_name(flag), "'%s' is not a whole number from 1 to %zu", text,
                      most);
    }
    *value = number;
    return true;
}

void print_overview(const Command *const *commands) {
    print("boed tells you which experiment to run next, and what the data say so far.\n\n"
          "Usage: boed COMMAND [STUDY] [FLAGS]\n\nCommands:\n");
    for (; *commands; commands++) {
        print("  %-10s %s\n", (*commands)->name, (*commands)->summary);
    }
    print("\nTo start a study of your own:\n"
          "  boed plugins formula --example > study.ini\n"
          "  boed suggest study.ini\n\n"
          "boed COMMAND --help lists a command's flags.\n");
}

static void print_flag(Flag flag, const char *value, const char *help) {
    g_autofree char *form = g_strconcat(FLAGS[flag].name, " ", value, NULL);
    print("  %-24s %s\n", form, help);
}

void print_command_help(const Command *command) {
    print("Usage: boed %s %s [FLAGS]\n\n%s.\n\n%s\n\nFlags:\n", command->name, command->operands,
          command->summary, command->details);
    for (const OwnFlag *own = command->own_flags; own && own->help; own++) {
        print_flag(own->flag, own->value, own->help);
    }
    for (int flag = 0; flag < FLAG_COUNT; flag++) {
        if (FLAGS[flag].help && takes(command, flag) && !((command->idle_flags >> flag) & 1)) {
            print_flag((Flag)flag, FLAGS[flag].value, FLAGS[flag].help);
        }
    }
}
