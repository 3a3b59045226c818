#include "bricks/stage.h"

#include "bricks/copy.h"
#include "machine/memory.h"

#include <math.h>

size_t ccdx_brick_scratch_bytes(const struct ccdx_grid *grid, bool holds_walls) {
    return sizeof(double) * (size_t)((1 + holds_walls) * grid->largest_brick +
                                     CCDX_LINE_SCRATCH * grid->longest_row);
}

/* One visit to a brick. */
struct visit {
    const struct ccdx_stage *stage;
    const struct ccdx_brick *brick;
    struct ccdx_brick_worker *worker;
    double *sum, *lines;
};

static struct ccdx_outlets outlets_of(const struct visit *visit, int axis, const double *values,
                                      double *sides) {
    const struct ccdx_brick_scheme *scheme = visit->stage->scheme;
    const struct ccdx_brick *brick = visit->brick;
    const struct ccdx_segments *segments = &scheme->axes[axis];
    const ptrdiff_t first = brick->segment[axis];
    const ptrdiff_t count = brick->shape.components == 1 ? brick->shape.count[0] : 1;
    const bool walls = !scheme->periodic[axis];
    return (struct ccdx_outlets){
        .shape = &brick->shape,
        .axis = ccdx_kernel_axis(&scheme->grid, axis),
        .factors = &segments->factors,
        .values = values + brick->values,
        .walls = {walls && first == 0 ? &segments->walls[0] : NULL,
                  walls && first + count == segments->count ? &segments->walls[1] : NULL},
        .sides = sides};
}

