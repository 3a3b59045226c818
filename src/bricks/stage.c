#include "bricks/stage.h"

size_t ccdx_brick_scratch_bytes(const struct ccdx_grid *grid) {
    return sizeof(double) * (size_t)(grid->largest_brick + CCDX_LINE_SCRATCH * grid->longest_row);
}

void ccdx_brick_scratch_init(struct ccdx_brick_scratch *scratch, const struct ccdx_grid *grid,
                             void *memory) {
    scratch->lines = memory;
    scratch->sum = scratch->lines + CCDX_LINE_SCRATCH * grid->longest_row;
    scratch->prefetch.next = scratch->prefetch.count = 0;
}

static ptrdiff_t add_range(struct ccdx_prefetch *prefetch, const double *values, ptrdiff_t count) {
    if (prefetch->count == sizeof prefetch->ranges / sizeof *prefetch->ranges)
        return 0;
    prefetch->ranges[prefetch->count++] =
        (struct ccdx_prefetch_range){(uintptr_t)values, (uintptr_t)(values + count)};
    return count;
}

static ptrdiff_t add_inlets(struct ccdx_prefetch *prefetch, const struct ccdx_stage *stage,
                            const struct ccdx_brick *brick, int axis) {
    const struct ccdx_grid *grid = &stage->scheme->grid;
    ptrdiff_t count = 0;
    for (int k = 0; k < 4; ++k) {
        const struct ccdx_sources sources =
            ccdx_inlet_sources(&stage->scheme->axes[axis], brick->segment[axis], k / 2, k % 2);
        for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
            if (source->mode == k % 2)
                count += add_range(prefetch,
                                   stage->last_outlets +
                                       ccdx_outlet_offset(grid,
                                                          ccdx_source_brick(grid, brick, axis, source),
                                                          axis, source->side, source->mode),
                                   ccdx_outlet_size(&brick->shape, axis));
    }
    return count;
}

void ccdx_stage_prefetch(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                         const struct ccdx_brick *following, struct ccdx_prefetch *prefetch) {
    const int dimensions = stage->scheme->grid.dimensions;
    const ptrdiff_t size = ccdx_brick_size(&brick->shape);
    const double *const other = stage->last == stage->next ? stage->solution : stage->next;
    ptrdiff_t count = 0;
    prefetch->next = prefetch->count = 0;
    if (dimensions > 1) {
        count += add_inlets(prefetch, stage, brick, dimensions - 1);
        count += add_range(prefetch, other + brick->values, size);
        count += dimensions == 3 ? add_inlets(prefetch, stage, brick, 1) : 0;
        count += add_range(prefetch, stage->next_outlets + brick->outlets[0],
                           ccdx_outlet_offset(&stage->scheme->grid, brick, dimensions - 1, 2, 0) -
                               brick->outlets[0]);
    }
    if (following) {
        const ptrdiff_t its_size = ccdx_brick_size(&following->shape);
        count += dimensions > 1 ? add_inlets(prefetch, stage, following, 0)
                                : add_range(prefetch, other + following->values, its_size);
        count += add_range(prefetch, stage->last + following->values, its_size);
    }
    /* Along each axis, two sweeps and the outlets visit a row. */
    const ptrdiff_t visits = size / ccdx_row_size(&brick->shape) * (dimensions > 1 ? 3 * dimensions : 2);
    prefetch->pace = ccdx_ceil_div(count * (ptrdiff_t)sizeof(double), visits) * 9 / 8;
}

static void find_inlet(struct ccdx_inlet *inlet, const struct ccdx_stage *stage,
                       const struct ccdx_brick *brick, int axis, int side, int mode) {
    const struct ccdx_grid *grid = &stage->scheme->grid;
    const struct ccdx_sources sources =
        ccdx_inlet_sources(&stage->scheme->axes[axis], brick->segment[axis], side, mode);
    inlet->count = 0;
    for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
        inlet->sources[inlet->count++] = (struct ccdx_inlet_source){
            stage->last_outlets + ccdx_outlet_offset(grid,
                                                     ccdx_source_brick(grid, brick, axis, source),
                                                     axis, source->side, source->mode),
            source->weight};
}

/* In 1D each lane has its own sources, so they are summed here. A brick's outlets are then
 * [side][mode][lane], and bricks follow one another. */
