/* The SIMD kernels as their callers see them. Strides count elements. */
#ifndef CCDX_KERNELS_H
#define CCDX_KERNELS_H

#include "scheme/factor.h"

#include <ccdx/context.h>

enum {
    /* Vectors of lines swept together. With fewer, the recurrence waits for its own results. */
    CCDX_STREAMS = 3,
    /* The solver stores its grid in cells. A cell holds this many neighbours in x of each
     * component, followed by as many right-hand sides. */
    CCDX_CELL = 8,
};

/* A thread's scratch memory for sweeps, laid out by ccdx_scratch_at. */
struct ccdx_scratch {
    ptrdiff_t chunk;   /* rows whose eliminated values fit in L1 */
    void *eliminated;  /* those of one chunk */
    void *tile;        /* results of one chunk, on their way to being transposed */
    void *checkpoints; /* the elimination's state before each chunk */
    void *packed;      /* lines copied into lanes */
};

size_t ccdx_scratch_bytes(size_t vector_bytes, size_t l1_bytes, ptrdiff_t rows);
struct ccdx_scratch ccdx_scratch_at(void *memory, size_t vector_bytes, size_t l1_bytes,
                                    ptrdiff_t rows);

struct ccdx_strides {
    ptrdiff_t row;   /* along a line */
    ptrdiff_t lane;  /* from line to line within a bundle */
    ptrdiff_t ahead; /* to what the next job will touch, for prefetching; 0 for none */
};

/* Derivatives of rows [begin, begin + rows) of up to three bundles of lines. */
struct ccdx_lines_job {
    const struct ccdx_line *line;
    ptrdiff_t begin, rows;
    int bundles, lanes; /* lanes: lines in each bundle */
    struct ccdx_strides in, out;
    /* Each at row `begin` of a bundle's first line. The du, or the d2u, may all be NULL. */
    const void *u[CCDX_STREAMS];
    void *du[CCDX_STREAMS], *d2u[CCDX_STREAMS];
};

struct ccdx_lines_kernel {
    int lanes;
    void (*differentiate)(const struct ccdx_lines_job *job, const struct ccdx_scratch *scratch);
};

/* One cell's width of lines along y or z, or a few lines along x. */
struct ccdx_strip {
    const struct ccdx_line *line; /* with outputs -u' and nu u'' */
    double *cells;
    ptrdiff_t stride; /* to the next cell along y or z */
    ptrdiff_t ahead;  /* to the next strip, for prefetching */
    int components;
    int axis;
};

/* Extremes by component and lane. `poison` is NaN once a value was not finite. */
struct ccdx_lane_range {
    double min[3][CCDX_CELL], max[3][CCDX_CELL], poison[CCDX_CELL];
};

struct ccdx_burgers_kernels {
    /* Adds nu q_xx - u q_x to the right-hand sides of `lines` lines along x. */
    void (*add_x_terms)(const struct ccdx_strip *strip, ptrdiff_t lines,
                        const struct ccdx_scratch *scratch);
    /* The same along y or z. */
    void (*add_terms)(const struct ccdx_strip *strip, const struct ccdx_scratch *scratch);
    /* Adds the last terms and applies a stage of runge_kutta.h. `saved` is the strip's own store
     * for the solution at the start of the step, packed as [row][component][CCDX_CELL]. */
    void (*finish_stage)(const struct ccdx_strip *strip, int stage, double dt, double *saved,
                         const struct ccdx_scratch *scratch);
    void (*measure)(const struct ccdx_strip *strip, struct ccdx_lane_range *range);
};

struct ccdx_kernels {
    size_t vector_bytes;
    const struct ccdx_lines_kernel *in_double, *in_float;
    const struct ccdx_burgers_kernels *burgers;
};

/* NULL for CCDX_ISA_AUTO, and for what this CPU lacks. */
const struct ccdx_kernels *ccdx_kernels_for(ccdx_isa isa);

/* Resolves CCDX_ISA_AUTO, and refuses what this CPU lacks. */
ccdx_status ccdx_isa_choose(ccdx_isa *isa, ccdx_error *error);

#endif
