/* A study file as ordered lines, before any of them is given a meaning. */
#pragma once

#include "base/fault.h"

typedef struct {
    char *section; /* In lower case. */
    char *key, *value;
    char *place; /* "FILE:LINE", or the flag that set it. */
} Entry;

typedef struct {
    char *name;         /* The file, as messages call it. */
    GPtrArray *entries; /* Of Entry, in the order written. */
} Document;

Document *document_read(const char *path, GError **error);
Document *document_parse(const char *text, const char *name, GError **error);
void document_free(Document *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Document, document_free)

/* NULL if there is no such line. */
const Entry *document_find(const Document *self, const char *section, const char *key);
/* One section's entries, in order. They stay the document's. */
GPtrArray *document_section(const Document *self, const char *section);
/* Replaces a line where it stands, or adds it. */
void document_set(Document *self, const char *section, const char *key, const char *value,
                  const char *place);
/* Applies one --set SECTION.KEY=VALUE. */
bool document_override(Document *self, const char *assignment, GError **error);
/* Removes one line, or with a NULL key all of a section's. */
void document_remove(Document *self, const char *section, const char *key);
/* Text that parses back to the same lines. */
char *document_to_text(const Document *self);
