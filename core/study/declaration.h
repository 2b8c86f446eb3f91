/* The lines of [parameters], [design] and [outputs]: NAME = form(arguments). */
#pragma once

#include "study/document.h"

/* What a line may call, such as {"normal", 2, {"mean", "sd"}}. An argument that is named beyond
 * `count` may be given or left out. */
typedef struct {
    const char *name;
    size_t count;
    const char *arguments[4];
} Form;
#define ANY_COUNT SIZE_MAX

/* One of the three sections. */
typedef struct {
    const char *section;
    const char *noun, *form_noun; /* "parameter" and "prior". */
    const char *example;
    size_t limit;
    const Form *forms;
    size_t form_count;
} Grammar;

typedef struct {
    const char *place;
    char *stem;          /* The u of u[8], or NULL. */
    size_t first, count; /* Which of the section's names it declares. */
    size_t form_index;
    const Form *form;
    char **arguments;
} Declaration;

typedef struct {
    GPtrArray *lines; /* Of Declaration. */
    GPtrArray *names;
} Declarations;

/* `taken` maps each name declared so far, in any section, to its place, and gains this section's.
 */
Declarations *declarations_read(const Document *document, const Grammar *grammar, GHashTable *taken,
                                GError **error);
void declarations_free(Declarations *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Declarations, declarations_free)

/* Adds a name to `taken`, unless it is there already or is one of boed's own. */
bool declaration_claim(const char *name, const char *place, GHashTable *taken, GError **error);
/* For a line whose first argument is itself a call: makes it that call's line, and gives the other
 * arguments. Free them even after a failure. */
bool declaration_unwrap(Declaration *self, const Grammar *grammar, char ***rest, GError **error);
/* Whether an argument is inf or -inf, which a limit may be; if so, gives that value. */
bool declaration_is_infinite(const char *argument, double *value);

/* Adds the name that a key declares to `names`, or for u[8] all eight. */
bool declaration_expand(const Entry *entry, size_t limit, GPtrArray *names, GError **error);

/* These refuse an argument by its name: "sd must be positive, but is 0". */
bool declaration_refuse(const Declaration *self, size_t argument, const char *must, double value,
                        GError **error);
bool declaration_positive(const Declaration *self, const double *values, size_t argument,
                          GError **error);
/* That an argument is below the next. */
bool declaration_ordered(const Declaration *self, const double *values, size_t argument,
                         GError **error);
