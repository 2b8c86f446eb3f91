#include "report/rounding.h"

#include "base/number.h"
#include "loop/search/equalities.h"

#include <math.h>

enum { MOST_DIGITS = 17, MOST_DECIMALS = 6, MOST_WHOLE_DIGITS = 7 };

/* `place` is the power of ten of the last digit shown. */
static Figure to_place(double value, int place) {
    Figure figure = {"-"};
    if (!isfinite(value)) {
        return figure;
    }
    const double unit = pow(10, place);
    const double rounded = fabs(value) < unit / 2 ? 0 : value;
    const int leading = rounded == 0 ? place : (int)floor(log10(fabs(rounded)));
    if (place >= -MOST_DECIMALS && leading < MOST_WHOLE_DIGITS) {
        g_snprintf(figure.text, sizeof figure.text, "%.*f", MAX(-place, 0),
                   place > 0 ? round(rounded / unit) * unit : rounded);
    } else {
        g_snprintf(figure.text, sizeof figure.text, "%.*e",
                   CLAMP(leading - place, 0, MOST_DIGITS - 1), rounded);
    }
    return figure;
}

Figure figure_rounded(double value, double uncertainty) {
    if (!(uncertainty > 0) || !isfinite(uncertainty)) {
        uncertainty = value != 0 && isfinite(value) ? fabs(value) / 100 : 10;
    }
    return to_place(value, (int)floor(log10(uncertainty)) - 1);
}

/* A skewed parameter's sd can dwarf its quantiles, which still need their digits. */
Figure figure_quantile(const Summary *summary, double value) {
    const double below = summary->q50 - summary->q05;
    return figure_rounded(value, below > 0 ? fmin(summary->sd, below) : summary->sd);
}

Figure figure_probability(double probability) {
    Figure figure = {"over 99.9%"};
    if (probability < 0.0005) {
        g_strlcpy(figure.text, "under 0.1%", sizeof figure.text);
    } else if (!(probability > 0.9995)) {
        g_snprintf(figure.text, sizeof figure.text, "%.*f%%", fabs(probability - 0.5) > 0.48,
                   100 * probability);
    }
    return figure;
}

Figure figure_gain(const Score *score, double value) {
    const double error = fmax(score->lower_se, score->upper_se);
    const int place = error > 0 ? (int)floor(log10(error)) : -3;
    return to_place(value, CLAMP(place, -5, -2));
}

char *score_text(const Score *score, const char *about) {
    if (isnan(score->eig)) {
        return g_strdup("none: the model mostly fails here");
    }
    const double low = fmax(score->lower - 2 * fmax(score->lower_se, 0), 0);
    const double high = score->upper + 2 * fmax(score->upper_se, 0);
    const Figure gain = figure_gain(score, score->eig);
    if (isnan(score->lower) && isnan(score->upper)) {
        return g_strdup_printf("%s nats%s (no bounds)", gain.text, about);
    }
    if (isnan(score->lower) || isnan(score->upper)) {
        const bool above = isnan(score->lower);
        return g_strdup_printf(
            "%s nats%s (at %s %s; no %s bound)", gain.text, about, above ? "most" : "least",
            figure_gain(score, above ? high : low).text, above ? "lower" : "upper");
    }
    return g_strdup_printf("%s nats%s (between %s and %s)", gain.text, about,
                           figure_gain(score, low).text, figure_gain(score, high).text);
}

static bool is_as_good(const Variable *variable, double value, double rounded) {
    if (variable->levels || !variable_contains(variable, value)) {
        return rounded == value;
    }
    return ((rounded >= variable->low && rounded <= variable->high) || rounded == value) &&
           fabs(variable_coordinate(variable, rounded) - variable_coordinate(variable, value)) <=
               DESIGN_TOLERANCE;
}

/* Under an equality, the variables after the one that was rounded may make up for it. */
static bool can_stand_for(Space *space, const double *design, double *rounded, size_t changed) {
    const bool allowed = space_allows(space, design);
    bool good =
        is_as_good(&space->variables[changed], design[changed], rounded[changed]) &&
        (allowed && space_has_equalities(space) ? equalities_restore(space, rounded, changed + 1)
                                                : space_allows(space, rounded) == allowed);
    for (size_t i = changed + 1; good && i < space->count; i++) {
        good = is_as_good(&space->variables[i], design[i], rounded[i]);
    }
    return good;
}

void design_round(Space *space, const double *design, double *rounded) {
    const size_t bytes = space->count * sizeof(double);
    g_autofree double *trial = g_malloc(bytes);
    memcpy(rounded, design, bytes);
    for (size_t i = 0; i < space->count; i++) {
        for (int digits = 1; digits < MOST_DIGITS; digits++) {
            Figure figure;
            g_snprintf(figure.text, sizeof figure.text, "%.*g", digits, rounded[i]);
            memcpy(trial, rounded, bytes);
            trial[i] = g_ascii_strtod(figure.text, NULL);
            if (can_stand_for(space, design, trial, i)) {
                memcpy(rounded, trial, bytes);
                break;
            }
        }
    }
}

char **design_figures(Space *space, const double *design) {
    g_autofree double *rounded = g_new(double, space->count);
    design_round(space, design, rounded);
    char **figures = g_new0(char *, space->count + 1);
    for (size_t i = 0; i < space->count; i++) {
        figures[i] = g_strdup(variable_text(&space->variables[i], rounded[i]).text);
    }
    return figures;
}

char *design_text(Space *space, const double *design) {
    g_auto(GStrv) figures = design_figures(space, design);
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < space->count; i++) {
        g_string_append_printf(text, "%s%s = %s", i ? ", " : "", space->names[i], figures[i]);
        if (space->variables[i].unit) {
            g_string_append_printf(text, " %s", space->variables[i].unit);
        }
    }
    return g_string_free(text, FALSE);
}

char *about_targets(const Study *study) {
    GString *text = g_string_new(study->compared ? " about which model is right" : NULL);
    for (size_t i = 0; i < study->target_count; i++) {
        g_string_append_printf(text, "%s%s", i ? ", " : " about ",
                               study_quantity_name(study, study->targets[i]));
    }
    return g_string_free(text, FALSE);
}
