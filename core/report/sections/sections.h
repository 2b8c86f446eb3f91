/* The parts of the page, each in the file of its name. None runs the model. */
#pragma once

#include "report/plot/marks.h"
#include "report/plot/markup.h"
#include "report/report.h"

typedef void Section(GString *page, const Report *report, const Context *context);
Section write_opening, write_gain, write_parameters, write_data, write_information, write_origin;

/* The style sheet, whose classes give every mark its look. */
void write_style(GString *page);

/* Whether a variable has so few values that each is drawn by itself, and not joined to the next. */
static inline bool stands_apart(const Variable *variable) {
    return variable->levels > 0 && variable->levels <= 15;
}
