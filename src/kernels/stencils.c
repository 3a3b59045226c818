/* Differences of packed doubles. */
#include "kernels/kernels.h"
#include "kernels/simd.h"
#include "scheme/seam.h"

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

const struct ccdx_stencil_kernels KERNEL_NAME(ccdx_stencils) = {largest_difference};
