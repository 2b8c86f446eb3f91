#include "cli/designs.h"

#include "loop/search/grid.h"
#include "study/at_clause.h"

#include <math.h>

enum { MOST_GRID_POINTS = 100000 };

static bool assign(const Space *space, char *assignment, double *design, GError **error) {
    char *equals = strchr(assignment, '=');
    if (!equals) {
        return refuse(error, "--at", "'%s' is not NAME=VALUE; write it as in --at %s=%s",
                      assignment, space->names[0],
                      variable_text(space->variables, space->variables->high).text);
    }
    *equals = '\0';
    const char *name = g_strstrip(assignment);
    for (size_t i = 0; i < space->count; i++) {
        if (g_str_equal(space->names[i], name)) {
            return isnan(design[i]) ? variable_parse(&space->variables[i], name, equals + 1, "--at",
                                                     &design[i], error)
                                    : refuse(error, "--at",
                                             "%s is given twice; repeat --at for "
                                             "another design",
                                             name);
        }
    }
    g_autofree char *hint = name_hint(name, (const char *const *)space->names, space->count);
    return refuse(error, "--at", "there is no design variable '%s'%s", name, hint);
}

static bool add_design(Campaign *campaign, const char *text, bool to_run, GArray *designs,
                       GError **error) {
    Space *space = &campaign->study->space;
    g_autofree double *design = g_new(double, space->count);
    for (size_t i = 0; i < space->count; i++) {
        design[i] = NAN;
    }
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_auto(GStrv) assignments = assignments_split(valid);
    /* A comma may end the list. */
    for (char **each = assignments; *each && (**each || each[1]); each++) {
        if (!assign(space, *each, design, error)) {
            return false;
        }
    }
    bool inside = true;
    for (size_t i = 0; i < space->count; i++) {
        design[i] = isnan(design[i]) ? variable_default(&space->variables[i]) : design[i];
        if (isnan(design[i])) {
            return refuse(error, "--at", "'%s' has no value for %s; join them with commas", text,
                          space->names[i]);
        }
        inside &= variable_contains(&space->variables[i], design[i]);
    }
    if (to_run && (!inside || !space_allows(space, design))) {
        warnings_add(campaign->warnings, "outside",
                     "The study does not allow the design %s, so suggest would never choose it. "
                     "Widen [design] or the constraint if it can be run.",
                     text);
    }
    g_array_append_vals(designs, design, (guint)space->count);
    return true;
}

GArray *designs_from_flags(const Workspace *workspace, bool to_run, GError **error) {
    Study *study = workspace->campaign->study;
    const char *const *given = arguments_values(workspace->arguments, FLAG_AT);
    g_autoptr(GArray) designs = g_array_new(FALSE, FALSE, sizeof(double));
    size_t points = 0;
    if (!arguments_count(workspace->arguments, FLAG_GRID, MOST_GRID_POINTS, &points, error)) {
        return NULL;
    }
    if (!*given && points == 0 && study->candidate_count > 0) {
        g_array_append_vals(designs, study->candidates,
                            (guint)(study->candidate_count * study->space.count));
    } else if (!*given && points == 0) {
        const size_t usual[] = {11, 5, 3, 2};
        points = usual[MIN(study->space.count, G_N_ELEMENTS(usual)) - 1];
    }
    for (; *given; given++) {
        if (!add_design(workspace->campaign, *given, to_run, designs, error)) {
            return NULL;
        }
    }
    g_autoptr(GArray) grid = points ? space_grid(&study->space, points, error) : NULL;
    if (grid) {
        g_array_append_vals(designs, grid->data, grid->len);
    }
    return points && !grid ? NULL : g_steal_pointer(&designs);
}
