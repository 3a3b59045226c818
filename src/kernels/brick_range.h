/* The extremes of a brick's values, and of their differences. */
#ifndef CCDX_BRICK_RANGE_H
#define CCDX_BRICK_RANGE_H

#include "kernels/brick_lines.h"
#include "scheme/seam.h"

INLINE void widen_range_of(const struct ccdx_shape *shape, const real *values,
                           struct ccdx_range *range, int components) {
    for (ptrdiff_t x = 0; x < shape->count[0]; x += LANES) {
        const real *row = values + side_by_side(shape, 1, x, 0, components).at;
        vec low[MOST_STREAMS], high[MOST_STREAMS];
        vec poison[MOST_STREAMS]; /* NaN once a value was not finite */
        UNROLLED (c, components) {
            low[c] = splat(range->min[c]);
            high[c] = splat(range->max[c]);
            poison[c] = splat(0);
        }
        for (ptrdiff_t i = shape->count[1] * shape->count[2]; i > 0; --i)
            UNROLLED (c, components) {
                const vec q = load(row);
                low[c] = minimum(low[c], q);
                high[c] = maximum(high[c], q);
                poison[c] = multiply_add(q, splat(0), poison[c]);
                row += CCDX_CELL;
            }
        UNROLLED (c, components)
            for (ptrdiff_t l = 0; l < ccdx_min(LANES, shape->count[0] - x); ++l) {
                range->min[c] = low[c][l] < range->min[c] ? low[c][l] : range->min[c];
                range->max[c] = high[c][l] > range->max[c] ? high[c][l] : range->max[c];
                range->finite &= poison[c][l] == 0;
            }
    }
}

static void widen_range(const struct ccdx_shape *shape, const double *values,
                        struct ccdx_range *range) {
    if (shape->components == 3)
        widen_range_of(shape, values, range, 3);
    else if (shape->components == 2)
        widen_range_of(shape, values, range, 2);
    else
        widen_range_of(shape, values, range, 1);
}

static void find_lane_ranges(const double *values, ptrdiff_t rows, int width,
                             struct ccdx_lane_values *lanes) {
    for (int x = 0; x < width; x += LANES) {
        vec low = load(values + x), high = low, poison = splat(0);
        for (ptrdiff_t i = 0; i < rows; ++i) {
            const vec q = load(values + i * width + x);
            low = minimum(low, q);
            high = maximum(high, q);
            poison = multiply_add(q, splat(0), poison);
        }
        store(lanes->min + x, low);
        store(lanes->max + x, high);
        store(lanes->poison + x, poison);
    }
}

static double largest_difference(const double *u, ptrdiff_t count, ptrdiff_t stride,
                                 double *sizes) {
    vec largest = splat(0);
    double result = 0;
    for (ptrdiff_t i = 0; i < count && count < LANES; ++i) {
        double rows[7];
        UNROLLED (k, 7)
            rows[k] = u[i + k * stride];
        sizes[i] = ccdx_sixth_difference(rows);
        result = ccdx_larger(sizes[i], result);
    }
    for (ptrdiff_t next = 0; next < count && count >= LANES; next += LANES) {
        const ptrdiff_t i = ccdx_min(next, count - LANES); /* the last vector steps back */
        vec rows[7];
        UNROLLED (k, 7)
            rows[k] = load(u + i + k * stride);
        const vec size = absolute(rows[0] + rows[6] - 6 * (rows[1] + rows[5]) +
                                  15 * (rows[2] + rows[4]) - 20 * rows[3]);
        store(sizes + i, size);
        largest = maximum(size, largest);
    }
    UNROLLED (l, LANES)
        result = ccdx_larger(largest[l], result);
    return result;
}

#endif
