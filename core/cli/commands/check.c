#include "check/harness/harness.h"
#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/verdicts.h"
#include "cli/workspace.h"

enum { USUAL_SECONDS = 30, MOST_SECONDS = 10000000 };

/* The flags that change what is checked, and so belong in the command that repeats a check. */
static const Flag REPEATED_FLAGS[] = {FLAG_MODEL, FLAG_PLUGIN_PATH, FLAG_SET, FLAG_SEED,
                                      FLAG_PARTICLES};

typedef struct {
    const Found *found;
    PluginUnderTest *tested;
    char *word; /* What the user would call it. */
} Item;

static void item_clear(void *pointer) {
    Item *self = pointer;
    plugin_under_test_free(self->tested);
    g_free(self->word);
}

typedef struct {
    const Arguments *arguments;
    Registry *registry;
    GArray *items;
} CheckList;

static void add_item(CheckList *self, const char *word, const Found *found,
                     const Document *document, const char *study_folder) {
    const Item item = {found,
                       plugin_under_test_new(found->path, document, study_folder != NULL,
                                             study_folder ? study_folder : ".",
                                             arguments_values(self->arguments, FLAG_PLUGIN_PATH)),
                       g_strdup(word)};
    g_array_append_val(self->items, item);
}

static bool add_study(CheckList *self, const char *path, GError **error) {
    g_auto(Workspace) workspace = {0};
    g_autoptr(Study) study = workspace_read_study(&workspace, self->arguments, path, error);
    if (!study) {
        return false;
    }
    const Entry *use = document_find(study->document, "model", "use");
    const Found *found = use ? registry_locate(self->registry, BOED_KIND_MODEL, use->value,
                                               study->folder, use->place, NULL)
                             : NULL;
    /* A file that is there but will not load is a failed check; all else is a wrong study. */
    if (!found || (found->problem && !g_file_test(found->path, G_FILE_TEST_EXISTS))) {
        return study_plugin(study, self->registry, BOED_KIND_MODEL, error) != NULL;
    }
    g_autofree char *folder = g_path_get_dirname(path);
    add_item(self, path, found, study->document, folder);
    return true;
}

static bool add_plugin(CheckList *self, const char *word, const Found *found, GError **error) {
    g_autoptr(Document) document = document_parse("", word, NULL);
    if (!workspace_apply_settings(self->arguments, document, error)) {
        return false;
    }
    add_item(self, word, found, document, NULL);
    return true;
}

static bool is_shared_object(const char *path) {
    char start[4] = {0};
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    if (file) {
        (void)!fread(start, 1, sizeof start, file);
        (void)fclose(file);
    }
    return g_str_has_suffix(path, ".so") || memcmp(start, "\177ELF", sizeof start) == 0;
}

static bool add_word(CheckList *self, const char *word, GError **error) {
    const bool is_name = plugin_name_is_plain(word);
    if (!is_name && !is_shared_object(word)) {
        return add_study(self, word, error);
    }
    if (!is_name && !g_file_test(word, G_FILE_TEST_EXISTS)) {
        return refuse(error, NULL, "there is no file %s; build it first", word);
    }
    g_autofree char *file = is_name ? NULL : g_canonicalize_filename(word, NULL);
    const Found *found = registry_locate(self->registry, 0, file ? file : word, NULL, NULL, error);
    return found && add_plugin(self, word, found, error);
}

static bool add_all(CheckList *self, GError **error) {
    g_autoptr(GPtrArray) files = registry_list(self->registry);
    for (size_t i = 0; i < files->len; i++) {
        const Found *found = files->pdata[i];
        const bool by_name =
            found->plugin && found == registry_locate(self->registry, 0, found->plugin->common.name,
                                                      NULL, NULL, NULL);
        if (!add_plugin(self, by_name ? found->plugin->common.name : found->path, found, error)) {
            return false;
        }
    }
    return true;
}