static void find_inlet(struct ccdx_inlet *inlet, const struct visit *visit, int axis, int side,
                       int mode) {
    const struct ccdx_brick_scheme *scheme = visit->stage->scheme;
    const struct ccdx_sources sources =
        ccdx_inlet_sources(&scheme->axes[axis], visit->brick->segment[axis], side, mode);
    inlet->count = 0;
    for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
        inlet->sources[inlet->count++] = (struct ccdx_inlet_source){
            ccdx_source_values(visit->stage->border, &scheme->grid, visit->stage->last_outlets,
                               visit->brick, axis, source),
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

static void sweep(const struct visit *visit, int axis) {
    const struct ccdx_stage *stage = visit->stage;
    const struct ccdx_brick *brick = visit->brick;
    const struct ccdx_update update = {
        stage->solution + brick->values, stage->next + brick->values, stage->weight, stage->dt,
        stage->final && !stage->holds_walls ? visit->worker->error : NULL};
    struct ccdx_sweep job; /* an initializer would clear all sources */
    job.shape = &brick->shape;
    job.axis = ccdx_kernel_axis(&stage->scheme->grid, axis);
    job.factors = &stage->scheme->axes[axis].factors;
    job.values = stage->last + brick->values;
    job.stretch = ccdx_brick_stretch(stage->scheme, brick, axis);
    job.update = job.axis == 1 ? &update : NULL;
    _Alignas(CCDX_CACHE_LINE) double sums[2][2][CCDX_OWN_OUTLET_SIZE];
    const struct ccdx_outlets own = outlets_of(visit, axis, stage->last, sums[0][0]);
    const bool stored = stage->scheme->grid.has_outlets[axis];
    job.own_outlets = stored ? NULL : &own;
    for (int side = 0; side < 2; ++side)
        for (int mode = 0; mode < 2; ++mode)
            if (!stored)
                ccdx_inlet_of_own(&job.inlets[side][mode], &stage->scheme->axes[axis], own.sides,
                                  side, mode);
            else if (brick->shape.components == 1)
                sum_inlet(&job.inlets[side][mode], sums[side][mode], stage, brick, side, mode);
            else
                find_inlet(&job.inlets[side][mode], visit, axis, side, mode);
    stage->scheme->kernels->sweep(&job, visit->sum, visit->lines, &visit->worker->prefetch);
    ccdx_stopwatch_lap(visit->worker->watch, axis);
}

static void add_forcing(const struct visit *visit) {
    if (!visit->stage->forcing)
        return;
    double *restrict const sum = visit->sum;
    const double *restrict const forcing = visit->stage->forcing + visit->brick->values;
    const ptrdiff_t size = ccdx_brick_size(&visit->brick->shape);
#pragma omp simd
    for (ptrdiff_t i = 0; i < size; ++i)
        sum[i] += forcing[i];
}

static void update(const struct visit *visit) {
    const struct ccdx_shape *shape = &visit->brick->shape;
    if (shape->components == 1)
        memset(visit->sum, 0, sizeof(double) * (size_t)ccdx_brick_size(shape));
    else
        sweep(visit, 0);
    add_forcing(visit);
    if (shape->components == 3)
        sweep(visit, 2);
    sweep(visit, shape->components == 1 ? 0 : 1);
}

static void set_walls(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                      double *array) {
    for (const struct ccdx_face *face = stage->faces; face < stage->faces + stage->face_count;
         ++face)
        for (int c = 0; c < brick->shape.components; ++c)
            if (face->applies[c])
                ccdx_copy_brick(
                    &(struct ccdx_copy){array, ccdx_face_values(face, c), &face->box, c, true},
                    brick);
}

/* The kernels' own estimate would count what the equation makes of the wall points. */
static void update_and_estimate_inside(const struct visit *visit) {
    const struct ccdx_stage *stage = visit->stage;
    struct ccdx_brick alone = *visit->brick;
    const double *solution = stage->solution + alone.values, *next = stage->next + alone.values;
    double *const second_order = visit->sum + stage->scheme->grid.largest_brick;
    const ptrdiff_t size = ccdx_brick_size(&alone.shape);
#pragma omp simd
    for (ptrdiff_t i = 0; i < size; ++i)
        second_order[i] = 2 * next[i] - solution[i];
    update(visit);
    set_walls(stage, visit->brick, stage->next);
    alone.values = 0;
    set_walls(stage, &alone, second_order);
    double error = *visit->worker->error;
#pragma omp simd reduction(max : error)
    for (ptrdiff_t i = 0; i < size; ++i) {
        const double estimate = fabs(next[i] - second_order[i]);
        error = estimate > error ? estimate : error;
    }
    *visit->worker->error = error;
}

static void advance(const struct visit *visit) {
    const struct ccdx_stage *stage = visit->stage;
    const struct ccdx_brick *brick = visit->brick;
    if (stage->final && stage->holds_walls) {
        update_and_estimate_inside(visit);
    } else {
        update(visit);
        if (stage->final || stage->holds_walls)
            set_walls(stage, brick, stage->next);
    }
    if (stage->final)
        stage->scheme->kernels->widen_range(&brick->shape, stage->next + brick->values,
                                            visit->worker->range);
    ccdx_stopwatch_lap(visit->worker->watch, CCDX_BOUNDARY);
}

/* In 1D only the first and the last lane can end at a wall. The others are written again. */
static void rewrite_inner_lanes(const struct visit *visit, struct ccdx_outlets job) {
    const bool at_wall[] = {job.walls[0], job.walls[1]};
    double with_walls[2][2][CCDX_CELL];
    memcpy(with_walls, job.sides, sizeof with_walls);
    job.walls[0] = job.walls[1] = NULL;
    visit->stage->scheme->kernels->write_outlets(&job, visit->lines, &visit->worker->prefetch);
    for (int side = 0; side < 2; ++side)
        for (int mode = 0; mode < 2 && at_wall[side]; ++mode) {
            const ptrdiff_t lane = side ? CCDX_CELL - 1 : 0;
            job.sides[(2L * side + mode) * CCDX_CELL + lane] = with_walls[side][mode][lane];
        }
}

static void write_outlets(const struct visit *visit, int axis) {
    const struct ccdx_stage *stage = visit->stage;
    const struct ccdx_outlets job =
        outlets_of(visit, axis, stage->next, stage->next_outlets + visit->brick->outlets[axis]);
    stage->scheme->kernels->write_outlets(&job, visit->lines, &visit->worker->prefetch);
    if (job.shape->components == 1 && job.shape->count[0] > 1 && (job.walls[0] || job.walls[1]))
        rewrite_inner_lanes(visit, job);
    ccdx_stopwatch_lap(visit->worker->watch, axis);
}

void ccdx_stage_brick(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                      struct ccdx_brick_worker *worker) {
    const struct ccdx_grid *grid = &stage->scheme->grid;
    double *const lines = worker->scratch;
    const struct visit visit = {stage, brick, worker, lines + CCDX_LINE_SCRATCH * grid->longest_row,
                                lines};
    if (stage->last)
        advance(&visit);
    for (int axis = 0; axis < grid->dimensions; ++axis)
        if (grid->has_outlets[axis])
            write_outlets(&visit, axis);
}
