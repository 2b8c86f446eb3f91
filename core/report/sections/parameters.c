#include "report/sections/sections.h"

#include "report/density.h"
#include "report/sections/quantities.h"

#include <math.h>

enum { MOST_DENSITIES = 24, MOST_PAIRED = 8, PAIR_GAP = 8, WIDEST_PAIR = 180, ALL_SPECKS = 12000 };

/* The parameters in one figure, in the study's order. */
typedef struct {
    size_t count;
    size_t each[MOST_DENSITIES];
} Selection;

/* The variance of a parameter's latent, which is 1 under the prior; less still for a target. */
static double dullness(const Study *study, const Ensemble *ensemble, size_t parameter) {
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < ensemble->count; i++) {
        const double latent = ensemble->latents[i * ensemble->parameters + parameter];
        sum += latent / (double)ensemble->count;
        squares += latent * latent / (double)ensemble->count;
    }
    for (size_t i = 0; i < study->target_count; i++) {
        if (study->targets[i] == parameter) {
            return -1;
        }
    }
    return ensemble->rows ? squares - sum * sum : 1;
}

/* The targets, and then those that the data have narrowed most. */
static Selection select_parameters(const Campaign *campaign, size_t most) {
    const size_t count = campaign->ensemble->parameters;
    g_autofree double *dull = g_new(double, count);
    for (size_t p = 0; p < count; p++) {
        dull[p] = dullness(campaign->study, campaign->ensemble, p);
    }
    Selection selection = {0};
    for (size_t p = 0; p < count && selection.count < most; p++) {
        size_t rank = 0;
        for (size_t other = 0; other < count; other++) {
            rank += dull[other] < dull[p] || (dull[other] == dull[p] && other < p);
        }
        if (rank < most) {
            selection.each[selection.count++] = p;
        }
    }
    return selection;
}

static void write_selection(GString *page, const Campaign *campaign, size_t shown) {
    if (shown < campaign->ensemble->parameters) {
        markup(page, " Of %zu parameters, these are the %zu %s%s.", campaign->ensemble->parameters,
               shown, campaign->ensemble->rows ? "most narrowed" : "written first",
               campaign->study->target_count ? ", counting targets before the rest" : "");
    }
}

static Axis axis_with_truth(const Campaign *campaign, size_t p, bool with_prior,
                            const double *truth) {
    Axis axis = parameter_axis(campaign, p, with_prior);
    axis_reach(&axis, truth ? truth[p] : NAN);
    return axis;
}

static void draw_posterior(const Chart *chart, const Campaign *campaign, size_t p,
                           const double *truth) {
    if (campaign->ensemble->rows > 0) {
        g_autoptr(GArray) marks = posterior_density(campaign, p, &chart->x);
        draw_band(chart, "posterior", marks);
        draw_line(chart, "outline", marks);
    }
    if (truth) {
        draw_upright(chart, "truth", truth[p]);
    }
}

static void draw_prior(const Chart *chart, const Prior *prior, size_t p) {
    g_autoptr(GArray) marks = prior_density(prior, p, &chart->x);
    draw_band(chart, "prior", marks);
}

static void write_densities(GString *page, const Campaign *campaign, const double *truth) {
    const Selection shown = select_parameters(campaign, MOST_DENSITIES);
    Size size = picture_size(shown.count);
    size.height *= 0.8;
    figure_open(page);
    for (size_t i = 0; i < shown.count; i++) {
        const size_t p = shown.each[i];
        const Chart chart = chart_open(page, "density", size,
                                       axis_with_truth(campaign, p, true, truth), DENSITY_AXIS);
        draw_prior(&chart, &campaign->study->prior, p);
        draw_posterior(&chart, campaign, p, truth);
        chart_close(&chart);
    }
    figure_keys(page);
    draw_key(page, KEY_AREA, "prior", "prior");
    if (campaign->ensemble->rows > 0) {
        draw_key(page, KEY_AREA, "posterior", "posterior");
    }
    if (truth) {
        draw_key(page, KEY_LINE, "truth", "truth");
    }
    figure_caption(page);
    markup(page, "Each density is scaled to its own peak.");
    write_selection(page, campaign, shown.count);
    figure_close(page);
}

