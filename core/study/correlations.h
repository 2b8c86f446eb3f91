/* The [correlations] section. */
#pragma once

#include "probability/outputs.h"
#include "probability/prior.h"
#include "study/document.h"

bool correlations_read(const Document *document, Prior *prior, Outputs *outputs, GError **error);
