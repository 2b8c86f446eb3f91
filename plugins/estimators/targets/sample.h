/* What the bounds on the gain about targets all start from. */
#pragma once

#include "../pairs/contrast.h"
#include "../shared/span.h"
#include "trend.h"

typedef struct {
    const boed_question *question;
    Contrast whole; /* About all the parameters. Its measurements serve every bound. */
    Cells cells;
    const double *features; /* Of the targets. */
    /* The outputs' means, in coordinates in which a trend can be fitted. Its rank is 0 if there are
     * too many. */
    Span span;
} Sample;