static void sum_inlet(struct ccdx_inlet *inlet, double lanes[CCDX_CELL],
                      const struct ccdx_stage *stage, const struct ccdx_brick *brick, int side,
                      int mode) {
    static const double one = 1;
    memset(lanes, 0, sizeof(double[CCDX_CELL]));
    for (ptrdiff_t lane = 0; lane < brick->shape.count[0]; ++lane) {
        const struct ccdx_sources sources =
            ccdx_inlet_sources(&stage->scheme->axes[0], brick->segment[0] + lane, side, mode);
        double sum = 0;
        for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source) {
            const ptrdiff_t its_lane = (ptrdiff_t)((size_t)source->segment % CCDX_CELL);
            sum += source->weight[0] *
                   stage->last_outlets[4 * (source->segment - its_lane) + its_lane +
                                       (ptrdiff_t)(2 * source->side + source->mode) * CCDX_CELL];
        }
        lanes[lane] = sum;
    }
    inlet->count = 1;
    inlet->sources[0] = (struct ccdx_inlet_source){lanes, &one};
}

static void add_forcing(double *restrict sum, const double *restrict forcing, ptrdiff_t count) {
#pragma omp simd
    for (ptrdiff_t i = 0; i < count; ++i)
        sum[i] += forcing[i];
}

void ccdx_stage_sweep(const struct ccdx_stage *stage, const struct ccdx_brick *brick, int axis,
                      struct ccdx_brick_scratch *scratch, double *error) {
    const struct ccdx_brick_scheme *scheme = stage->scheme;
    const bool one_line = scheme->grid.dimensions == 1;
    const struct ccdx_update update = {stage->solution + brick->values, stage->next + brick->values,
                                       stage->weight, stage->dt, error};
    struct ccdx_sweep job; /* an initializer would clear all sources */
    job.shape = &brick->shape;
    job.axis = ccdx_kernel_axis(&scheme->grid, axis);
    job.factors = &scheme->axes[axis].factors;
    job.values = stage->last + brick->values;
    job.update = job.axis == 1 ? &update : NULL;
    double lanes[2][2][CCDX_CELL];
    for (int side = 0; side < 2; ++side)
        for (int mode = 0; mode < 2; ++mode)
            if (one_line)
                sum_inlet(&job.inlets[side][mode], lanes[side][mode], stage, brick, side, mode);
            else
                find_inlet(&job.inlets[side][mode], stage, brick, axis, side, mode);

    const ptrdiff_t size = ccdx_brick_size(&brick->shape);
    if (one_line)
        memset(scratch->sum, 0, sizeof(double) * (size_t)size);
    if (job.update && stage->forcing)
        add_forcing(scratch->sum, stage->forcing + brick->values, size);
    scheme->kernels->sweep(&job, scratch->sum, scratch->lines, &scratch->prefetch);
}

/* In 1D only a brick's first or last lane can end at a wall. */
static void write_outlets_of_lanes(const struct ccdx_brick_kernels *kernels,
                                   struct ccdx_outlets job, struct ccdx_brick_scratch *scratch) {
    double at_walls[2][2][CCDX_CELL];
    struct ccdx_outlets with_walls = job;
    with_walls.sides = at_walls[0][0];
    kernels->write_outlets(&with_walls, scratch->lines, &scratch->prefetch);
    job.walls[0] = job.walls[1] = NULL;
    kernels->write_outlets(&job, scratch->lines, &scratch->prefetch);
    for (int side = 0; side < 2; ++side)
        for (int mode = 0; mode < 2 && with_walls.walls[side]; ++mode) {
            const ptrdiff_t lane = side ? job.shape->count[0] - 1 : 0;
            job.sides[(ptrdiff_t)(2 * side + mode) * CCDX_CELL + lane] = at_walls[side][mode][lane];
        }
}

void ccdx_stage_outlets(const struct ccdx_stage *stage, const struct ccdx_brick *brick, int axis,
                        struct ccdx_brick_scratch *scratch) {
    const struct ccdx_brick_scheme *scheme = stage->scheme;
    const struct ccdx_segments *segments = &scheme->axes[axis];
    const ptrdiff_t count = scheme->grid.dimensions == 1 ? brick->shape.count[0] : 1;
    const bool walls = !scheme->periodic[axis];
    const struct ccdx_outlets job = {
        .shape = &brick->shape,
        .axis = ccdx_kernel_axis(&scheme->grid, axis),
        .factors = &segments->factors,
        .values = stage->next + brick->values,
        .walls = {walls && brick->segment[axis] == 0 ? &segments->walls[0] : NULL,
                  walls && brick->segment[axis] + count == segments->count ? &segments->walls[1]
                                                                           : NULL},
        .sides = stage->next_outlets + brick->outlets[axis]};
    if (count > 1 && (job.walls[0] || job.walls[1]))
        write_outlets_of_lanes(scheme->kernels, job, scratch);
    else
        scheme->kernels->write_outlets(&job, scratch->lines, &scratch->prefetch);
}
