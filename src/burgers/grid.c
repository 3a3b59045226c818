#include "burgers/grid.h"

#include <math.h>

static inline void transfer_run(enum ccdx_transfer transfer, double *restrict run,
                                double *restrict packed, ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; ++i)
        if (transfer == CCDX_READ)
            packed[i] = run[i];
        else
            run[i] = transfer == CCDX_WRITE ? packed[i] : run[i] + packed[i];
}

void ccdx_grid_transfer(const struct ccdx_grid *grid, enum ccdx_transfer transfer, int component,
                        const struct ccdx_box *box, double *packed) {
    const ptrdiff_t offset =
        component * grid->component + (transfer == CCDX_ADD_TO_SUM ? grid->to_sum : 0);
    const ptrdiff_t end = box->start[0] + box->count[0];
    for (ptrdiff_t z = box->start[2]; z < box->start[2] + box->count[2]; ++z)
        for (ptrdiff_t y = box->start[1]; y < box->start[1] + box->count[1]; ++y)
            for (ptrdiff_t x = box->start[0], count; x < end; x += count, packed += count) {
                double *const run = ccdx_grid_at(grid, x, y, z) + offset;
                count = ccdx_min(CCDX_CELL - x % CCDX_CELL, end - x);
                if (count == CCDX_CELL) /* a constant length unrolls */
                    transfer_run(transfer, run, packed, CCDX_CELL);
                else
                    transfer_run(transfer, run, packed, count);
            }
}

struct ccdx_range ccdx_range_empty(void) {
    return (struct ccdx_range){
        {INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, true};
}

void ccdx_range_merge(struct ccdx_range *range, const struct ccdx_range *other) {
    for (int c = 0; c < 3; ++c) {
        range->min[c] = other->min[c] < range->min[c] ? other->min[c] : range->min[c];
        range->max[c] = other->max[c] > range->max[c] ? other->max[c] : range->max[c];
    }
    range->finite &= other->finite;
}

void ccdx_range_include(struct ccdx_range *range, int component, const double *values,
                        ptrdiff_t count) {
    double low = range->min[component], high = range->max[component], poison = 0;
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : poison)
    for (ptrdiff_t i = 0; i < count; ++i) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
        poison += 0 * values[i];
    }
    range->min[component] = low;
    range->max[component] = high;
    range->finite &= poison == 0;
}

double ccdx_range_size(const struct ccdx_range *range) {
    double size = 0;
    for (int c = 0; c < 3; ++c)
        size = fmax(size, fmax(-range->min[c], range->max[c]));
    return size;
}
