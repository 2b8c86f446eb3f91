#include "template.h"

#include "format.h"
#include "program.h"

#include <boed/expressions.h>

/* A value to put at `offset` in the text. */
typedef struct {
    size_t offset, value;
    Format format;
    const char *name;
    const char *const *levels; /* If not NULL, it takes one of these names and not the number. */
    char *place;               /* Where it was written, and how, for messages. */
} Slot;

struct Template {
    GString *text; /* Without its slots. */
    GArray *slots;
    bool is_file, is_script;
};

typedef struct {
    const boed_setup *setup;
    const char *key, *file, *text;
    const char **names; /* The values' names, and then study_dir. */
    size_t count;
    Template *result;
} Reader;

void template_free(void *template) {
    Template *self = template;
    if (self) {
        for (size_t i = 0; i < self->slots->len; i++) {
            g_free(g_array_index(self->slots, Slot, i).place);
        }
        g_string_free(self->text, TRUE);
        g_array_unref(self->slots);
        g_free(self);
    }
}

/* Bytes over 127 are taken for letters of other alphabets. */
static size_t name_length(const char *text) {
    size_t length = 0;
    while (text[length] == '_' || (guchar)text[length] > 127 || g_ascii_isalnum(text[length])) {
        length++;
    }
    return g_ascii_isdigit(*text) ? 0 : length;
}

static size_t line_of(const Reader *self, const char *brace) {
    size_t line = 1;
    for (const char *next = self->text; next < brace; next++) {
        line += *next == '\n';
    }
    return line;
}

static char *describe_field(const Reader *self, const char *brace, const char *end) {
    const int length = (int)(end + 1 - brace);
    return self->file ? g_strdup_printf("In the template %s:%zu, the field %.*s", self->file,
                                        line_of(self, brace), length, brace)
                      : g_strdup_printf("In the line 'run', the field %.*s", length, brace);
}

static boed_status refuse_at(const Reader *self, const char *brace, const char *cause) {
    g_autofree char *place =
        self->file ? g_strdup_printf("%s:%zu: ", self->file, line_of(self, brace)) : NULL;
    return boed_refuse(self->setup->host, self->key, "%s%s", place ? place : "", cause);
}

static boed_status refuse_name(const Reader *self, const char *brace, const char *name) {
    const boed_host *host = self->setup->host;
    const boed_expressions *language = host->extension(host, BOED_EXPRESSIONS);
    char hint[BOED_MESSAGE_SIZE / 2] = "";
    if (language) {
        language->hint(name, self->names, self->count, hint, sizeof hint);
    }
    g_autofree char *cause = g_strdup_printf(
        "unknown name {%s}%s\nTo keep these braces as text, write {{%s}}.", name, hint, name);
    return refuse_at(self, brace, cause);
}

static const char *const *levels_of(const boed_setup *setup, size_t value) {
    const bool is_design = value >= setup->parameters && value < setup->parameters + setup->designs;
    return is_design && BOED_HAS(setup, level_names) && setup->level_names
               ? setup->level_names[value - setup->parameters]
               : NULL;
}

/* Reads what starts at the brace `*next`, and moves past it. */
static boed_status read_brace(const Reader *self, const char **next) {
    const char *brace = *next;
    GString *text = self->result->text;
    const size_t doubled = brace[1] == '{' ? name_length(brace + 2) : 0;
    if (doubled > 0 && g_str_has_prefix(brace + 2 + doubled, "}}")) {
        g_string_append_len(text, brace + 1, (gssize)doubled + 2);
        *next += doubled + 4;
        return BOED_OK;
    }
    g_autofree char *name = g_strndup(brace + 1, name_length(brace + 1));
    const char *after = brace + 1 + strlen(name);
    const char *end = *after == ':' ? after + strcspn(after, "} \n") : after;
    Slot slot = {.offset = text->len};
    while (slot.value < self->count && !g_str_equal(self->names[slot.value], name)) {
        slot.value++;
    }
    const bool known = slot.value < self->count;
    const bool formatted =
        *after == ':' && format_read(&slot.format, after + 1, (size_t)(end - after - 1));
    const bool shells = brace > self->text && brace[-1] == '$';
    if (!*name || *end != '}' || (!known && (shells || (end > after && !formatted)))) {
        g_string_append_c(text, *(*next)++);
        return BOED_OK;
    }
    if (!known) {
        return refuse_name(self, brace, name);
    }
    if (end > after && !formatted) {
        return refuse_at(self, brace, "a format must be like {x:12.5e}, {x:10.4f} or {x:5d}");
    }
    if (slot.value + 1 == self->count) {
        g_string_append(text, self->setup->folder);
    } else {
        slot.name = self->names[slot.value];
        slot.levels = formatted ? NULL : levels_of(self->setup, slot.value);
        slot.place = formatted ? describe_field(self, brace, end) : NULL;
        g_array_append_val(self->result->slots, slot);
    }
    *next = end + 1;
    return BOED_OK;
}

