/* The kernels that step separate 1D problems on one grid, one in each lane. No lane's result
 * depends on any other. */
#ifndef CCDX_KERNELS_LANES_H
#define CCDX_KERNELS_LANES_H

#include "scheme/segments.h"

enum { CCDX_MOST_LANES = 8 };

struct ccdx_lane_values {
    _Alignas(64) double nu[CCDX_MOST_LANES], dt[CCDX_MOST_LANES], dither[CCDX_MOST_LANES];
    double walls[2][CCDX_MOST_LANES]; /* values, or outward slopes */
    /* From the final stage. The poison is NaN if a value is not finite. */
    double error[CCDX_MOST_LANES];
    double min[CCDX_MOST_LANES], max[CCDX_MOST_LANES], poison[CCDX_MOST_LANES];
};

/* The rows of the scheme, rounded once. */
struct ccdx_rounded_rows {
    double below[2][2], above[2][2], data[2][2];
    struct ccdx_rounded_wall {
        int points;
        double blocks[CCDX_WALL_POINTS][2][2], data[CCDX_WALL_POINTS][2]; /* of x[k], and of u[k] */
        double taps[CCDX_WALL_POINTS - 1][2]; /* the data, as weights of differences */
        double slope[2];                      /* the weights of the outward slope */
    } walls[2];
};

/* A stage of methods/ark.h. Arrays hold a vector for each point. */
struct ccdx_implicit_stage {
    const struct ccdx_axis *axis;
    const struct ccdx_rounded_rows *rows;
    const double *solution, *forcing; /* the forcing may be NULL */
    double *next;                     /* written by the final stage */
    void *work;                       /* kept from stage to stage */
    int number;
};

struct ccdx_implicit_kernel {
    size_t (*work_bytes)(const struct ccdx_axis *axis);
    void (*stage)(const struct ccdx_implicit_stage *stage, struct ccdx_lane_values *lanes);
};

#endif
