/* What is to be checked: a plugin's file, and the study or options to check it with. */
#pragma once

#include "runtime/registry.h"
#include "study/study.h"

typedef struct {
    char *path;
    /* A model's whole study if `has_study`; otherwise only the lines that flags have set. */
    Document *document;
    bool has_study;
    char *folder;       /* That its paths are relative to. */
    GStrv plugin_paths; /* Where other plugins are looked for. */
} Subject;

/* Copies all its arguments. */
Subject *subject_new(const char *path, const Document *document, bool has_study, const char *folder,
                     const char *const *plugin_paths);
void subject_free(Subject *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Subject, subject_free)

/* As text for another process, with each line's place kept for messages. */
char *subject_pack(const Subject *self);
Subject *subject_unpack(const char *text);
