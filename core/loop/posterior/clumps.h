/* Whether a peak may be only a clump of related particles in the posterior's tail. */
#pragma once

#include "loop/posterior/ensemble.h"

/* `modes` are from modes_find. Peak `index` is doubtful if it is small and near a larger one, or if
 * it has far more particles than its height and width account for. */
bool mode_is_doubtful(const Prior *prior, const Ensemble *ensemble, const GPtrArray *modes,
                      size_t index);
