/* Chooses where in the unit square to measure a costly height: most where it changes most. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* The most new points that one step asks for. */
enum { SPLIT_POINTS = 9 };

/* A height may be NaN. No point is asked for twice. */
typedef bool (*HeightFunction)(void *context, const double point[2], double *height,
                               GError **error);

typedef struct Quadtree Quadtree;

/* The square is always divided finely around `peak`, which a coarse grid could miss. */
Quadtree *quadtree_new(HeightFunction function, void *context, const double peak[2]);
void quadtree_free(Quadtree *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Quadtree, quadtree_free)

bool quadtree_is_complete(const Quadtree *self);
/* Divides the cell that most needs it in four. */
bool quadtree_refine(Quadtree *self, GError **error);
