/* From a command line to a study, its plugins and its data. */
#pragma once

#include "cli/arguments.h"
#include "loop/campaign.h"

typedef struct {
    const Arguments *arguments;
    const char *study_path; /* NULL for a model's example. */
    char *data_path;        /* It need not exist. NULL for an example with no --data. */
    Registry *registry;
    Runtime *runtime;
    Predictor *predictor;
    Campaign *campaign;
} Workspace;

void workspace_clear(Workspace *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Workspace, workspace_clear)

/* Reads the study at `path` (NULL: the example of --model) and applies the flags to it. It sets the
 * paths and the registry, and creates no plugin. */
Study *workspace_read_study(Workspace *self, const Arguments *arguments, const char *path,
                            GError **error);
/* Applies --set, and the flags that stand for lines of [study]. */
bool workspace_apply_settings(const Arguments *arguments, Document *document, GError **error);
/* What --threads asks for. */
bool workspace_threads(const Arguments *arguments, size_t *threads, GError **error);

/* Takes the study that was read, even on failure, and makes all the rest. In a copy of boed that
 * only makes runs for another, it leaves `campaign` NULL. */
bool workspace_open(Workspace *self, Study *study, bool with_data, GError **error);
/* A command that fails prints no other warnings, but these may say why, or what was not kept. */
void workspace_warn_after_error(const Workspace *self);
/* Whether `path` leads to its study. */
bool workspace_is_of(const Workspace *self, const char *path);

typedef bool (*WorkspaceAction)(Workspace *workspace, GError **error);

/* Opens the study that the first operand names, and calls `action` with a campaign on its data; or,
 * unless `with_data`, on none and with no cache. */
bool workspace_run(const Arguments *arguments, bool with_data, WorkspaceAction action,
                   GError **error);

/* Refuses an output file, given by `flag`, that cannot be written or is one of the study's own. */
bool workspace_check_output(const Workspace *self, const char *path, const char *flag,
                            GError **error);
/* The same, for a workspace that has no runtime. */
bool workspace_check_output_of(const Workspace *self, const Study *study, const char *path,
                               const char *flag, GError **error);
/* The study file's path with another ending. */
char *workspace_sibling(const Workspace *self, const char *ending);
/* The study file's name without its folder and ending; for an example, the model's. */
char *workspace_title(const Workspace *self);
