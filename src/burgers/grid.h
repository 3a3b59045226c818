/* Where an engine keeps the solution and its right-hand side, and copies to and from there. */
#ifndef CCDX_GRID_H
#define CCDX_GRID_H

#include "kernels/kernels.h"

struct ccdx_box {
    ptrdiff_t start[3], count[3];
};

static inline ptrdiff_t ccdx_box_points(const struct ccdx_box *box) {
    return box->count[0] * box->count[1] * box->count[2];
}

/* Strides in doubles. Along x, runs of CCDX_CELL values are contiguous. */
struct ccdx_grid {
    double *values;
    ptrdiff_t stride[3]; /* to the next run along x, and to the next point along y and z */
    ptrdiff_t component;
    ptrdiff_t to_sum; /* from a value to its right-hand side */
};

static inline double *ccdx_grid_at(const struct ccdx_grid *grid, ptrdiff_t x, ptrdiff_t y,
                                   ptrdiff_t z) {
    return grid->values + x / CCDX_CELL * grid->stride[0] + x % CCDX_CELL + y * grid->stride[1] +
           z * grid->stride[2];
}

enum ccdx_transfer { CCDX_READ, CCDX_WRITE, CCDX_ADD_TO_SUM };

/* Between one component of a box and `packed`, which only CCDX_READ writes to. */
void ccdx_grid_transfer(const struct ccdx_grid *grid, enum ccdx_transfer transfer, int component,
                        const struct ccdx_box *box, double *packed);

/* The extremes of each component. */
struct ccdx_range {
    double min[3], max[3];
    bool finite;
};

struct ccdx_range ccdx_range_empty(void);
void ccdx_range_merge(struct ccdx_range *range, const struct ccdx_range *other);
void ccdx_range_include(struct ccdx_range *range, int component, const double *values,
                        ptrdiff_t count);

/* The largest size of any value; 0 for an empty range. */
double ccdx_range_size(const struct ccdx_range *range);

#endif
