#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/json.h"

#include <math.h>

static json_t *json_of_option(const boed_option *option) {
    const bool ranged = option_has_range(option);
    json_t *choices = option->choices ? json_array() : json_null();
    g_auto(GStrv) words = g_strsplit(option->choices ? option->choices : "", "|", -1);
    for (char **word = words; *word; word++) {
        json_array_append_new(choices, json_of_text(*word));
    }
    return json_pack("{so ss so so so so sb so}", "name", json_of_text(option->name), "type",
                     option_type_name(option->type), "default", json_of_text(option->fallback),
                     "low", json_of_number(ranged ? option->low : NAN), "high",
                     json_of_number(ranged ? option->high : NAN), "choices", choices, "required",
                     option->required, "help", json_of_text(option->help));
}

/* The path of the plugin that hides this one, or NULL. */
static const char *hidden_by(Registry *registry, const Plugin *plugin) {
    const Plugin *winner = registry_winner(registry, plugin);
    return winner == plugin ? NULL : winner->path;
}

static json_t *json_of_plugin(Registry *registry, const Plugin *plugin) {
    json_t *options = json_array();
    for (size_t i = 0; i < plugin->option_count; i++) {
        json_array_append_new(options, json_of_option(&plugin->options[i]));
    }
    return json_pack("{ss so so so so so}", "kind", kind_name(plugin->kind), "name",
                     json_of_text(plugin->common.name), "summary",
                     json_of_text(plugin->common.summary), "path", json_of_text(plugin->path),
                     "options", options, "hidden_by", json_of_text(hidden_by(registry, plugin)));
}

static void print_kind(Registry *registry, const GPtrArray *files, boed_kind kind) {
    print("%s%s--%s%s\n", (int)kind == KIND_FIRST ? "" : "\n", bold(), kind_name(kind), plain());
    for (size_t i = 0; i < files->len; i++) {
        const Plugin *plugin = ((const Found *)files->pdata[i])->plugin;
        if (!plugin || plugin->kind != kind) {
            continue;
        }
        const char *winner = hidden_by(registry, plugin);
        const bool usual = !winner && g_strcmp0(plugin->common.name, kind_default(kind)) == 0;
        print("  %-12s %s%s\n", plugin->common.name, plugin->common.summary,
              usual ? " (default)" : "");
        if (winner) {
            print("  %-12s not used: %s is hidden by %s\n", "", plugin->path, winner);
        } else if (!registry_is_installed(registry, plugin)) {
            print("  %-12s from %s\n", "", plugin->path);
        }
    }
}

static void list_all(Registry *registry, bool as_json) {
    g_autoptr(GPtrArray) files = registry_list(registry);
    g_autoptr(Warnings) warnings = warnings_new();
    g_autoptr(json_t) plugins = json_array();
    g_autoptr(json_t) problems = json_array();
    for (size_t i = 0; i < files->len; i++) {
        const Found *found = files->pdata[i];
        if (found->plugin) {
            json_array_append_new(plugins, json_of_plugin(registry, found->plugin));
        } else {
            warnings_add(warnings, found->path, "Cannot load %s: %s.", found->path, found->problem);
            json_array_append_new(problems, json_pack("{so so}", "path", json_of_text(found->path),
                                                      "cause", json_of_text(found->problem)));
        }
    }
    if (as_json) {
        g_autoptr(json_t) reply = json_pack("{sO sO}", "plugins", plugins, "refused", problems);
        print_json(reply);
    } else {
        for (int kind = KIND_FIRST; kind <= KIND_LAST; kind++) {
            print_kind(registry, files, (boed_kind)kind);
        }
        print("\nboed plugins NAME shows one plugin's options.\n");
    }
    print_warnings(warnings);
}

static char *allowed_values(const boed_option *option) {
    const char *type = option_type_name(option->type);
    if (option->type == BOED_FLAG || option->choices) {
        return g_strdup(option->choices ? option->choices : "true|false");
    }
    if (!option_has_range(option) || (isinf(option->low) && isinf(option->high))) {
        return g_strdup(type);
    }
    if (isinf(option->low) || isinf(option->high)) {
        return g_strdup_printf("%s %s %g", type, isinf(option->high) ? ">=" : "<=",
                               isinf(option->high) ? option->low : option->high);
    }
    return g_strdup_printf("%s, %g to %g", type, option->low, option->high);
}

static void describe(const Plugin *plugin) {
    const char *kind = kind_name(plugin->kind);
    print("%s%s%s (%s): %s\n%s\n\n", bold(), plugin->common.name, plain(), kind,
          plugin->common.summary, plugin->path);
    if (plugin->option_count == 0) {
        print("It has no options.\n");
    } else {
        print("Options, for the study's [%s] section or --set %s.NAME=VALUE:\n", kind, kind);
    }
    for (size_t i = 0; i < plugin->option_count; i++) {
        const boed_option *option = &plugin->options[i];
        g_autofree char *values = allowed_values(option);
        print("  %s%s%s%s%s (%s%s)\n      %s\n", bold(),
              option_is_wildcard(option) ? "any other key" : option->name, plain(),
              option->fallback ? " = " : "", option->fallback ? option->fallback : "", values,
              option->required ? ", required" : "", option->help ? option->help : "");
    }
    if (plugin->kind == BOED_KIND_MODEL && plugin->model.example) {
        print("\nboed plugins %s --example prints a study for it.\n", plugin->common.name);
    }
}

static bool show_one(Registry *registry, const Arguments *arguments, GError **error) {
    const char *word = arguments_operand(arguments, 0);
    const Plugin *plugin = registry_find(registry, 0, word, NULL, NULL, error);
    if (!plugin) {
        return false;
    }
    const char *example = plugin->kind == BOED_KIND_MODEL ? plugin->model.example : NULL;
    if (arguments_value(arguments, FLAG_EXAMPLE) && !example) {
        return refuse(error, NULL, "the %s '%s' has no example study; try the model formula",
                      kind_name(plugin->kind), plugin->common.name);
    }
    if (arguments_value(arguments, FLAG_JSON)) {
        json_t *entry = json_of_plugin(registry, plugin);
        json_object_set_new(entry, "example", json_of_text(example));
        g_autoptr(json_t) reply = json_pack("{s[o]}", "plugins", entry);
        print_json(reply);
    } else if (arguments_value(arguments, FLAG_EXAMPLE)) {
        print("%s", example);
    } else {
        describe(plugin);
    }
    return true;
}

static bool run(const Arguments *arguments, GError **error) {
    g_autoptr(Registry) registry =
        registry_new(arguments_values(arguments, FLAG_PLUGIN_PATH), error);
    if (!registry) {
        return false;
    }
    if (arguments_operand(arguments, 0)) {
        return show_one(registry, arguments, error);
    }
    if (arguments_value(arguments, FLAG_EXAMPLE)) {
        return refuse(error, NULL, "name a model, as in: boed plugins formula --example");
    }
    list_all(registry, arguments_value(arguments, FLAG_JSON));
    return true;
}

const Command PLUGINS_COMMAND = {
    .name = "plugins",
    .operands = "[NAME]",
    .summary = "List the plugins, or show one's options",
    .details =
        "Plugins are looked for in each --plugin-path, then in BOED_PLUGIN_PATH, then among\n"
        "those installed. The first of a name wins.\n\n"
        "Example: boed plugins heat --example > heat.ini",
    .shared_flags = FLAG(PLUGIN_PATH),
    .own_flags = (const OwnFlag[]){{FLAG_EXAMPLE, NULL, "Print the model's example study"}, {0}},
    .most_operands = 1,
    .run = run};
