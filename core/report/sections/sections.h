/* The parts of the page, each in the file of its name. None runs the model. */
#pragma once

#include "loop/comparison/comparison.h"
#include "loop/overview/overview.h"
#include "report/plot/marks.h"
#include "report/plot/markup.h"

/* What the caller knows of the study that the campaign does not. All is borrowed. */
typedef struct {
    const char *title, *version;
    const char *source; /* Of the measurements, to follow their number: "from enzyme.csv". */
    /* These three may be NULL. */
    char *const *commands; /* What to type after each experiment of the next batch. */
    const double *truth;
    const GArray *expected; /* Of Score: what each row was expected to teach. */
    /* Both are NULL, unless the overview is of a comparison's joint campaign. */
    const Comparison *comparison;
    const GPtrArray *fits; /* Of Fit: each model's. */
} Context;

typedef void Section(GString *page, const Overview *overview, const Context *context);
Section write_opening, write_gain, write_parameters, write_data, write_information, write_origin;
/* Only for a page that is_emulated: one on which some model has an emulator. */
Section write_emulator;
bool is_emulated(const Overview *overview, const Context *context);
/* These two are in models.c. */
Section write_models, write_each_fit;

/* One model's predictions beside the data. */
void write_fit(GString *page, const Fit *fit);

/* The style sheet, whose classes give every mark its look. */
void write_style(GString *page);

/* Whether a variable has so few values that each is drawn by itself, and not joined to the next. */
static inline bool stands_apart(const Variable *variable) {
    return variable->levels > 0 && variable->levels <= 15;
}
