/* The update of a stage, at one point. */
#ifndef CCDX_BRICK_UPDATE_H
#define CCDX_BRICK_UPDATE_H

#include "kernels/brick_lines.h"

#include <float.h>

/* What a sweep does with its share of the terms. */
enum action { WRITE, ADD_UP, UPDATE, UPDATE_AND_ESTIMATE };

struct update_weights {
    vec to_base, to_estimate; /* of last - base, in next - last and in the estimate */
    vec dither;
};

INLINE struct update_weights update_weights_of(const struct ccdx_update *update) {
    return (struct update_weights){splat((real)(update->weight - 1)),
                                   splat((real)(1 - update->extrapolation)),
                                   splat((real)update->dither * FLT_EPSILON)};
}

/* The arrays of a sweep, all at one row. */
struct row {
    const vec *values, *base;
    vec *sum, *next;
    const real *stretch;
};

/* Increments avoid the drift that rounded weights, such as 1/3 and 2/3, would cause. */
INLINE void update_point(const struct update_weights *weights, struct row row, ptrdiff_t field,
                         vec last, vec terms, bool estimate) {
    const vec so_far = last - row.base[field],
              change = multiply_add(weights->to_base, so_far, terms);
    row.next[field] =
        last + BY_PRECISION(change, multiply_add(weights->dither, binade(last), change));
    if (estimate)
        row.sum[field] = multiply_add(weights->to_estimate, so_far, change);
}

#endif