boed_status template_new(const boed_setup *setup, const char *key, const char *file,
                         const char *text, Template **result) {
    const size_t inputs = setup->parameters + setup->designs;
    g_autofree const char **names = g_new(const char *, inputs + 2);
    for (size_t i = 0; i < inputs; i++) {
        names[i] = program_input_name(setup, i);
    }
    names[inputs] = "step";
    names[inputs + 1] = "study_dir";
    Template *self = *result = g_new(Template, 1);
    *self = (Template){g_string_new(NULL), g_array_new(FALSE, FALSE, sizeof(Slot)), file != NULL,
                       false};
    const Reader reader = {setup, key, file, text, names, inputs + 2, self};
    boed_status status = BOED_OK;
    for (const char *next = text; *next && status == BOED_OK;) {
        const size_t plain = strcspn(next, "{");
        g_string_append_len(self->text, next, (gssize)plain);
        next += plain;
        status = *next ? read_brace(&reader, &next) : BOED_OK;
    }
    return status;
}

void template_mark_script(Template *self) {
    self->is_script = true;
}

/* The quote that is still open at the end of a shell's script, or 0. */
static char open_quote(const char *script) {
    char quote = 0;
    for (; *script; script++) {
        if (*script == '\\' && quote != '\'' && script[1]) {
            script++;
        } else if (quote ? *script == quote : *script == '\'' || *script == '"') {
            quote = (char)(quote ? 0 : *script);
        }
    }
    return quote;
}

static void append_level(const Template *self, const char *name, GString *filled) {
    const char *plain = G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-+.";
    if (!self->is_script || !name[strspn(name, plain)]) {
        g_string_append(filled, name);
        return;
    }
    const char quote[] = {open_quote(filled->str), '\0'};
    g_autofree char *quoted = g_shell_quote(name);
    g_string_append_printf(filled, "%s%s%s", quote, quoted, quote);
}

char *template_fill(const Template *self, const double *values) {
    GString *filled = g_string_sized_new(self->text->len + 24 * self->slots->len);
    size_t done = 0;
    for (size_t i = 0; i < self->slots->len; i++) {
        const Slot *slot = &g_array_index(self->slots, Slot, i);
        g_string_append_len(filled, self->text->str + done, (gssize)(slot->offset - done));
        done = slot->offset;
        const double value = values[slot->value];
        if (slot->levels && value >= 1 && value <= g_strv_length((char **)slot->levels)) {
            append_level(self, slot->levels[(size_t)value - 1], filled);
        } else {
            format_append(&slot->format, value, filled);
        }
    }
    g_string_append(filled, self->text->str + done);
    return g_string_free(filled, FALSE);
}

bool template_uses(const Template *self, size_t first, size_t count) {
    for (size_t i = 0; i < self->slots->len; i++) {
        const size_t value = g_array_index(self->slots, Slot, i).value;
        if (value >= first && value < first + count) {
            return true;
        }
    }
    return false;
}

bool template_alters(const Template *self, const char *name, const double *values, size_t count,
                     char *message) {
    g_autoptr(GString) why = g_string_new(NULL);
    for (size_t i = 0; i < self->slots->len; i++) {
        const Slot *slot = &g_array_index(self->slots, Slot, i);
        /* A program's arguments have no columns. */
        if (slot->place && g_str_equal(slot->name, name) &&
            ((self->is_file && format_overflows(&slot->format, values, count, why)) ||
             format_rounds_away(&slot->format, values, count, why))) {
            g_snprintf(message, BOED_MESSAGE_SIZE, "%s %s", slot->place, why->str);
            return true;
        }
    }
    return false;
}
