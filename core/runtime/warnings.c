#include "runtime/warnings.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

Warnings *warnings_new(void) {
    Warnings *self = g_new(Warnings, 1);
    self->topics = g_ptr_array_new_with_free_func(g_free);
    self->messages = g_ptr_array_new_with_free_func(g_free);
    return self;
}

void warnings_free(Warnings *self) {
    if (self) {
        g_ptr_array_unref(self->topics);
        g_ptr_array_unref(self->messages);
        g_free(self);
    }
}

void warnings_add(Warnings *self, const char *topic, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    pthread_mutex_lock(&lock);
    if (!g_ptr_array_find_with_equal_func(self->topics, topic, g_str_equal, NULL)) {
        g_ptr_array_add(self->topics, g_utf8_make_valid(topic, -1));
        g_ptr_array_add(self->messages, g_utf8_make_valid(message, -1));
    }
    pthread_mutex_unlock(&lock);
}

void warnings_add_each(Warnings *self, const GPtrArray *messages) {
    for (size_t i = 0; i < messages->len; i++) {
        warnings_add(self, messages->pdata[i], "%s", (const char *)messages->pdata[i]);
    }
}

void warnings_merge(Warnings *self, const Warnings *other, const char *prefix) {
    for (size_t i = 0; i < other->topics->len; i++) {
        warnings_add(self, other->topics->pdata[i], "%s%s", prefix,
                     (const char *)other->messages->pdata[i]);
    }
}

void warnings_clear(Warnings *self) {
    g_ptr_array_set_size(self->topics, 0);
    g_ptr_array_set_size(self->messages, 0);
}

GVariant *warnings_pack(const Warnings *self) {
    GVariantBuilder builder;
    g_variant_builder_init(&builder, G_VARIANT_TYPE(WARNINGS_TYPE));
    for (size_t i = 0; i < self->topics->len; i++) {
        g_variant_builder_add(&builder, "(ss)", self->topics->pdata[i], self->messages->pdata[i]);
    }
    return g_variant_builder_end(&builder);
}

void warnings_unpack(Warnings *self, GVariant *packed) {
    GVariantIter each;
    const char *topic = NULL;
    const char *message = NULL;
    g_variant_iter_init(&each, packed);
    while (g_variant_iter_next(&each, "(&s&s)", &topic, &message)) {
        warnings_add(self, topic, "%s", message);
    }
}
