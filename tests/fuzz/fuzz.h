/* What the libFuzzer targets share. */
#pragma once

#include "base/text.h"
#include "study/study.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The input as a file's text, or NULL if it is refused. */
static inline char *fuzz_text(const uint8_t *data, size_t size) {
    g_autoptr(GBytes) bytes = g_bytes_new_static(data, size);
    TextForm form;
    return text_decode(bytes, "input", &form, NULL);
}

/* A reader either succeeds, or refuses with a message that can be printed. */
static inline void fuzz_check_outcome(const void *result, const GError *error) {
    g_assert((result == NULL) == (error != NULL));
    g_assert(!error || (error->code == BOED_INVALID && g_utf8_validate(error->message, -1, NULL)));
}
