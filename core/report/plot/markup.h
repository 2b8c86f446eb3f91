/* Text for the page. */
#pragma once

#include "base/fault.h"

#include <glib.h>

/* Appends `format`, which is markup, with its arguments escaped: they can only ever be text. */
void markup(GString *page, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A figure is these four in order, with its pictures, keys and caption written between them. */
void figure_open(GString *page);
void figure_keys(GString *page);
void figure_caption(GString *page);
void figure_close(GString *page);

/* "12,345" */
typedef struct {
    char text[32];
} CountText;
CountText count_text(size_t count);

/* The width in pixels of a label, in the widest of the usual fonts. */
double label_width(const char *text);
/* A copy, with its middle left out if it is wider than `width`. */
char *label_shorten(const char *text, double width);
