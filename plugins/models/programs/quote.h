/* Puts what another program said into a message: short, and with nothing that moves a cursor. */
#pragma once

#include <glib.h>

/* Appends the start of `line`, in quotes. */
void quote_line(GString *message, const char *line);

/* Appends `heading` and the last few lines of `text`, indented; nothing if `text` is blank. */
void quote_ending(GString *message, const char *heading, const GString *text, size_t lines);

/* The last line of `text` that is not blank, without the space around it; "" if there is none. */
char *last_line(const GString *text);
