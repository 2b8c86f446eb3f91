/* Results go to standard output; everything else goes to standard error. */
#pragma once

#include "base/fault.h"
#include "runtime/warnings.h"

/* Keeps standard output for results alone: whatever a plugin prints goes to standard error. */
void console_open(bool quiet);
/* False if results could not be written. A reader that has left is no error. */
bool console_close(GError **error);
bool console_is_quiet(void);
/* Whether the locale can show more than ASCII. */
bool console_has_unicode(void);

void print(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Sends on what has been printed. False once no one is reading. */
bool print_flush(void);
/* Around text to stress, where results go to a terminal with colour; otherwise empty. */
const char *bold(void);
const char *plain(void);

/* "-" and /dev/stdout mean the results' own stream. */
bool output_is_results(const char *path);
/* A file of results, or that stream. */
bool output_write(const char *path, const char *text, GError **error);
/* Refuses, before any work, a path that could not be written. NULL passes. */
bool output_check(const char *path, const char *flag, GError **error);

/* Left out under --quiet. */
void print_note(const char *format, ...) G_GNUC_PRINTF(1, 2);
void print_warnings(const Warnings *warnings);
void print_error(const char *message);

/* The word as a shell needs it: bare if that is safe. */
char *shell_word(const char *word);
/* How the user can start this program from here, for a shell. */
char *shell_program(void);
