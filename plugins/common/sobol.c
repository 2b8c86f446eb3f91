#include "common/sobol.h"

#include <pthread.h>

enum { TABLED = 64, DIGITS = 32, MAX_DEGREE = 9 };

/* Primitive polynomials, as bits, and initial direction numbers for dimensions 2 to 64. From S. Joe
 * and F. Y. Kuo, "Constructing Sobol sequences with better two-dimensional projections" (2008). */
static const struct {
    uint16_t polynomial, initial[MAX_DEGREE];
} joe_kuo[TABLED - 1] = {
    {3, {1}},
    {7, {1, 3}},
    {11, {1, 3, 1}},
    {13, {1, 1, 1}},
    {19, {1, 1, 3, 3}},
    {25, {1, 3, 5, 13}},
    {37, {1, 1, 5, 5, 17}},
    {41, {1, 1, 5, 5, 5}},
    {47, {1, 1, 7, 11, 19}},
    {55, {1, 1, 5, 1, 1}},
    {59, {1, 1, 1, 3, 11}},
    {61, {1, 3, 5, 5, 31}},
    {67, {1, 3, 3, 9, 7, 49}},
    {91, {1, 1, 1, 15, 21, 21}},
    {97, {1, 3, 1, 13, 27, 49}},
    {103, {1, 1, 1, 15, 7, 5}},
    {109, {1, 3, 1, 15, 13, 25}},
    {115, {1, 1, 5, 5, 19, 61}},
    {131, {1, 3, 7, 11, 23, 15, 103}},
    {137, {1, 3, 7, 13, 13, 15, 69}},
    {143, {1, 1, 3, 13, 7, 35, 63}},
    {145, {1, 3, 5, 9, 1, 25, 53}},
    {157, {1, 3, 1, 13, 9, 35, 107}},
    {167, {1, 3, 1, 5, 27, 61, 31}},
    {171, {1, 1, 5, 11, 19, 41, 61}},
    {185, {1, 3, 5, 3, 3, 13, 69}},
    {191, {1, 1, 7, 13, 1, 19, 1}},
    {193, {1, 3, 7, 5, 13, 19, 59}},
    {203, {1, 1, 3, 9, 25, 29, 41}},
    {211, {1, 3, 5, 13, 23, 1, 55}},
    {213, {1, 3, 7, 3, 13, 59, 17}},
    {229, {1, 3, 1, 3, 5, 53, 69}},
    {239, {1, 1, 5, 5, 23, 33, 13}},
    {241, {1, 1, 7, 7, 1, 61, 123}},
    {247, {1, 1, 7, 9, 13, 61, 49}},
    {253, {1, 3, 3, 5, 3, 55, 33}},
    {285, {1, 3, 1, 15, 31, 13, 49, 245}},
    {299, {1, 3, 5, 15, 31, 59, 63, 97}},
    {301, {1, 3, 1, 11, 11, 11, 77, 249}},
    {333, {1, 3, 1, 11, 27, 43, 71, 9}},
    {351, {1, 1, 7, 15, 21, 11, 81, 45}},
    {355, {1, 3, 7, 3, 25, 31, 65, 79}},
    {357, {1, 3, 1, 1, 19, 11, 3, 205}},
    {361, {1, 1, 5, 9, 19, 21, 29, 157}},
    {369, {1, 3, 7, 11, 1, 33, 89, 185}},
    {391, {1, 3, 3, 3, 15, 9, 79, 71}},
    {397, {1, 3, 7, 11, 15, 39, 119, 27}},
    {425, {1, 1, 3, 1, 11, 31, 97, 225}},
    {451, {1, 1, 1, 3, 23, 43, 57, 177}},
    {463, {1, 3, 7, 7, 17, 17, 37, 71}},
    {487, {1, 3, 1, 5, 27, 63, 123, 213}},
    {501, {1, 1, 3, 5, 11, 43, 53, 133}},
    {529, {1, 3, 5, 5, 29, 17, 47, 173, 479}},
    {539, {1, 3, 3, 11, 3, 1, 109, 9, 69}},
    {545, {1, 1, 1, 5, 17, 39, 23, 5, 343}},
    {557, {1, 3, 1, 5, 25, 15, 31, 103, 499}},
    {563, {1, 1, 1, 11, 11, 17, 63, 105, 183}},
    {601, {1, 1, 5, 11, 9, 29, 97, 231, 363}},
    {607, {1, 1, 5, 15, 19, 45, 41, 7, 383}},
    {617, {1, 3, 7, 7, 31, 19, 83, 137, 221}},
    {623, {1, 1, 1, 3, 23, 15, 111, 223, 83}},
    {631, {1, 1, 5, 13, 31, 15, 55, 25, 161}},
    {637, {1, 1, 3, 13, 25, 47, 39, 87, 257}},
};

