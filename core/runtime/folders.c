#include "runtime/folders.h"

#include "relative-folders.h"
#include "runtime/child.h"

static const struct {
    const char *built, *installed;
} FROM_PROGRAM[] = {
    [FOLDER_PLUGINS] = {BUILT_PLUGINS, INSTALLED_PLUGINS},
    [FOLDER_HEADERS] = {BUILT_HEADERS, INSTALLED_HEADERS},
    [FOLDER_PKGCONFIG] = {BUILT_PKGCONFIG, INSTALLED_PKGCONFIG},
};

char *folder_path(Folder folder) {
    g_autofree char *here = g_path_get_dirname(program_path());
    g_autofree char *build_marker = g_build_filename(here, "meson-private", NULL);
    const bool in_build_tree = g_file_test(build_marker, G_FILE_TEST_IS_DIR);
    return g_canonicalize_filename(
        in_build_tree ? FROM_PROGRAM[folder].built : FROM_PROGRAM[folder].installed, here);
}
