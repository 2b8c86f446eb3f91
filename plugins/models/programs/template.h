/* Text with {NAME} in it, for a parameter, a design variable, `step` or `study_dir`.
 *
 * A named level gives its name, or with a format its number.
 * {NAME:10.4f} gives a number a format, as printf's e, f, g or d. {{NAME}} is the text {NAME}.
 * Any other brace is text, as in JSON, awk or a shell's ${HOME}. */
#pragma once

#include <boed/model.h>
#include <glib.h>

typedef struct Template Template;

/* Refuses a mistake at the option `key`. `file` is where the text came from, or NULL. */
boed_status template_new(const boed_setup *setup, const char *key, const char *file,
                         const char *text, Template **result);
/* Says that it is a shell's script, so that a level's name must be quoted to stay text. */
void template_mark_script(Template *self);
void template_free(void *template);

/* `values` are the parameters, the design variables and the step. */
char *template_fill(const Template *self, const double *values);
/* Whether it holds any of the `count` values from `first` on. */
bool template_uses(const Template *self, size_t first, size_t count);
/* As boed_precision's `alters`. */
bool template_alters(const Template *self, const char *name, const double *values, size_t count,
                     char *message);
