/* What makes it safe to rewrite the end of a file in place.
 *
 * The file first gains an unfinished last line, which readers skip: some marks as padding, and then
 * "OFFSET:OLD:NEW", the bytes from that offset on, before and after, in base 64. NEW is then
 * written over OLD, and the last line is cut off. At each point the file is the old or the new one
 * and an unfinished line, unless the overwriting itself is torn; the journal undoes that. */
#pragma once

#include <glib.h>

/* The text to put after the padding. `mark` is UNFINISHED_MARK in the file's encoding. */
GBytes *journal_new(size_t offset, const GByteArray *old, const GByteArray *new, GBytes *mark);

/* If the bytes end in a journal and its overwriting was torn, restores what was there before, and
 * returns the offset from which it did. Otherwise it returns their length. */
size_t journal_undo(GByteArray *bytes, char mark);
