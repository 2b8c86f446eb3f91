#include "check/support/plugin_under_test.h"

/* Byte strings, since a path need not be UTF-8. */
#define SUBJECT_FORMAT "(^ay^ayb^ay^aaya(ayayayay))"
#define SUBJECT_TYPE "(ayaybayaaya(ayayayay))"

static void copy_lines(const Document *from, Document *to) {
    for (size_t i = 0; i < from->entries->len; i++) {
        const Entry *line = from->entries->pdata[i];
        document_set(to, line->section, line->key, line->value, line->place);
    }
}

PluginUnderTest *plugin_under_test_new(const char *path, const Document *document, bool has_study,
                                       const char *folder, const char *const *plugin_paths) {
    PluginUnderTest *self = g_new(PluginUnderTest, 1);
    *self = (PluginUnderTest){.path = g_strdup(path),
                              .document = document_parse("", document->name, NULL),
                              .has_study = has_study,
                              .folder = g_strdup(folder),
                              .plugin_paths = g_strdupv((char **)plugin_paths)};
    copy_lines(document, self->document);
    return self;
}

void plugin_under_test_free(PluginUnderTest *self) {
    if (self) {
        g_free(self->path);
        document_free(self->document);
        g_free(self->folder);
        g_strfreev(self->plugin_paths);
        g_free(self);
    }
}

char *plugin_under_test_pack(const PluginUnderTest *self) {
    GVariantBuilder lines;
    g_variant_builder_init(&lines, G_VARIANT_TYPE("a(ayayayay)"));
    for (size_t i = 0; i < self->document->entries->len; i++) {
        const Entry *line = self->document->entries->pdata[i];
        g_variant_builder_add(&lines, "(^ay^ay^ay^ay)", line->section, line->key, line->value,
                              line->place);
    }
    g_autoptr(GVariant) packed = g_variant_ref_sink(
        g_variant_new(SUBJECT_FORMAT, self->path, self->document->name, self->has_study,
                      self->folder, self->plugin_paths, &lines));
    return g_base64_encode(g_variant_get_data(packed), g_variant_get_size(packed));
}

PluginUnderTest *plugin_under_test_unpack(const char *text) {
    size_t size = 0;
    void *bytes = g_base64_decode(text, &size);
    g_autoptr(GVariant) packed = g_variant_ref_sink(
        g_variant_new_from_data(G_VARIANT_TYPE(SUBJECT_TYPE), bytes, size, FALSE, g_free, bytes));
    PluginUnderTest *self = g_new(PluginUnderTest, 1);
    g_autofree char *name = NULL;
    g_autoptr(GVariantIter) lines = NULL;
    gboolean has_study = FALSE;
    g_variant_get(packed, SUBJECT_FORMAT, &self->path, &name, &has_study, &self->folder,
                  &self->plugin_paths, &lines);
    self->has_study = has_study;
    self->document = document_parse("", name, NULL);
    const char *line[4];
    while (g_variant_iter_next(lines, "(^&ay^&ay^&ay^&ay)", line, line + 1, line + 2, line + 3)) {
        document_set(self->document, line[0], line[1], line[2], line[3]);
    }
    return self;
}
