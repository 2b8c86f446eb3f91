/* One loaded shared object. */
#pragma once

#include "study/fault.h"

#include <boed/estimator.h>
#include <boed/executor.h>
#include <boed/model.h>
#include <boed/optimizer.h>
#include <boed/sampler.h>

enum { KIND_FIRST = BOED_KIND_MODEL, KIND_LAST = BOED_KIND_EXECUTOR };

/* "model", and so on: also the kind's section in a study, and its flag. */
const char *kind_name(boed_kind kind);
/* The plugin used when a study names none; NULL for models. */
const char *kind_default(boed_kind kind);

typedef struct {
    BOED_COMMON_MEMBERS
} CommonTable;

typedef struct {
    boed_kind kind;
    char *path; /* Absolute. */
    /* A copy at this version's size, so members that the plugin never knew of are zero. */
    union {
        CommonTable common;
        boed_model model;
        boed_estimator estimator;
        boed_sampler sampler;
        boed_optimizer optimizer;
        boed_executor executor;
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
