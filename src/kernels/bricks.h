/* The kernels of the stepper, as their callers see them.
 *
 * A brick's values lie in the order [cell][z][y][component][CCDX_CELL], where a cell is a run of
 * CCDX_CELL neighbours in x. Lines along y and z are thus side by side, and lines along x are
 * transposed, CCDX_CELL rows at a time. Padding is zero, and stays so.
 *
 * One side of a brick holds its outlets as [mode][bundle][component][CCDX_CELL], where a bundle is
 * CCDX_CELL lines that are swept together. */
#ifndef CCDX_KERNELS_BRICKS_H
#define CCDX_KERNELS_BRICKS_H

#include "kernels/lanes.h"

enum { CCDX_CELL = 8, CCDX_OWN_OUTLET_SIZE = 3 * CCDX_CELL };

/* In 1D the brick holds `count[0]` pieces of the line, which run along y. */
struct ccdx_shape {
    int components;
    ptrdiff_t count[3];
};

/* All sizes are in doubles. */
static inline ptrdiff_t ccdx_row_size(const struct ccdx_shape *shape) {
    return (ptrdiff_t)shape->components * CCDX_CELL;
}

static inline ptrdiff_t ccdx_cell_size(const struct ccdx_shape *shape) {
    return ccdx_round_up(shape->count[1] * shape->count[2], CCDX_CELL) * ccdx_row_size(shape);
}

static inline ptrdiff_t ccdx_brick_size(const struct ccdx_shape *shape) {
    return ccdx_ceil_div(shape->count[0], CCDX_CELL) * ccdx_cell_size(shape);
}

/* Of one mode on one side. */
static inline ptrdiff_t ccdx_outlet_size(const struct ccdx_shape *shape, int axis) {
    return axis == 0 ? ccdx_cell_size(shape) / CCDX_CELL
                     : ccdx_ceil_div(shape->count[0], CCDX_CELL) * shape->count[3 - axis] *
                           ccdx_row_size(shape);
}

enum { CCDX_PREFETCH_RANGES = 48 };

/* Memory that will be needed soon. The kernels bring it into L2 bit by bit as they work. */
struct ccdx_prefetch {
    int next, count;
    struct ccdx_prefetch_range {
        uintptr_t at, end;
    } ranges[CCDX_PREFETCH_RANGES];
};

struct ccdx_inlet {
    int count;
    struct ccdx_inlet_source {
        const double *outlet, *weight; /* as in struct ccdx_source */
    } sources[CCDX_MOST_SOURCES];
};

/* Of a whole line, whose outlets are [side][mode][CCDX_OWN_OUTLET_SIZE]. */
static inline void ccdx_inlet_of_own(struct ccdx_inlet *inlet, const struct ccdx_segments *segments,
                                     const double *outlets, int side, int mode) {
    const struct ccdx_sources sources = ccdx_inlet_sources(segments, 0, side, mode);
    inlet->count = 0;
    for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
        inlet->sources[inlet->count++] = (struct ccdx_inlet_source){
            outlets + (2L * source->side + source->mode) * CCDX_OWN_OUTLET_SIZE, source->weight};
}

/* A stage of runge_kutta.h. */
struct ccdx_update {
    const double *solution;
    double *next; /* may be the array that is swept */
    double weight, dt;
    double *error; /* NULL, or raised to the largest error estimate */
};

struct ccdx_outlets {
    const struct ccdx_shape *shape;
    int axis;
    const struct ccdx_term_factors *factors;
    const double *values;
    const struct ccdx_wall_outlet *walls[2]; /* NULL for a side that is no wall */
    double *sides;                           /* the lower one, then the upper one */
};

struct ccdx_sweep {
    const struct ccdx_shape *shape;
    int axis;
    const struct ccdx_term_factors *factors;
    const double *values;
    /* NULL on an even axis. Else three numbers for each row, as in struct ccdx_term_factors. In 1D
     * each of them is a cell. */
    const double *stretch;
    struct ccdx_inlet inlets[2][2];   /* [side][mode] */
    const struct ccdx_update *update; /* only along y, which comes last; else NULL */
    /* NULL, unless the brick holds whole lines. Their outlets are then summed just before they are
     * needed, one bundle at a time. */
    const struct ccdx_outlets *own_outlets;
};

/* The extremes of each component. */
struct ccdx_range {
    double min[3], max[3];
    bool finite;
};

/* `lines` is scratch memory of this many doubles for each point of a line along x. */
enum { CCDX_LINE_SCRATCH = 2 * 3 * CCDX_CELL };

struct ccdx_brick_kernels {
    /* The terms along x are written to `sum`, a scratch brick, and the others are added to it. */
    void (*sweep)(const struct ccdx_sweep *job, double *sum, void *lines,
                  struct ccdx_prefetch *prefetch);
    void (*write_outlets)(const struct ccdx_outlets *job, void *lines,
                          struct ccdx_prefetch *prefetch);
    void (*widen_range)(const struct ccdx_shape *shape, const double *values,
                        struct ccdx_range *range);
    /* For a 1D brick whose lanes are whole lines of separate problems, with factors for nu = 1.
     * With `forced`, `sum` starts as the forcing. */
    void (*sweep_lanes)(const struct ccdx_sweep *job, struct ccdx_lane_values *lanes, double *sum,
                        bool forced);
    void (*find_lane_ranges)(const double *values, ptrdiff_t rows, int width,
                             struct ccdx_lane_values *lanes);
    /* Writes the sizes of `count` sixth differences of packed values, and returns the largest. */
    double (*largest_difference)(const double *values, ptrdiff_t count, ptrdiff_t stride,
                                 double *sizes);
};

#endif
