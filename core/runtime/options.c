#include "runtime/options.h"

#include "base/number.h"
#include "base/text.h"
#include "expression/expression.h"

#include <math.h>

bool option_is_wildcard(const boed_option *option) {
    return g_str_equal(option->name, "*");
}

bool option_has_range(const boed_option *option) {
    return option->low != 0 || option->high != 0;
}

const char *option_type_name(boed_option_type type) {
    static const char *const NAMES[] = {
        [BOED_NUMBER] = "number", [BOED_INTEGER] = "integer", [BOED_FLAG] = "flag",
        [BOED_CHOICE] = "choice", [BOED_TEXT] = "text",       [BOED_FILE] = "file"};
    return (size_t)type < G_N_ELEMENTS(NAMES) ? NAMES[type] : NAMES[BOED_TEXT];
}

const char *section_place(const Document *document, boed_kind kind) {
    const Entry *use = document_find(document, kind_name(kind), "use");
    return use ? use->place : document->name;
}

static bool parse_number(const boed_option *option, const char *place, OptionValue *value,
                         GError **error) {
    if (!expression_constant(value->text, place, &value->number, error)) {
        return false;
    }
    if (option->type == BOED_INTEGER && value->number != floor(value->number)) {
        return refuse(error, place, "%s must be a whole number, not %s", option->name, value->text);
    }
    const bool low = value->number < option->low;
    if (option_has_range(option) && (low || value->number > option->high)) {
        return refuse(error, place, "%s must be at %s %s, not %s", option->name,
                      low ? "least" : "most", number_text(low ? option->low : option->high).text,
                      value->text);
    }
    return true;
}

static bool parse_flag(const boed_option *option, const char *place, OptionValue *value,
                       GError **error) {
    bool flag = false;
    if (text_read_flag(value->text, &flag)) {
        value->number = flag;
        return true;
    }
    return refuse(error, place, "%s must be true or false, not '%s'", option->name, value->text);
}

static bool parse_choice(const boed_option *option, const char *place, OptionValue *value,
                         GError **error) {
    g_auto(GStrv) words = g_strsplit(option->choices ? option->choices : "", "|", -1);
    for (size_t i = 0; words[i]; i++) {
        if (g_ascii_strcasecmp(value->text, words[i]) == 0) {
            g_strlcpy(value->text, words[i], strlen(words[i]) + 1);
            value->number = (double)i;
            return true;
        }
    }
    g_autofree char *hint =
        name_hint(value->text, (const char *const *)words, g_strv_length(words));
    return refuse(error, place, "%s cannot be '%s'%s", option->name, value->text, hint);
}

bool option_parse(const boed_option *option, const char *text, const char *folder,
                  const char *place, OptionValue *value, GError **error) {
    value->number = NAN;
    value->text =
        option->type == BOED_FILE ? g_canonicalize_filename(text, folder) : g_strdup(text);
    switch (option->type) {
    case BOED_NUMBER:
    case BOED_INTEGER:
        return parse_number(option, place, value, error);
    case BOED_FLAG:
        return parse_flag(option, place, value, error);
    case BOED_CHOICE:
        return parse_choice(option, place, value, error);
    case BOED_FILE:
        return g_file_test(value->text, G_FILE_TEST_IS_REGULAR) ||
               refuse(error, place, "%s: there is no file %s", option->name, value->text);
    default:
        return true;
    }
}

/* The option of exactly that name, or else of that name in another letter case, or else -1. */
static int position_of(const Plugin *plugin, const char *name) {
    int found = -1;
    for (size_t i = 0; i < plugin->option_count; i++) {
        if (g_str_equal(plugin->options[i].name, name)) {
            return (int)i;
        }
        if (g_ascii_strcasecmp(plugin->options[i].name, name) == 0) {
            found = (int)i;
        }
    }
    return found;
}

static bool refuse_option(const Plugin *plugin, const Entry *entry, GError **error) {
    g_autofree const char **names = g_new(const char *, plugin->option_count + 1);
    for (size_t i = 0; i < plugin->option_count; i++) {
        names[i] = plugin->options[i].name;
    }
    names[plugin->option_count] = "use";
    g_autofree char *hint = name_hint(entry->key, names, plugin->option_count + 1);
    return refuse(error, entry->place, "the %s '%s' has no option '%s'%s", kind_name(plugin->kind),
                  plugin->common.name, entry->key, hint);
}

static bool read_line(Options *self, const Entry *entry, const char *folder, GError **error) {
    const Plugin *plugin = self->plugin;
    const int position = position_of(plugin, entry->key);
    if (position < 0 || option_is_wildcard(&plugin->options[position])) {
        if (position_of(plugin, "*") < 0) {
            return refuse_option(plugin, entry, error);
        }
        g_ptr_array_add(self->keys, entry->key);
        g_ptr_array_add(self->values, entry->value);
        return true;
    }
    if (self->declared[position].text) {
        return refuse(error, entry->place, "%s is given twice; remove one",
                      plugin->options[position].name);
    }
    return option_parse(&plugin->options[position], entry->value, folder, entry->place,
                        &self->declared[position], error);
}

static bool fill_defaults(Options *self, const char *folder, const char *place, GError **error) {
    const Plugin *plugin = self->plugin;
    for (size_t i = 0; i < plugin->option_count; i++) {
        const boed_option *option = &plugin->options[i];
        if (self->declared[i].text || option_is_wildcard(option)) {
            continue;
        }
        if (option->required) {
            return refuse(error, place, "the %s '%s' needs a line '%s = ...' in [%s]. %s",
                          kind_name(plugin->kind), plugin->common.name, option->name,
                          kind_name(plugin->kind), option->help ? option->help : "");
        }
        self->declared[i].number = NAN;
        if (option->fallback && !option_parse(option, option->fallback, folder, plugin->path,
                                              &self->declared[i], error)) {
            return false;
        }
    }
    return true;
}

Options *options_new(const Plugin *plugin, const Document *document, const char *folder,
                     GError **error) {
    g_autoptr(Options) self = g_new(Options, 1);
    *self = (Options){.plugin = plugin,
                      .declared = g_new0(OptionValue, plugin->option_count + 1),
                      .keys = g_ptr_array_new(),
                      .values = g_ptr_array_new()};
    for (size_t i = 0; i < document->entries->len; i++) {
        const Entry *entry = document->entries->pdata[i];
        if (g_str_equal(entry->section, kind_name(plugin->kind)) &&
            g_ascii_strcasecmp(entry->key, "use") != 0 && !read_line(self, entry, folder, error)) {
            return NULL;
        }
    }
    if (!fill_defaults(self, folder, section_place(document, plugin->kind), error)) {
        return NULL;
    }
    return g_steal_pointer(&self);
}

void options_free(Options *self) {
    if (self) {
        for (size_t i = 0; i < self->plugin->option_count; i++) {
            g_free(self->declared[i].text);
        }
        g_free(self->declared);
        g_ptr_array_unref(self->keys);
        g_ptr_array_unref(self->values);
        g_free(self);
    }
}

const OptionValue *options_find(const Options *self, const char *name) {
    const int position = position_of(self->plugin, name);
    return position < 0 ? NULL : &self->declared[position];
}
