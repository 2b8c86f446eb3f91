#include "runtime/plugin.h"

#include "runtime/child.h"
#include "runtime/inherited.h"
#include "runtime/interrupt.h"

#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PROBE_SECONDS = 20 };

#define KIND_ROW(KIND, kind, required, ...)                                                        \
    [BOED_KIND_##KIND] = {sizeof(boed_##kind), offsetof(Plugin, kind.required), #required},
static const struct {
    size_t table_size, required_offset;
    const char *required_name;
} KINDS[] = {PLUGIN_KINDS(KIND_ROW)};

bool plugin_name_is_plain(const char *name) {
    return g_ascii_isalpha(name[0]) && strlen(name) <= LONGEST_PLUGIN_NAME &&
           !name[strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_")];
}

static const char *missing_member(const Plugin *self) {
    if (!self->common.name) {
        return "name";
    }
    if (!self->common.summary) {
        return "summary";
    }
    if (self->kind == BOED_KIND_SAMPLER && !self->sampler.save != !self->sampler.restore) {
        return self->sampler.save ? "restore" : "save";
    }
    if (self->kind == BOED_KIND_EMULATOR && !self->emulator.predict) {
        return "predict";
    }
    void (*required)(void) = NULL;
    memcpy(&required, (const char *)self + KINDS[self->kind].required_offset, sizeof required);
    return required ? NULL : KINDS[self->kind].required_name;
}

static void copy_options(Plugin *self, size_t stride) {
    GArray *options = g_array_new(TRUE, TRUE, sizeof(boed_option));
    for (const char *next = (const char *)self->common.options; next; next += stride) {
        boed_option option = {0};
        memcpy(&option, next, MIN(stride, sizeof option));
        if (!option.name) {
            break;
        }
        g_array_append_val(options, option);
    }
    self->option_count = options->len;
    self->options = (void *)g_array_free(options, FALSE);
}

static bool check_entry(const boed_entry *entry, GError **error) {
    if (entry->major != BOED_VERSION_MAJOR) {
        return refuse(error, NULL,
                      "it was built for version %u.%u of the plugin interface, and this boed has "
                      "version %d.%d; rebuild it with this boed's headers",
                      entry->major, entry->minor, BOED_VERSION_MAJOR, BOED_VERSION_MINOR);
    }
    if (entry->size < offsetof(boed_entry, option_size) + sizeof(size_t) || !entry->table ||
        (int)entry->kind < KIND_FIRST || (int)entry->kind > KIND_LAST) {
        return refuse(error, NULL,
                      "its boed_plugin symbol describes no known kind of plugin; define it with "
                      "BOED_MODEL or one of its kin");
    }
    return true;
}

Plugin *plugin_from_entry(const boed_entry *entry, const char *path, GError **error) {
    if (!check_entry(entry, error)) {
        return NULL;
    }
    g_autoptr(Plugin) self = g_new0(Plugin, 1);
    self->kind = entry->kind;
    self->path = g_canonicalize_filename(path, NULL);
    memcpy((char *)self + offsetof(Plugin, common), entry->table,
           MIN(entry->table_size, KINDS[entry->kind].table_size));
    const char *missing = missing_member(self);
    if (missing) {
        refuse(error, NULL, "its table lacks the required member '%s'", missing);
        return NULL;
    }
    if (!plugin_name_is_plain(self->common.name)) {
        refuse(error, NULL, "its name '%s' is not a letter followed by letters, digits, - and _",
               self->common.name);
        return NULL;
    }
    copy_options(self, entry->option_size);
    return g_steal_pointer(&self);
}

/* OpenBLAS starts a thread for each core as it loads, unless told not to, and its digits vary with
 * their number. The variable is put back for the sake of the user's own programs. */
static void *open_library(const char *path) {
    static const char BLAS_THREADS[] = "OPENBLAS_NUM_THREADS";
    g_autofree char *users = g_strdup(g_getenv(BLAS_THREADS));
    g_setenv(BLAS_THREADS, "1", TRUE);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    inherited_restore_cores();
    if (users) {
        g_setenv(BLAS_THREADS, users, TRUE);
    } else {
        g_unsetenv(BLAS_THREADS);
    }
    return library;
}

static void explain_dlopen(const char *path, GError **error) {
    const char *cause = dlerror();
    if (g_str_has_prefix(cause, path)) {
        cause += strlen(path) + strspn(cause + strlen(path), ": ");
    }
    if (strstr(cause, "undefined symbol")) {
        refuse(error, NULL, "it has an unresolved symbol (%s); link the code that defines it",
               cause);
    } else if (strstr(cause, "failed to map") || strstr(cause, "annot allocate")) {
        refuse(error, NULL,
               "there is too little memory for it, as under ulimit -v, or its disk is mounted "
               "noexec (%s)",
               cause);
    } else if (strstr(cause, "cannot open")) {
        refuse(error, NULL, "it, or a library that it needs, cannot be read (%s)", cause);
    } else {
        refuse(error, NULL,
               "it is not a shared object for this machine (%s); build it with cc -shared -fPIC",
               cause);
    }
}

Plugin *plugin_load(const char *path, GError **error) {
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    if (!g_file_test(absolute, G_FILE_TEST_IS_REGULAR)) {
        refuse(error, NULL, "there is no such file");
        return NULL;
    }
    /* Never closed: a library's thread-local destructors may run at any later time. */
    void *library = open_library(absolute);
    if (!library) {
        explain_dlopen(absolute, error);
        return NULL;
    }
    const boed_entry *entry = dlsym(library, "boed_plugin");
    if (!entry) {
        refuse(error, NULL,
               "it lacks the symbol boed_plugin; end its source with BOED_MODEL(...) or one of its "
               "kin");
        return NULL;
    }
    return plugin_from_entry(entry, absolute, error);
}

int plugin_probe(const char *path) {
    alarm(PROBE_SECONDS);
    plugin_free(plugin_load(path, NULL));
    return socket_send(CHILD_SOCKET, "", 1) ? 0 : 1;
}

Plugin *plugin_load_carefully(const char *path, GError **error) {
    Child child = {0};
    if (!child_start(&child, (const char *[]){PROBE_COMMAND, path, NULL}, error)) {
        return NULL;
    }
    char sign_of_life = 0;
    const bool survived = socket_receive(child.socket, &sign_of_life, 1);
    const int status = child_stop(&child);
    if (survived) {
        return plugin_load(path, error);
    }
    if (interrupt_check(error)) {
        const bool hung = WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM;
        g_autofree char *ending = hung ? g_strdup("hung") : child_ending(status);
        refuse(error, NULL, "it %s while loading; look at its constructors", ending);
    }
    return NULL;
}

void plugin_free(Plugin *self) {
    if (self) {
        g_free(self->path);
        g_free(self->options);
        g_free(self);
    }
}
