#include "cli/print/next_command.h"

#include "cli/print/console.h"
#include "report/rounding.h"

static void add_word(GString *command, const char *word) {
    g_autofree char *quoted = shell_word(word);
    g_string_append_printf(command, " %s", quoted);
}

/* Repeats the flags that decide which file the row goes to, and how it is checked. */
static char *observe_command(const Workspace *workspace, const double *design, size_t member) {
    Study *study = workspace->campaign->study;
    g_autofree char *program = shell_program();
    GString *command = g_string_new(program);
    g_autofree char *path =
        g_strconcat(workspace->study_path[0] == '-' ? "./" : "", workspace->study_path, NULL);
    add_word(command, "observe");
    add_word(command, path);
    const Flag repeated[] = {FLAG_DATA, FLAG_PLUGIN_PATH, FLAG_MODEL, FLAG_SET};
    for (size_t i = 0; i < G_N_ELEMENTS(repeated); i++) {
        const char *const *value = arguments_values(workspace->arguments, repeated[i]);
        for (; *value; value++) {
            add_word(command, flag_name(repeated[i]));
            add_word(command, *value);
        }
    }
    if (workspace->runtime->model->uses_step) {
        g_string_append_printf(command, " step=%zu",
                               dataset_next_step(workspace->campaign->data) + member);
    }
    g_auto(GStrv) figures = design_figures(&study->space, design);
    for (size_t i = 0; i < study->space.count + study->outputs.count; i++) {
        const bool chosen = i < study->space.count;
        g_autofree char *word = g_strconcat(chosen ? study->space.names[i]
                                                   : study->outputs.names[i - study->space.count],
                                            "=", chosen ? figures[i] : "VALUE", NULL);
        add_word(command, word);
    }
    return g_string_free(command, FALSE);
}

char **observe_commands(const Workspace *workspace, const GArray *batch) {
    char **commands = workspace->study_path ? g_new0(char *, batch->len + 1) : NULL;
    for (size_t i = 0; commands && i < batch->len; i++) {
        commands[i] = observe_command(workspace, g_array_index(batch, Score, i).design, i);
    }
    return commands;
}
