/* Where a study's runs and cache are kept, and how to tell the user something at once. */
#pragma once

typedef struct {
    const char *store, *cache; /* Both NULL if nothing may be read or written. */
    void (*say)(const char *message);
} Keeping;
