#include "cli/scaffold.h"

#include "base/file.h"
#include "runtime/folders.h"
#include "templates.h"

#include <errno.h>
#include <glib/gstdio.h>

static const struct { const char *name, *text; } EMBEDDED[] = {TEMPLATES};

/* Both may hold placeholders. */
typedef struct {
    const char *path, *template;
} Part;

enum { MOST_PARTS = 4 };

static const struct {
    Part parts[MOST_PARTS + 1];
    const char *meson_languages, *meson_sources;
} RECIPES[LANGUAGE_COUNT] = {
    [LANGUAGE_C] = {{{"@NAME@/@NAME@.c", "@KIND@.c"},
                     {"@NAME@/@NAME@.ini", "study.ini"},
                     {"@NAME@/meson.build", "meson.build.in"}},
                    "'c'",
                    "'@NAME@.c'"},
    [LANGUAGE_FORTRAN] = {{{"@NAME@/@NAME@.f90", "model.f90"},
                           {"@NAME@/@NAME@.c", "fortran.c"},
                           {"@NAME@/@NAME@.ini", "study.ini"},
                           {"@NAME@/meson.build", "meson.build.in"}},
                          "['c', 'fortran']",
                          "['@NAME@.c', '@NAME@.f90']"},
    [LANGUAGE_PYTHON] = {{{"@NAME@/@NAME@.py", "model.py"}, {"@NAME@/@NAME@.ini", "study.ini"}},
                         "",
                         ""},
};

/* The sections of the study that choose its plugins. */
static const char *plugin_sections(const Scaffold *self) {
    if (self->language == LANGUAGE_PYTHON) {
        return "[model]\nuse = pipe\nrun = python3 @NAME@.py";
    }
    if (self->kind == BOED_KIND_MODEL) {
        return "[model]\nuse = ./@NAME@.so";
    }
    return "[@KIND@]\nuse = ./@NAME@.so\n\n"
           "[model]\nuse = formula\nsignal = amount * exp(-rate * hours)";
}

static char *pkgconfig_for_meson(void) {
    g_autofree char *folder = folder_path(FOLDER_PKGCONFIG);
    GString *text = g_string_new(folder);
    g_string_replace(text, "\\", "\\\\", 0);
    g_string_replace(text, "'", "\\'", 0);
    return g_string_free(text, FALSE);
}

static char *fill(const Scaffold *self, const char *template) {
    g_autofree char *pkgconfig = pkgconfig_for_meson();
    /* A value may hold the placeholders that follow it. */
    const char *const values[][2] = {{"@PLUGINS@", plugin_sections(self)},
                                     {"@LANGUAGES@", RECIPES[self->language].meson_languages},
                                     {"@SOURCES@", RECIPES[self->language].meson_sources},
                                     {"@KIND@", kind_name(self->kind)},
                                     {"@NAME@", self->name},
                                     {"@PKGCONFIG@", pkgconfig}};
    GString *text = g_string_new(template);
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
        g_string_replace(text, values[i][0], values[i][1], 0);
    }
    return g_string_free(text, FALSE);
}

static bool write_part(const Scaffold *self, const Part *part, const char *path, GError **error) {
    g_autofree char *name = fill(self, part->template);
    for (size_t i = 0; i < G_N_ELEMENTS(EMBEDDED); i++) {
        if (g_str_equal(EMBEDDED[i].name, name)) {
            g_autofree char *text = fill(self, EMBEDDED[i].text);
            return file_write(path, text, strlen(text), error);
        }
    }
    return fault(error, BOED_FAILED, "this boed was built without the template %s", name);
}

static bool make_folder(const char *name, GError **error) {
    if (g_mkdir(name, 0777) == 0) {
        return true;
    }
    if (errno == EEXIST) {
        return refuse(error, NULL, "%s already exists; choose another name, or move it away", name);
    }
    return fault(error, BOED_FAILED, "cannot make the folder %s: %s", name, g_strerror(errno));
}

GStrv scaffold_write(const Scaffold *self, GError **error) {
    if (!make_folder(self->name, error)) {
        return NULL;
    }
    const Part *parts = RECIPES[self->language].parts;
    g_auto(GStrv) paths = g_new0(char *, MOST_PARTS + 1);
    bool written = true;
    for (size_t i = 0; written && parts[i].path; i++) {
        paths[i] = fill(self, parts[i].path);
        written = write_part(self, &parts[i], paths[i], error);
    }
    if (written) {
        return g_steal_pointer(&paths);
    }
    for (char **path = paths; *path; path++) {
        g_remove(*path);
    }
    g_rmdir(self->name);
    return NULL;
}
