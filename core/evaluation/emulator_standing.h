/* How far an answer that rests on an emulator can be trusted. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t runs;  /* Behind it. */
    double error; /* Its rms where that matters, in noise sds; NaN if nothing does. */
    bool settled;
} Standing;
