/* The part of a boed_search that costs no model run. */
#pragma once

#include "loop/search/domain.h"
#include "runtime/registry.h"

typedef struct {
    boed_search search; /* First, so that its pointer leads back here. */
    const Domain *domain;
} Geometry;

/* The caller adds the host, the stream, and all that concerns merits. */
Geometry geometry_of(const Domain *domain);

/* Sets the domain's start, with an optimizer's help if need be. False if nothing is allowed. */
bool geometry_find_start(Domain *domain, const Study *study, Registry *registry);
/* A new domain, with its start; refused if the constraint allows nothing. */
Domain *geometry_open(Study *study, Registry *registry, const double *candidates, size_t count,
                      GError **error);
