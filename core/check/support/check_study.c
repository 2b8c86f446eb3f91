#include "check/support/check_study.h"

#include "runtime/model_inputs.h"
#include "runtime/options.h"

/* Sizes for a model that takes any. */
enum { SOME_PARAMETERS = 2, SOME_DESIGNS = 1, SOME_OUTPUTS = 1 };

static bool is_model(const CheckContext *context) {
    return context->plugin->kind == BOED_KIND_MODEL;
}

bool check_study_is_made_up(const CheckContext *context) {
    return !context->tested->has_study && !(is_model(context) && context->plugin->model.example);
}

/* The other kinds are judged by known answers, which further lines would spoil. */
static bool applies(const CheckContext *context, const Entry *line) {
    return is_model(context) || g_str_equal(line->section, kind_name(context->plugin->kind)) ||
           (g_str_equal(line->section, "study") &&
            (g_str_equal(line->key, "seed") || g_str_equal(line->key, "particles")));
}

static Study *read_study(const CheckContext *context, const char *text, const char *name,
                         GError **error) {
    Document *document = document_parse(text, name, error);
    if (!document) {
        return NULL;
    }
    const GPtrArray *lines = context->tested->document->entries;
    for (size_t i = 0; i < lines->len; i++) {
        const Entry *line = lines->pdata[i];
        if (applies(context, line)) {
            document_set(document, line->section, line->key, line->value, line->place);
        }
    }
    return study_new(document, context->tested->folder, error);
}

Study *check_study_from_text(const CheckContext *context, const char *text, GError **error) {
    return read_study(context, text, "the test study", error);
}

/* A line for each of the model's `names`, or else one for an array of `count`. */
static void add_lines(GString *text, const char *names, const char *array, size_t count,
                      const char *value) {
    g_auto(GStrv) listed = input_names_split(names);
    for (char **name = listed; *name; name++) {
        g_string_append_printf(text, "%s = %s\n", *name, value);
    }
    if (!*listed) {
        g_string_append_printf(text, "%s[%zu] = %s\n", array, count, value);
    }
}

/* Values between 0 and 1 suit the most models: they can be rates, lengths or probabilities. */
static char *make_up(const Plugin *plugin) {
    const boed_model *model = plugin->kind == BOED_KIND_MODEL ? &plugin->model : &(boed_model){0};
    const bool has_names = model->parameter_names || model->design_names;
    GString *text = g_string_new("[parameters]\n");
    add_lines(text, model->parameter_names, has_names ? "parameter_" : "u",
              model->parameters ? model->parameters : SOME_PARAMETERS, "uniform(0.1, 0.9)");
    g_string_append(text, "[design]\n");
    add_lines(text, model->design_names, has_names ? "design_" : "x",
              model->designs ? model->designs : SOME_DESIGNS, "range(0.1, 0.9)");
    g_string_append(text, "[outputs]\n");
    add_lines(text, NULL, has_names ? "output_" : "y",
              model->outputs ? model->outputs : SOME_OUTPUTS, "normal(1)");
    return g_string_free(text, FALSE);
}

/* An option that names something of the user's: a file, or text with no default, such as a program
 * or an address. An example can only sketch those, and must not be run against whatever happens to
 * be there. Where free keys define the model, as in formulas, text is part of the definition. */
static const boed_option *outside_option(const CheckContext *context) {
    const Plugin *plugin = context->plugin;
    const boed_option *found = NULL;
    for (size_t i = 0; i < plugin->option_count; i++) {
        const boed_option *option = &plugin->options[i];
        if (option_is_wildcard(option)) {
            return NULL;
        }
        if (!found && option->required &&
            (option->type == BOED_TEXT || option->type == BOED_FILE) &&
            !document_find(context->tested->document, kind_name(plugin->kind), option->name)) {
            found = option;
        }
    }
    return found;
}

Study *check_study_new(const CheckContext *context, GError **error) {
    const Plugin *plugin = context->plugin;
    const boed_option *outside = is_model(context) ? outside_option(context) : NULL;
    g_autoptr(GError) cause = NULL;
    Study *study = NULL;
    if (context->tested->has_study) {
        study = read_study(context, "", context->tested->document->name, &cause);
    } else if (outside) {
        skip(error, "it needs a '%s' of yours; check a study that uses it: boed check STUDY",
             outside->name);
        return NULL;
    } else if (check_study_is_made_up(context)) {
        g_autofree char *text = make_up(plugin);
        study = check_study_from_text(context, text, &cause);
    } else {
        g_autofree char *name = g_strconcat(plugin->common.name, "'s example", NULL);
        study = read_study(context, plugin->model.example, name, &cause);
    }
    if (!study) {
        check_study_blame(context, &cause, error);
    }
    return study;
}

static bool is_about_a_flag(const GError *cause) {
    return g_str_has_prefix(cause->message, "--");
}

bool check_study_blame(const CheckContext *context, GError **cause, GError **error) {
    const char *message = (*cause)->message;
    if (is_refusal(*cause) && (context->tested->has_study || is_about_a_flag(*cause))) {
        misused(error, *cause);
    } else if (is_refusal(*cause) && check_study_is_made_up(context)) {
        skip(error, "%s (%s)",
             is_model(context)
                 ? "it has no example, and refuses a made-up study; use boed check STUDY"
                 : "it refuses the test study; give it options with --set",
             message);
    } else if (is_refusal(*cause) && strstr(message, "there is no file")) {
        skip(error, "its example needs a file that is not here; use boed check STUDY (%s)",
             message);
    } else {
        return relay(cause, error);
    }
    g_clear_error(cause);
    return false;
}
