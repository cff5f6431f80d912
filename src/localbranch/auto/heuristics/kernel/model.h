/* A problem as Python lends it: minimise costs . x, with row_lower <= A x <= row_upper.
 *
 * The searches only propose points. Python checks each one, and takes no proof from them.
 */
#ifndef MODEL_H
#define MODEL_H

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const int32_t *start, *index;
    const double *value;
} Sparse;

typedef struct {
    int32_t n, m;
    Sparse rows, columns;
    const double *row_lower, *row_upper, *lower, *upper, *costs;
    const uint8_t *integer; /* such a column has whole bounds */
} Model;

enum { PAUSED, FOUND, EXHAUSTED, OUT_OF_MEMORY };

static inline double larger(double a, double b) { return a > b ? a : b; }
static inline double smaller(double a, double b) { return a < b ? a : b; }
static inline double clipped(double x, double least, double most) { return smaller(larger(x, least), most); }

/* From 0 to limit - 1, by a linear congruential generator. */
static inline int32_t draw(uint64_t *state, int32_t limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int32_t)(((*state >> 32) * (uint64_t)limit) >> 32);
}

/* Zeroed memory. A failure is kept in *failed, so that a run of calls needs one test. */
static inline void *zeros(size_t count, size_t size, int *failed) {
    void *memory = calloc(count + 1, size);
    *failed |= !memory;
    return memory;
}

#endif
