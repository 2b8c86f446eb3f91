/* Whether the user has asked the process to stop. */
#pragma once

#include "base/fault.h"

/* Safe in a signal handler. */
void interrupt_request(void);
bool interrupt_requested(void);
/* False, with a BOED_CANCELLED error, once they have. */
bool interrupt_check(GError **error);
