/* One loaded shared object. */
#pragma once

#include "base/fault.h"
#include "base/kinds.h"

#include <boed/emulator.h>
#include <boed/estimator.h>
#include <boed/executor.h>
#include <boed/model.h>
#include <boed/optimizer.h>
#include <boed/sampler.h>

typedef struct {
    BOED_COMMON_MEMBERS
} CommonTable;

#define KIND_TABLE(KIND, kind, ...) boed_##kind kind;

typedef struct {
    boed_kind kind;
    char *path; /* Absolute. */
    /* A copy at this version's size, so members that the plugin never knew of are zero. */
    union {
        CommonTable common;
        PLUGIN_KINDS(KIND_TABLE)
    };
    boed_option *options; /* Likewise. */
    size_t option_count;
} Plugin;

/* Loads a file into this process for good. An error gives the cause, without the file's name. */
Plugin *plugin_load(const char *path, GError **error);
/* As plugin_load, but first in a child process, so that a file that crashes is only an error. */
Plugin *plugin_load_carefully(const char *path, GError **error);
/* That child's work. Returns its exit code. */
int plugin_probe(const char *path);
#define PROBE_COMMAND "internal-probe"
/* For an entry that is already in memory. */
Plugin *plugin_from_entry(const boed_entry *entry, const char *path, GError **error);
void plugin_free(Plugin *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Plugin, plugin_free)

enum { LONGEST_PLUGIN_NAME = 64 };
/* Letters, digits, "-" and "_", starting with a letter. */
bool plugin_name_is_plain(const char *name);
