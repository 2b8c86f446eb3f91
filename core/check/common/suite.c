#include "check/common/suite.h"

#include "base/number.h"
#include "base/text.h"
#include "check/support/check_study.h"
#include "runtime/model.h"

#include <malloc.h>
#include <math.h>

enum { FEW_CYCLES = 12, CYCLES = 200, LEAST_LEAK = 16 /* Bytes in a cycle. */ };

/* A greater option may ask, quite properly, for more memory than the machine has. */
static const double GREATEST_TRIED = 1000;

static bool check_summary(CheckContext *context, GError **error) {
    const char *summary = context->plugin->common.summary;
    if (!g_utf8_validate(summary, -1, NULL)) {
        return broken(error, "the summary is not UTF-8");
    }
    if (!*text_skip_space(summary) || strchr(summary, '\n')) {
        return broken(error, "the summary is \"%s\"", excerpt(summary).text);
    }
    return true;
}

static const char *flaw_of(const Plugin *plugin, size_t index) {
    const boed_option *option = &plugin->options[index];
    for (size_t i = 0; i < index; i++) {
        if (g_str_equal(plugin->options[i].name, option->name)) {
            return "is declared twice";
        }
    }
    if (!*option->name || strpbrk(option->name, "=#;\n") ||
        g_ascii_strcasecmp(option->name, "use") == 0) {
        return "has a name that a study cannot give it";
    }
    if ((unsigned)option->type > BOED_FILE) {
        return "has no known type";
    }
    if (!(option->low <= option->high)) {
        return "has a range with nothing in it; for no upper limit, write .high = INFINITY";
    }
    if (option->type == BOED_CHOICE && !(option->choices && *option->choices)) {
        return "is a BOED_CHOICE with no choices";
    }
    return NULL;
}

static bool check_options(CheckContext *context, GError **error) {
    const Plugin *plugin = context->plugin;
    for (size_t i = 0; i < plugin->option_count; i++) {
        const boed_option *option = &plugin->options[i];
        const char *flaw = flaw_of(plugin, i);
        if (flaw) {
            return broken(error, "the option '%s' %s", option->name, flaw);
        }
        if (option->fallback && option->type != BOED_FILE) {
            g_autoptr(GError) cause = NULL;
            OptionValue value = {0};
            option_parse(option, option->fallback, NULL, NULL, &value, &cause);
            g_free(value.text);
            if (cause) {
                return broken(error, "the default of '%s' is refused: %s", option->name,
                              cause->message);
            }
        }
    }
    return true;
}

/* As the host would make it, and gone again. */
static bool create_once(const CheckContext *context, const Study *study, GError **error) {
    if (context->plugin->kind == BOED_KIND_MODEL) {
        g_autoptr(Model) model = model_new(context->plugin, study, 1, error);
        return model != NULL;
    }
    g_autoptr(Instance) instance =
        instance_new(context->plugin, study, study->document, NULL, error);
    return instance != NULL;
}

typedef struct {
    gint64 bytes, files;
} Resources;

static Resources resources_now(void) {
    Resources held = {0};
    GDir *files = g_dir_open("/proc/self/fd", 0, NULL);
    while (files && g_dir_read_name(files)) {
        held.files++;
    }
    g_clear_pointer(&files, g_dir_close);
    const struct mallinfo2 heap = mallinfo2();
    held.bytes = (gint64)(heap.uordblks + heap.hblkhd);
    return held;
}

/* The allocator and libraries fill caches early on, and tables grow in jumps. Only a leak grows in
 * every cycle. */