/* Binary fractions are held mirrored, the first digit in the lowest bit: carries then run from
 * earlier digits to later ones, which is the way that Owen's scrambling needs. */
static uint32_t directions[TABLED][DIGITS];
static pthread_once_t directions_once = PTHREAD_ONCE_INIT;

static uint64_t mirror(uint64_t bits) {
    const uint64_t ones = 0x5555555555555555, pairs = 0x3333333333333333;
    const uint64_t nibbles = 0x0f0f0f0f0f0f0f0f;
    bits = (bits >> 1 & ones) | (bits & ones) << 1;
    bits = (bits >> 2 & pairs) | (bits & pairs) << 2;
    bits = (bits >> 4 & nibbles) | (bits & nibbles) << 4;
    return __builtin_bswap64(bits);
}

static void expand_polynomial(unsigned polynomial, const uint16_t *initial, uint32_t *direction) {
    const int degree = 31 - __builtin_clz(polynomial);
    for (int k = 0; k < degree; k++)
        direction[k] = (uint32_t)(mirror(initial[k]) >> (63 - k));
    for (int k = degree; k < DIGITS; k++) {
        direction[k] = direction[k - degree] << degree;
        for (int back = 1; back <= degree; back++)
            if (polynomial >> (degree - back) & 1)
                direction[k] ^= direction[k - back];
    }
}

static void expand_table(void) {
    for (int k = 0; k < DIGITS; k++)
        directions[0][k] = UINT32_C(1) << k;
    for (size_t d = 1; d < TABLED; d++)
        expand_polynomial(joe_kuo[d - 1].polynomial, joe_kuo[d - 1].initial, directions[d]);
}

/* Flips each bit by a hash of those below it, as in B. Burley, "Practical hash-based Owen
 * scrambling" (2020). The last sum makes every result exactly uniform. */
static uint64_t scramble(uint64_t bits, uint64_t key) {
    for (int round = 0; round < 3; round++) {
        bits += key;
        key = key << 16 | key >> 48;
        bits *= key | 1;
        bits ^= bits * UINT64_C(0x9e3779b97f4a7c16);
    }
    return bits + (key << 16 | key >> 48);
}

/* Past the table, dimensions repeat it, each repeat with the points in an order of its own: they
 * are balanced within a repeat, and independent between repeats. */
static uint32_t shuffle(boed_stream stream, size_t index, size_t dimension) {
    if (dimension < TABLED)
        return (uint32_t)index;
    const uint64_t key = boed_substream(stream, ~(uint64_t)(dimension / TABLED));
    return (uint32_t)(mirror(scramble(mirror(index) >> DIGITS, key)) >> DIGITS);
}

static uint32_t digits_of(uint32_t index, const uint32_t *direction) {
    uint32_t digits = 0;
    for (; index != 0; index &= index - 1)
        digits ^= direction[__builtin_ctz(index)];
    return digits;
}

void sobol_points(boed_stream stream, size_t first_index, size_t count, size_t first_dimension,
                  size_t dimensions, double *points) {
    pthread_once(&directions_once, expand_table);
    for (size_t d = 0; d < dimensions; d++) {
        const size_t dimension = first_dimension + d;
        const uint64_t key = boed_substream(stream, dimension);
        uint32_t previous = 0, digits = 0;
        for (size_t i = 0; i < count; i++) {
            /* Digits are linear in the index's bits, and neighbours differ in few of those. */
            const uint32_t index = shuffle(stream, first_index + i, dimension);
            digits ^= digits_of(index ^ previous, directions[dimension % TABLED]);
            previous = index;
            const uint64_t fraction = mirror(scramble(digits, key)) >> 12;
            points[i * dimensions + d] = ((double)fraction + 0.5) * 0x1p-52;
        }
    }
}

double sobol_coordinate(boed_stream stream, size_t index, size_t dimension) {
    double coordinate;
    sobol_points(stream, index, 1, dimension, 1, &coordinate);
    return coordinate;
}
