/* What the keys of `command` ask for: the words to run, and the files to put in a run's folder. */
#pragma once

#include "template.h"
#include "watch.h"

typedef struct {
    const boed_setup *setup;
    char **words;      /* As written. */
    GPtrArray *slots;  /* Of Template, one for each word. */
    GPtrArray *files;  /* To write or link. */
    char *program;     /* Its path, which is relative if it is one of the files; NULL if missing. */
    const char *input; /* The file for standard input, or NULL. */
    Watch *watch;      /* Only during invocation_init. */
} Invocation;

/* Reads the keys and the templates. Call invocation_clear afterwards, even if this fails. */
boed_status invocation_init(Invocation *self, const boed_setup *setup);
void invocation_clear(Invocation *self);

/* As template_uses, for the words and all the templates. */
bool invocation_uses(const Invocation *self, size_t first, size_t count);

/* As boed_precision's `alters`, for the words and all the templates. */
bool invocation_alters(const Invocation *self, const char *name, const double *values, size_t count,
                       char *message);

/* The words for one run. Free them with g_strfreev. */
char **invocation_words(const Invocation *self, const double *values);
boed_status invocation_write_files(const Invocation *self, const double *values,
                                   const char *folder);
/* The path of the file that the run in `folder` reads as standard input. */
char *invocation_input(const Invocation *self, const char *folder);

/* Appends advice on the commonest mistakes in `run`, if it seems to hold one. */
void invocation_advise(const Invocation *self, GString *message);
