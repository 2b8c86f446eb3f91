#include "loop/quantities.h"

#include "loop/posterior/modes.h"

#include <math.h>

Column quantity_column(const Campaign *campaign, size_t quantity) {
    const size_t parameters = campaign->study->prior.count;
    return quantity < parameters ? (Column){campaign->ensemble->values + quantity, parameters}
                                 : (Column){campaign->derived->values + quantity - parameters,
                                            campaign->study->derived.count};
}

Summary quantity_summary(const Campaign *campaign, const GArray *mode, size_t quantity) {
    const Column column = quantity_column(campaign, quantity);
    return mode ? mode_summary(mode, column.values, column.stride)
                : summary_of(column.values, campaign->ensemble->count, column.stride);
}

bool quantity_is_yes_or_no(const Campaign *campaign, size_t quantity) {
    const Column column = quantity_column(campaign, quantity);
    size_t answers = 0;
    for (size_t i = 0; i < campaign->ensemble->count; i++) {
        const double value = column.values[i * column.stride];
        if (value != 0 && value != 1 && !isnan(value)) {
            return false;
        }
        answers += isnan(value) == 0;
    }
    return quantity >= campaign->study->prior.count && answers > 0;
}
