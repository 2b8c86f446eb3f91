#include "runtime/language.h"

#include "runtime/instance.h"

static boed_status compile(const boed_host *host, const char *key, const char *text,
                           const char *const *names, double *values, size_t count,
                           boed_expression **expression) {
    Instance *instance = instance_of(host);
    GError *error = NULL;
    *expression = expression_new(text, names, values, count, instance_place(instance, key), &error);
    return instance_relay(instance, error);
}

static void write_hint(const char *word, const char *const *names, size_t count, char *hint,
                       size_t hint_size) {
    g_autofree char *text = name_hint(word, names, count);
    g_strlcpy(hint, text, hint_size);
}

const boed_expressions LANGUAGE = {.size = sizeof(boed_expressions),
                                   .compile = compile,
                                   .evaluate = expression_evaluate,
                                   .uses = expression_uses,
                                   .release = expression_free,
                                   .hint = write_hint};
