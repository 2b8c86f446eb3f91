#include "base/kinds.h"

#define KIND_ROW(KIND, kind, required, fallback, help) [BOED_KIND_##KIND] = {#kind, fallback},
static const struct { const char *name, *fallback; } KINDS[] = {PLUGIN_KINDS(KIND_ROW)};

const char *kind_name(boed_kind kind) {
    return KINDS[kind].name;
}

const char *kind_default(boed_kind kind) {
    return KINDS[kind].fallback;
}