static bool fill_list(CheckList *self, GError **error) {
    const Arguments *arguments = self->arguments;
    const bool all = arguments_value(arguments, FLAG_ALL);
    const char *model = arguments_value(arguments, FLAG_MODEL);
    if (all && (arguments->operands->len > 0 || model)) {
        return refuse(error, NULL, "give either --all or what to check, not both");
    }
    if (all) {
        return add_all(self, error);
    }
    if (arguments->operands->len == 0) {
        return model ? add_word(self, model, error)
                     : refuse(error, NULL,
                              "name a plugin, a shared object or a study to check, or give --all");
    }
    for (size_t i = 0; i < arguments->operands->len; i++) {
        if (!add_word(self, arguments_operand(arguments, i), error)) {
            return false;
        }
    }
    return true;
}

static char *command_for(const Arguments *arguments, const char *word) {
    g_autofree char *program = shell_program();
    g_autofree char *operand = shell_word(word);
    GString *command = g_string_new(NULL);
    g_string_printf(command, "%s check %s", program, operand);
    for (size_t i = 0; i < G_N_ELEMENTS(REPEATED_FLAGS); i++) {
        for (const char *const *value = arguments_values(arguments, REPEATED_FLAGS[i]); *value;
             value++) {
            g_autofree char *quoted = shell_word(*value);
            g_string_append_printf(command, " %s %s", flag_name(REPEATED_FLAGS[i]), quoted);
        }
    }
    return g_string_free(command, FALSE);
}

static bool run(const Arguments *arguments, GError **error) {
    const bool as_json = arguments_value(arguments, FLAG_JSON);
    const bool as_tap = arguments_value(arguments, FLAG_TAP);
    if (as_json && as_tap) {
        return refuse(error, NULL, "give --json or --tap, not both");
    }
    g_autoptr(Registry) registry =
        registry_new(arguments_values(arguments, FLAG_PLUGIN_PATH), error);
    g_autoptr(GArray) items = g_array_new(FALSE, FALSE, sizeof(Item));
    g_array_set_clear_func(items, item_clear);
    g_auto(Verdicts) verdicts = verdicts_new(as_json  ? STYLE_JSON
                                             : as_tap ? STYLE_TAP
                                                      : STYLE_TEXT);
    Harness harness = {{USUAL_SECONDS, !arguments_value(arguments, FLAG_TIMEOUT)},
                       arguments_value(arguments, FLAG_ONLY),
                       verdicts_add,
                       &verdicts};
    if (!registry ||
        !arguments_count(arguments, FLAG_TIMEOUT, MOST_SECONDS, &harness.limit.seconds, error) ||
        !fill_list(&(CheckList){arguments, registry, items}, error)) {
        return false;
    }
    for (size_t i = 0; i < items->len; i++) {
        const Item *item = &g_array_index(items, Item, i);
        g_autofree char *command = command_for(arguments, item->word);
        verdicts_begin(&verdicts, item->found, command);
        if (!harness_run(&harness, item->tested, item->found, error)) {
            return false;
        }
    }
    return verdicts_finish(&verdicts);
}

const Command CHECK_COMMAND = {
    .name = "check",
    .operands = "NAME|FILE.so|STUDY...",
    .summary = "Test plugins, or a study's model, against the rules of their kind",
    .details =
        "Each check runs in a process of its own, so a crash or a hang is a result. A model\n"
        "given by name is checked on its example study. --set gives a plugin its options.\n\n"
        "Example: boed check decay.so",
    .shared_flags = FLAG(MODEL) | FLAG(PLUGIN_PATH) | FLAG(SET) | FLAG(SEED) | FLAG(PARTICLES),
    .own_flags =
        (const OwnFlag[]){{FLAG_ALL, NULL, "Check every plugin that boed can find"},
                          {FLAG_ONLY, "CHECK", "Run one check, in this process, for a debugger"},
                          {FLAG_TIMEOUT, "SECONDS",
                           "The most for one input (default: 30, plus the model's timeout)"},
                          {FLAG_TAP, NULL, "Print the Test Anything Protocol"},
                          {0}},
    .most_operands = SIZE_MAX,
    .run = run};
