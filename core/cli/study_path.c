#include "cli/study_path.h"

#include <errno.h>
#include <sys/stat.h>

static int alphabetical(const void *left, const void *right) {
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static char *advice(const char *folder, const char *wanted) {
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    g_autoptr(GPtrArray) studies = g_ptr_array_new_with_free_func(g_free);
    for (const char *name = NULL; listing && (name = g_dir_read_name(listing));) {
        if (g_str_has_suffix(name, ".ini") && name[0] != '.') {
            g_ptr_array_add(studies, g_strdup(name));
        }
    }
    g_ptr_array_sort(studies, alphabetical);
    return studies->len > 0
               ? name_hint(wanted, (const char *const *)studies->pdata, studies->len)
               : g_strdup("\nTo start a study: boed plugins formula --example > study.ini");
}

bool check_study_path(const char *path, GError **error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    const bool is_folder = exists && S_ISDIR(status.st_mode);
    const bool is_table = exists && g_str_has_suffix(path, ".csv");
    if (exists ? !is_folder && !is_table : errno != ENOENT) {
        return true;
    }
    g_autofree char *folder = is_folder ? g_strdup(path) : g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(is_folder ? "study" : path);
    g_autofree char *wanted = g_strdup_printf("%.*s.ini", (int)strcspn(name, "."), name);
    g_autofree char *hint = advice(folder, wanted);
    const char *cause = is_table ? "this is a table, not a study" : "there is no such study file";
    return refuse(error, path, "%s%s", is_folder ? "this is a folder, not a study file" : cause,
                  hint);
}
