#include "runtime/random.h"

#include "base/special.h"

#include <Random123/philox.h>

enum { BLOCK = 4 };

boed_stream random_stream(uint64_t seed, StreamPurpose purpose, size_t step) {
    return boed_substream(boed_substream(boed_substream(0, seed), purpose), step);
}

void random_uniform(boed_stream stream, uint64_t row, double *values, size_t count) {
    const philox4x64_key_t key = {{stream, 0}};
    for (size_t first = 0; first < count; first += BLOCK) {
        const philox4x64_ctr_t counter = {{row, first, 0, 0}};
        const philox4x64_ctr_t bits = philox4x64(counter, key);
        for (size_t i = 0; i < BLOCK && first + i < count; i++) {
            /* With 52 bits the added half is exact, which keeps both ends out. */
            values[first + i] = ((double)(int64_t)(bits.v[i] >> 12) + 0.5) * 0x1p-52;
        }
    }
}

void random_normal(boed_stream stream, uint64_t row, double *values, size_t count) {
    random_uniform(stream, row, values, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = normal_quantile(values[i]);
    }
}
