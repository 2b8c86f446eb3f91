/* Tells the user how far the emulator behind an answer can be trusted. */
#pragma once

#include "loop/emulation/teaching.h"

bool standing_is_settled(const Teaching *teaching);
/* Sets the emulation's standing from the needs, and warns unless it has settled. An answer that is
 * built on several stays unsettled once one of them is. */
void standing_record(const Teaching *teaching);
/* Fails with the reason that there are too few runs to fit. */
bool standing_too_few(const Teaching *teaching, Purpose purpose, GError **error);