static void draw_pair(const Chart *chart, const Ensemble *ensemble, size_t across, size_t up,
                      size_t particles) {
    g_autoptr(GArray) marks = marks_new();
    for (size_t i = 0; i < particles; i++) {
        const double *values = ensemble->values + i * ensemble->parameters;
        if (axis_holds(&chart->x, values[across]) && axis_holds(&chart->y, values[up])) {
            marks_add_point(marks, values[across], values[up]);
        }
    }
    draw_dots(chart, "speck", marks);
}

/* A triangle of charts, with each parameter's own density on the diagonal. */
static void draw_pairs(GString *page, const Campaign *campaign, const Selection *shown,
                       size_t particles, const double *truth) {
    const double count = (double)shown->count;
    const double pitch = fmin(floor((PAGE_WIDTH - 100 - NOTE_ROOM) / count), WIDEST_PAIR);
    const double side = pitch - PAIR_GAP;
    Axis axes[MOST_PAIRED];
    double left = chart_margin(&DENSITY_AXIS, side);
    for (size_t i = 0; i < shown->count; i++) {
        axes[i] = axis_with_truth(campaign, shown->each[i], false, truth);
        left = i ? fmax(left, chart_margin(&axes[i], side)) : left;
    }
    left += NOTE_ROOM;
    picture_open(
        page,
        (Size){left + count * pitch + RIGHT_MARGIN, count * pitch + BOTTOM_MARGIN + NOTE_ROOM + 2},
        "Particles for each pair of parameters");
    for (size_t row = 0; row < shown->count; row++) {
        for (size_t column = 0; column <= row; column++) {
            const size_t across = shown->each[column];
            const size_t up = shown->each[row];
            const Chart chart = {page,
                                 axes[column],
                                 row == column ? DENSITY_AXIS : axes[row],
                                 left + (double)column * pitch,
                                 TOP_MARGIN + (double)row * pitch,
                                 side,
                                 side};
            chart_begin(&chart, row == column ? "marginal" : "pair",
                        LABEL_WITHIN | (row + 1 == shown->count ? LABEL_X : 0) |
                            (column == 0 ? LABEL_Y : 0));
            if (row != column) {
                draw_pair(&chart, campaign->ensemble, across, up, particles);
            } else if (campaign->ensemble->rows == 0) {
                draw_prior(&chart, &campaign->study->prior, up);
            } else {
                draw_posterior(&chart, campaign, up, truth);
            }
            if (truth && row != column) {
                draw_spot(&chart, "spot", truth[across], truth[up], 4);
            }
            chart_end(&chart);
        }
    }
    picture_close(page);
}

static void write_pairs(GString *page, const Campaign *campaign, const double *truth) {
    const Selection shown = select_parameters(campaign, MOST_PAIRED);
    const size_t pairs = shown.count * (shown.count - 1) / 2;
    const size_t particles = MIN(campaign->ensemble->count, ALL_SPECKS / MAX(pairs, 6));
    figure_open(page);
    draw_pairs(page, campaign, &shown, particles, truth);
    figure_keys(page);
    if (truth && pairs > 0) {
        draw_key(page, KEY_DOT, "choice", "truth");
    }
    figure_caption(page);
    markup(page, "The %s", campaign->ensemble->rows ? "posterior close up" : "prior");
    if (pairs > 0) {
        markup(page,
               ", with %s particles for each pair. A slanting cloud ties one parameter to "
               "the other",
               count_text(particles).text);
    }
    markup(page, ".");
    write_selection(page, campaign, shown.count);
    figure_close(page);
}

void write_parameters(GString *page, const Overview *overview, const Context *context) {
    const Campaign *campaign = overview->campaign;
    markup(page, "<h2>%s</h2>\n", campaign->ensemble->rows ? "Prior and posterior" : "The prior");
    write_parameter_tables(page, campaign, context->truth);
    write_densities(page, campaign, context->truth);
    if (campaign->ensemble->parameters > 1 || campaign->ensemble->rows > 0) {
        write_pairs(page, campaign, context->truth);
    }
    if (campaign->study->derived.count > 0) {
        write_derived(page, campaign, context->truth);
    }
}
