#include "runtime/interrupt.h"

#include <stdatomic.h>

static atomic_bool requested;

void interrupt_request(void) {
    requested = true;
}

bool interrupt_requested(void) {
    return requested;
}

bool interrupt_check(GError **error) {
    return !requested || fault(error, BOED_CANCELLED, "interrupted");
}
