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
} PluginUnderTest;

/* Copies all its arguments. */
PluginUnderTest *plugin_under_test_new(const char *path, const Document *document, bool has_study,
                                       const char *folder, const char *const *plugin_paths);
void plugin_under_test_free(PluginUnderTest *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PluginUnderTest, plugin_under_test_free)

/* As text for another process, with each line's place kept for messages. */
char *plugin_under_test_pack(const PluginUnderTest *self);
PluginUnderTest *plugin_under_test_unpack(const char *text);
