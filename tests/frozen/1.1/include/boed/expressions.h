/* An optional host service: the study file's expression language, and its spelling hints.
 *
 *     const boed_expressions *language = host->extension(host, BOED_EXPRESSIONS); */
#ifndef BOED_EXPRESSIONS_H
#define BOED_EXPRESSIONS_H

#include <boed/host.h>

#define BOED_EXPRESSIONS "boed.expressions"

/* Belongs to one thread at a time. */
typedef struct boed_expression boed_expression;

typedef struct boed_expressions {
    size_t size;
    /* Compiles `text`, in which `names[i]` stands for `values[i]`; `values` must outlive the
     * result. A mistake is refused at the line of the option `key`. */
    boed_status (*compile)(const boed_host *host, const char *key, const char *text,
                           const char *const *names, double *values, size_t count,
                           boed_expression **expression);
    /* Its value for what `values` holds now. It may be NaN or infinite. */
    double (*evaluate)(boed_expression *expression);
    /* Whether it mentions `names[index]`. With an index that varies, u[i] mentions u1, u2 and all
     * the rest. */
    bool (*uses)(const boed_expression *expression, size_t index);
    /* NULL is allowed. */
    void (*release)(boed_expression *expression);
    /* Writes the end of a message about the unknown `word` into `hint`, which holds `hint_size`
     * bytes: "; did you mean 'x'?" for the nearest of the `count` names, or else a list. */
    void (*hint)(const char *word, const char *const *names, size_t count, char *hint,
                 size_t hint_size);

    /* Since 1.1. An index outside its array makes the value NaN, and should fail the run. If the
     * last `evaluate` met one, this returns a message that names it, and otherwise NULL. The text
     * lasts until the next call on this expression. */
    const char *(*bad_index)(boed_expression *expression);
} boed_expressions;

#endif