static bool check_lifetime(CheckContext *context, GError **error) {
    g_autoptr(Study) study = check_study_new(context, error);
    if (!study) {
        return false;
    }
    Resources before = {0};
    Resources least = {G_MAXINT64, G_MAXINT64};
    Rounds rounds = {.least = 3, .most = CYCLES, .seconds = 0.5};
    while (rounds_next(&rounds)) {
        g_autoptr(GError) cause = NULL;
        check_input(context, "create and destroy number %zu, with %s", rounds.round,
                    study->document->name);
        if (!create_once(context, study, &cause)) {
            return rounds.round == 1 ? check_study_blame(context, &cause, error)
                                     : broken(error, "%s", cause->message);
        }
        const Resources now = resources_now();
        least.bytes = MIN(least.bytes, now.bytes - before.bytes);
        least.files = MIN(least.files, now.files - before.files);
        before = now;
        if (rounds.round >= FEW_CYCLES && least.bytes < LEAST_LEAK) {
            break;
        }
    }
    if (least.files > 0) {
        return broken(error, "each create and destroy leaves a file open");
    }
    return rounds.round <= CYCLES ||
           broken(error, "each create and destroy leaves about %zu bytes allocated",
                  (size_t)least.bytes);
}

static bool check_extension(CheckContext *context, GError **error) {
    static const char UNKNOWN[] = "boed.no-such-ability";
    g_autoptr(Study) study = check_study_new(context, error);
    g_autoptr(Instance) instance =
        study ? instance_new(context->plugin, study, study->document, NULL, error) : NULL;
    if (!instance) {
        return false;
    }
    check_input(context, "the name \"%s\"", UNKNOWN);
    return !instance_extension(instance, UNKNOWN) || broken(error, "extension returned a table");
}

static void add_number(GStrvBuilder *values, const boed_option *option, double number) {
    if (fabs(number) <= GREATEST_TRIED &&
        (!option_has_range(option) || (number >= option->low && number <= option->high))) {
        g_strv_builder_add(values, number_text(number).text);
    }
}

/* Awkward values that the host would let through to `create`. */
static GStrv awkward_values(const boed_option *option) {
    g_autoptr(GStrvBuilder) values = g_strv_builder_new();
    if (option->type == BOED_CHOICE) {
        return g_strsplit(option->choices, "|", -1);
    }
    if (option->type == BOED_FLAG) {
        return g_strsplit("true|false", "|", -1);
    }
    if (option->type == BOED_TEXT) {
        return g_strsplit("|0|(%s%n 'no {sense", "|", -1);
    }
    if (option->type != BOED_FILE) {
        add_number(values, option, option_has_range(option) ? option->low : -1);
        add_number(values, option, option->high);
    }
    return g_strv_builder_end(values);
}

static bool try_option(CheckContext *context, const char *key, const char *value, GError **error) {
    g_autoptr(Study) study = check_study_new(context, error);
    if (!study) {
        return false;
    }
    const char *section = kind_name(context->plugin->kind);
    document_set(study->document, section, key, value, "--set");
    check_input(context, "[%s] %s = %s", section, key, value);
    g_autoptr(GError) cause = NULL;
    return create_once(context, study, &cause) ||
           !g_str_has_suffix(cause->message, "does not say why") ||
           broken(error, "create failed with no message");
}

static bool check_refusals(CheckContext *context, GError **error) {
    const Plugin *plugin = context->plugin;
    for (size_t i = 0; i < plugin->option_count; i++) {
        const boed_option *option = &plugin->options[i];
        g_auto(GStrv) values = awkward_values(option);
        for (char **value = values; *value; value++) {
            if (!try_option(context, option_is_wildcard(option) ? "stray" : option->name, *value,
                            error)) {
                return false;
            }
        }
    }
    return plugin->option_count > 0 || skip(error, "it has no options");
}

const Check COMMON_CHECKS[] = {
    {"summary", check_summary, "The summary is one line of text",
     "Give .summary a few words on one line, for listings.", false},
    {"options", check_options, "Options are well declared, with defaults in their ranges",
     "Correct that entry of the .options table.", true},
    {"lifetime", check_lifetime, "It can be created and destroyed again and again",
     "Keep an instance's state in *self, and give .destroy a function that releases all of it.",
     true},
    {"extension", check_extension, "An unknown extension is not offered",
     "Compare the name with strcmp, and return NULL for any that you do not know.", false},
    {"refusals", check_refusals, "An awkward option is accepted, or refused with a reason",
     "Give the option a range, or end create with: return boed_refuse(host, KEY, \"why\");", false},
    {0},
};
