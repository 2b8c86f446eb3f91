/* Collects what this process and its children write to standard output. */
#pragma once

typedef struct {
    int file, saved;
} Capture;

Capture capture_begin(void);
/* Puts standard output back. Returns the start of what was written, or NULL if nothing was. */
char *capture_end(Capture *self);
