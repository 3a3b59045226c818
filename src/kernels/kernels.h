/* The SIMD kernels as their callers see them. Strides count elements. */
#ifndef CCDX_KERNELS_H
#define CCDX_KERNELS_H

#include "scheme/factor.h"

#include <ccdx/context.h>

enum {
    /* Vectors of lines that a plan sweeps together, so that none waits for its own results. */
    CCDX_STREAMS = 2,
    /* The solver stores its grid in cells. A cell holds this many neighbours in x of each
     * component, followed by as many right-hand sides. */
    CCDX_CELL = 8,
    /* Rows that a panel's sweep does before it moves across: more would outrun the hardware's
     * prefetcher, and fewer would spend their time on loading and storing the sweep's state. */
    CCDX_BLOCK_ROWS = 4,
};

struct ccdx_strides {
    ptrdiff_t row;   /* along a line */
    ptrdiff_t lane;  /* from line to line */
    ptrdiff_t ahead; /* to what will be touched soon, for prefetching; 0 if nothing is known */
};

/* Derivatives of rows [begin, begin + rows) of some lines. Unless that is all of a line, each of
 * its ends is the line's end or CCDX_REACH rows from it. */
struct ccdx_lines_job {
    const struct ccdx_line *line;
    ptrdiff_t begin, rows;
    int bundles;
    ptrdiff_t lines; /* in each bundle */
    struct ccdx_strides in, out;
    /* Each at row `begin` of a bundle's first line. The du, or the d2u, may all be NULL. */
    const void *u[CCDX_STREAMS];
    void *du[CCDX_STREAMS], *d2u[CCDX_STREAMS];
};

struct ccdx_lines_kernel {
    int lanes;
    /* Any strides, and up to `lanes` lines in each bundle. */
    void (*differentiate_bundles)(const struct ccdx_lines_job *job, void *scratch);
    /* One bundle of `lanes` lines or more, which are neighbours in all three arrays. */
    void (*differentiate_panel)(const struct ccdx_lines_job *job, void *scratch);
    /* For either, with this many rows and lines. */
    size_t (*scratch_bytes)(ptrdiff_t rows, ptrdiff_t lines);
};

/* Neighbouring lines along y or z of the solver's grid, and the band of their rows to work on. */
struct ccdx_panel {
    const struct ccdx_line *line; /* with outputs -u' and nu u'' */
    double *cells;                /* at row 0 */
    ptrdiff_t width, stride;      /* lines, and from row to row */
    ptrdiff_t first, rows;
    int components, axis;
};

enum { CCDX_ONLY_ADD = -1 };

struct ccdx_pass {
    int direction; /* 1, and later -1. Each must visit all rows, band after band. */
    int stage;     /* of runge_kutta.h, to apply on the way down; or CCDX_ONLY_ADD */
    double dt;
    double *saved; /* the panel's own store, packed as [row][cell][component][CCDX_CELL] */
    /* In 3D, each block of rows prefetches one row: this far from the block's lowest. */
    ptrdiff_t ahead;
};

struct ccdx_burgers_kernels {
    size_t front_bytes, x_scratch_bytes; /* for each line of a width rounded up to whole cells */
    /* Adds nu q_xx - u q_x to the right-hand sides of a band as wide as the grid. */
    void (*add_x_terms)(const struct ccdx_panel *panel, const struct ccdx_line *line,
                        void *scratch);
    /* Adds one direction's share of the terms along the panel. `fronts` carries the sweep's state
     * from call to call. */
    void (*sweep)(const struct ccdx_panel *panel, const struct ccdx_pass *pass, void *fronts);
    /* Widens the extremes of each component. False if a value is not finite. */
    bool (*measure)(const struct ccdx_panel *panel, double min[3], double max[3]);
};

struct ccdx_kernels {
    const struct ccdx_lines_kernel *in_double, *in_float;
    const struct ccdx_burgers_kernels *burgers;
};

/* NULL for CCDX_ISA_AUTO, and for what this CPU lacks. */
const struct ccdx_kernels *ccdx_kernels_for(ccdx_isa isa);

/* Resolves CCDX_ISA_AUTO, and refuses what this CPU lacks. */
ccdx_status ccdx_isa_choose(ccdx_isa *isa, ccdx_error *error);

#endif
