/* The SIMD kernels as their callers see them. Strides count elements. */
#ifndef CCDX_KERNELS_H
#define CCDX_KERNELS_H

#include "formula/vectors.h"
#include "kernels/bricks.h"
#include "scheme/factor.h"
#include "scheme/uneven.h"

#include <ccdx/context.h>

enum {
    /* Vectors of lines that a plan sweeps together, so that none waits for its own results. */
    CCDX_STREAMS = 2,
    /* Rows that a panel's sweep does before it moves across: more would outrun the hardware's
     * prefetcher, and fewer would spend their time on loading and storing the sweep's state. */
    CCDX_BLOCK_ROWS = 4,
};

struct ccdx_strides {
    ptrdiff_t row;   /* along a line */
    ptrdiff_t lane;  /* from line to line */
    ptrdiff_t ahead; /* to what will be touched soon, for prefetching; 0 if nothing is known */
};

/* Unless it is `on`, a result replaces what the output holds. */
struct ccdx_addition {
    bool on;
    double multiple;
};

/* Derivatives of rows [begin, begin + rows) of some lines. Unless that is all of a line, each of
 * its ends is the line's end or CCDX_REACH rows from it. */
struct ccdx_lines_job {
    const struct ccdx_line *line;
    ptrdiff_t begin, rows;
    int bundles;
    ptrdiff_t lines; /* in each bundle */
    struct ccdx_strides in, out;
    struct ccdx_addition addition;
    ptrdiff_t repeated[CCDX_STREAMS]; /* the first lines of a bundle, which another has too */
    /* The outputs are too large for any cache, and have the same place in their cache lines in
     * every row of a panel, or in every line of a bundle. */
    bool past_cache;
    bool in_cache; /* a panel then needs only the scratch memory of CCDX_STREAMS vectors of lines */
    bool far_rows; /* those of a panel come from memory, and are far apart */
    ptrdiff_t lead;       /* lines of a panel, or rows of a bundle, before a cache line starts */
    ptrdiff_t next_panel; /* from this one's input to that, if it is worth prefetching; else 0 */
    /* Each at row `begin` of a bundle's first line. The du, or the d2u, may all be NULL. */
    const void *u[CCDX_STREAMS];
    void *du[CCDX_STREAMS], *d2u[CCDX_STREAMS];
};

struct ccdx_lines_kernel {
    int lanes;
    bool passes_cache; /* for a job that says so */
    /* Any strides, and up to `lanes` lines in each bundle. */
    void (*differentiate_bundles)(const struct ccdx_lines_job *job, void *scratch);
    /* One bundle of `lanes` lines or more, which are neighbours in all three arrays. */
    void (*differentiate_panel)(const struct ccdx_lines_job *job, void *scratch);
    /* Copies rows of lines, which on either side may have room between them. */
    void (*copy_panel)(void *to, struct ccdx_strides to_strides, const void *from,
                       struct ccdx_strides from_strides, ptrdiff_t rows, ptrdiff_t lines,
                       struct ccdx_addition addition);
    /* Makes what went past the cache visible to other threads. */
    void (*finish)(void);
    /* For either derivative, with this many rows and lines. */
    size_t (*scratch_bytes)(ptrdiff_t rows, ptrdiff_t lines);
};

struct ccdx_stencil_kernels {
    /* Writes the sizes of `count` sixth differences of packed values, and returns the largest. */
    double (*largest_difference)(const double *values, ptrdiff_t count, ptrdiff_t stride,
                                 double *sizes);
};

/* The block Thomas algorithm on packed lines in which NaN is a gap. Its factors differ from lane to
 * lane, so it finds them as it goes. Each row of `work` has y, which becomes x, and then the upper
 * factor, with `width` doubles for each of these six numbers. */
enum { CCDX_RUN_UPPER = 2, CCDX_RUN_WORK = 6, CCDX_WIDEST_RUNS = 16 };

struct ccdx_runs_job {
    const struct ccdx_point_rows *rows;
    ptrdiff_t row_step, count; /* the step is 0 if one set of rows stands for all */
    const double *u;           /* with a row of NaN before it and after it */
    double *work;
};

/* Some rows of an array of either precision. */
struct ccdx_stretch_of_rows {
    ptrdiff_t rows, stride;
    bool single_precision;
    unsigned lanes;                 /* a bit for each that takes part */
    ptrdiff_t at[CCDX_WIDEST_RUNS]; /* its first element */
};

struct ccdx_runs_kernel {
    int width;
    /* To rows of u, with NaN in the other lanes; and from one number of rows of work. */
    void (*pack)(double *u, const void *array, const struct ccdx_stretch_of_rows *stretch);
    void (*unpack)(void *array, const double *work, double scale,
                   const struct ccdx_stretch_of_rows *stretch);
    /* The first row from `row` on in which a run starts or has ended, or else count + 1. */
    ptrdiff_t (*find_edge)(const struct ccdx_runs_job *job, ptrdiff_t row);
    /* Takes the work at each run's first row as given, and leaves that at its last undefined. */
    void (*eliminate)(const struct ccdx_runs_job *job);
    /* Takes x at each run's last row as given. */
    void (*substitute)(const struct ccdx_runs_job *job);
};

struct ccdx_kernels {
    const struct ccdx_lines_kernel *lines[2]; /* by precision */
    const struct ccdx_brick_kernels *bricks[2];
    const struct ccdx_arithmetic *arithmetic[2];
    const struct ccdx_stencil_kernels *stencils;
    const struct ccdx_implicit_kernel *implicit;
    const struct ccdx_runs_kernel *runs;
    const struct ccdx_kernels *half_as_wide; /* if it gives the same bits; else NULL */
};

/* NULL for CCDX_ISA_AUTO, and for what this CPU lacks. */
const struct ccdx_kernels *ccdx_kernels_for(ccdx_isa isa);

/* Resolves CCDX_ISA_AUTO, and refuses what this CPU lacks. */
ccdx_status ccdx_isa_choose(ccdx_isa *isa, ccdx_error *error);

#endif
