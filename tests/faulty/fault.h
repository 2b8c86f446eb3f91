/* Each kind's file here is a correct plugin that can be given one of many faults. The build makes
 * a shared object for each line of faults.txt, from that file and identity.c. */
#pragma once

#include <stdbool.h>
#include <string.h>

extern const char NAME[], FAULT[];

static inline bool has(const char *fault) {
    return strcmp(fault, FAULT) == 0;
}
