/* A plugin's options, read from its section of the study and checked against its table. */
#pragma once

#include "runtime/plugin.h"
#include "study/document.h"

typedef struct {
    double number; /* NaN if it has none. */
    char *text;    /* NULL if it has none. */
} OptionValue;

typedef struct {
    const Plugin *plugin;
    OptionValue *declared;    /* One for each of the plugin's options. */
    GPtrArray *keys, *values; /* The undeclared lines. They point into the document. */
} Options;

/* `document` must outlive the options. Relative paths start at `folder`. */
Options *options_new(const Plugin *plugin, const Document *document, const char *folder,
                     GError **error);
void options_free(Options *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Options, options_free)

/* NULL if no such option is declared. */
const OptionValue *options_find(const Options *self, const char *name);

/* Whether it is the "*" that admits undeclared keys. */
bool option_is_wildcard(const boed_option *option);
bool option_has_range(const boed_option *option);
/* "number", "integer", and so on. */
const char *option_type_name(boed_option_type type);
/* Reads one value. The caller frees `value->text`, even after a failure. */
bool option_parse(const boed_option *option, const char *text, const char *folder,
                  const char *place, OptionValue *value, GError **error);

/* The line that chose this kind's plugin, or else the study's name. */
const char *section_place(const Document *document, boed_kind kind);
