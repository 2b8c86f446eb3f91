/* Measurements revealed from a real data file, to learn how few of its rows would have done. */
#pragma once

#include "loop/rehearsal/rehearsal.h"

/* Rows have done once no posterior sd is more than this many times that from the whole file. */
#define REPLAY_ENOUGH 1.25

typedef struct {
    Source source;
    Campaign *whole; /* With every row. */
    bool *used;
    GArray *rows;   /* Of size_t: the row, from 1, behind each experiment. */
    GArray *widths; /* After each: the worst of those ratios of sds, among the targets. */
    size_t enough;  /* How many experiments it took; 0 until then. */
    bool stop_when_enough;
} Replay;

/* Reads the file, and runs no model yet. */
Replay *replay_new(Predictor *predictor, const char *path, bool stop_when_enough, GError **error);
void replay_free(Replay *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Replay, replay_free)
