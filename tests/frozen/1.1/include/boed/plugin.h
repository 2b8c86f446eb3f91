/* What every kind of boed plugin shares. Include the header of your kind, not this one.
 *
 * These rules hold in every header, unless a member's comment says otherwise:
 *
 * - Layout. Matrices are dense and row-major: in an `a x b` array, (i, j) is at [i * b + j].
 * - Ownership. Whatever the host passes stays the host's, and is valid until the call returns.
 *   A plugin's tables and their strings must be static.
 * - Threads. An instance is used by one thread at a time, though not always the same thread.
 *   Call the host from the thread that called you, unless the service says "any thread".
 * - Growth. Structs only ever gain members at the end. Those that the host fills start with their
 *   `size`: never copy one. Before you touch a member of theirs that says "Since 1.1" or later,
 *   test for it with BOED_HAS, since an older host lacks it. In a plugin's tables, a member that is
 *   left out is zero, and zero always means "not offered". A host ignores the members and flags
 *   that it is too old to know.
 * - Names. All that begin with boed_ or BOED_ are kept for these headers.
 * - Errors. A function that returns a boed_status gives BOED_OK, or what boed_fail, boed_refuse or
 *   a host's service returned. Never call exit, and let no C++ exception out.
 * - Standard output belongs to the host. Speak through boed_fail and boed_warn. */
#ifndef BOED_PLUGIN_H
#define BOED_PLUGIN_H

#include <boed/host.h>

/* A host loads every plugin of its own major version, whatever the minor one. */
#define BOED_VERSION_MAJOR 1
#define BOED_VERSION_MINOR 1

/* Whether the host's struct at `pointer` is new enough to have `member`. */
#define BOED_HAS(pointer, member)                                                                  \
    ((size_t)((const char *)&(pointer)->member - (const char *)(pointer)) < (pointer)->size)

typedef enum boed_kind {
    BOED_KIND_MODEL = 1,
    BOED_KIND_ESTIMATOR = 2,
    BOED_KIND_SAMPLER = 3,
    BOED_KIND_OPTIMIZER = 4,
    BOED_KIND_EXECUTOR = 5,
    BOED_KIND_EMULATOR = 6 /* Since 1.1. */
} boed_kind;

typedef enum boed_option_type {
    BOED_NUMBER = 0,  /* A constant expression. */
    BOED_INTEGER = 1, /* A constant expression with a whole value. */
    BOED_FLAG = 2,    /* true or false; the number 1 or 0. */
    BOED_CHOICE = 3,  /* One of `choices`; as a number, its position from 0. */
    BOED_TEXT = 4,    /* Anything. */
    BOED_FILE = 5     /* An existing file. Its text is an absolute path; the cache watches it. */
} boed_option_type;

/* One key of the plugin's section in a study. The host validates values and prints the help.
 * Read them with the host's `number` and `text`. The name "use" is the host's own. An option named
 * "*" admits every undeclared key: see boed_setup's `keys`. */
typedef struct boed_option {
    const char *name;      /* NULL ends the table. */
    boed_option_type type; /* A host reads a type that is newer than itself as BOED_TEXT. */
    const char *fallback;  /* The default, as a user would write it. NULL: none. */
    double low, high;      /* A number's range, ends included; may be infinite. Both 0: any. */
    const char *help;      /* One line. */
    const char *choices;   /* For BOED_CHOICE: the words, separated by "|". */
    bool required;         /* A study that leaves it out is refused. */
} boed_option;

/* What `create` is told. It, and all that it points to, stays valid until `destroy`. */
typedef struct boed_setup {
    size_t size;
    const boed_host *host; /* This instance's own. */
    /* How many parameters, design variables and outputs the study has, and their names. A model
     * that names its inputs is told of those alone, in its own order. */
    size_t parameters, designs, outputs;
    const char *const *parameter_names, *const *design_names, *const *output_names;
    /* The absolute path of the folder that the study's paths are relative to. */
    const char *folder;
    /* The undeclared keys that an option "*" admitted, and their values, in the order written. */
    size_t key_count;
    const char *const *keys, *const *values;
    /* A model has an instance for each worker. Later ones get the process's first instance here,
     * already started, to copy what was costly to learn. Another thread may be running it, so read
     * only what no longer changes. NULL for that first instance, and for the other kinds. */
    const void *first;
    /* Since 1.1. For each design variable, the names of its levels, ended by NULL: the value 1
     * stands for the first. NULL for a variable of plain numbers. */
    const char *const *const *level_names;
} boed_setup;

/* The members that open the table of every kind. All but `name` and `summary` are optional. This
 * list never grows: what all kinds gain later comes through `extension`.
 *
 * name       What users select it by: a letter, then letters, digits, "-" and "_", at most 64 in
 *            all. Call the file NAME.so.
 * summary    One line for listings.
 * options    A table ended by an entry with no name.
 * create     Stores a new instance in `*self`, which arrives as NULL. Every other member then gets
 *            it as `self`. Several may exist at once. Keep it quick and free of side effects:
 *            commands that run nothing call it.
 * destroy    Frees an instance. It is called whenever `create` set `*self`, even if it then failed.
 * extension  Returns the static table of an optional ability, or NULL for an unknown name. */
#define BOED_COMMON_MEMBERS                                                                        \
    const char *name;                                                                              \
    const char *summary;                                                                           \
    const boed_option *options;                                                                    \
    boed_status (*create)(const boed_setup *setup, void **self);                                   \
    void (*destroy)(void *self);                                                                   \
    const void *(*extension)(void *self, const char *name);

/* The one symbol that a plugin exports, as `boed_plugin`. BOED_MODEL and its kin define it. */
typedef struct boed_entry {
    uint32_t major, minor; /* The SDK version that it was built with. First in every version. */
    size_t size;           /* Of this struct. */
    boed_kind kind;
    const void *table; /* A boed_model, boed_estimator and so on, by `kind`. */
    size_t table_size;
    size_t option_size; /* The stride of the table's `options`. */
} boed_entry;

#ifdef __cplusplus
#define BOED_LINKAGE extern "C"
#else
#define BOED_LINKAGE extern
#endif

#ifdef __GNUC__
#define BOED_EXPORT BOED_LINKAGE __attribute__((visibility("default")))
/* Leaving members out is the intended use, so C++ compilers should not warn of it. */
#define BOED_SPARSE(definition)                                                                    \
    _Pragma("GCC diagnostic push")                                                                 \
        _Pragma("GCC diagnostic ignored \"-Wmissing-field-initializers\"")                         \
            definition _Pragma("GCC diagnostic pop")
#else
#define BOED_EXPORT BOED_LINKAGE
#define BOED_SPARSE(definition) definition
#endif

#define BOED_TABLE(type, ...) static const type boed_table = {__VA_ARGS__};

/* BOED_MODEL and its kin come to this. Use one of them once, at file scope, with no semicolon after
 * it, and name each member: `.name = "decay"`. In C++, give members in their order. */
#define BOED_PLUGIN(kind, type, ...)                                                               \
    BOED_SPARSE(BOED_TABLE(type, __VA_ARGS__))                                                     \
    BOED_EXPORT const boed_entry boed_plugin;                                                      \
    const boed_entry boed_plugin = {                                                               \
        BOED_VERSION_MAJOR, BOED_VERSION_MINOR, sizeof(boed_entry), kind,                          \
        &boed_table,        sizeof(type),       sizeof(boed_option)};

#endif
