#include "bricks/stage.h"

#include "bricks/copy.h"
#include "bricks/pieces.h"
#include "bricks/rates.h"

size_t ccdx_brick_scratch_bytes(const struct ccdx_grid *grid) {
    return (size_t)(grid->largest_bundle_bytes + grid->largest_brick_bytes);
}

/* One visit to a brick. */
struct visit {
    const struct ccdx_stage *stage;
    const struct ccdx_brick *brick;
    struct ccdx_brick_worker *worker;
    char *sum, *bundle;
};

static struct ccdx_outlets outlets_of(const struct visit *visit, int axis, const char *values,
                                      void *sides) {
    const struct ccdx_brick_scheme *scheme = visit->stage->scheme;
    const struct ccdx_brick *brick = visit->brick;
    const struct ccdx_segments *segments = &scheme->axes[axis];
    const ptrdiff_t first = brick->segment[axis];
    const ptrdiff_t count = ccdx_in_pieces(&brick->shape.format) ? brick->shape.count[0] : 1;
    const bool walls = !scheme->periodic[axis];
    return (struct ccdx_outlets){
        .shape = &brick->shape,
        .axis = ccdx_brick_axis(&brick->shape.format, axis),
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
    inlet->end = inlet->sources;
    for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
        *inlet->end++ = (struct ccdx_inlet_source){
            ccdx_source_values(visit->stage->border, &scheme->grid, visit->stage->last_outlets,
                               visit->brick, axis, source),
            source->weights};
}

/* A sweep, with what it points to. */
struct axis_work {
    struct ccdx_sweep job;
    struct ccdx_update update;
    struct ccdx_outlets own;
    struct ccdx_own_outlets sums;
};

/* An initializer would clear all sources. */
static const struct ccdx_sweep *prepare(struct axis_work *work, const struct visit *visit,
                                        int axis) {
    const struct ccdx_stage *stage = visit->stage;
    const struct ccdx_brick *brick = visit->brick;
    struct ccdx_sweep *job = &work->job;
    work->update = (struct ccdx_update){stage->base + brick->values, stage->next + brick->values,
                                        stage->weight, stage->extrapolation, stage->dither};
    work->own = outlets_of(visit, axis, stage->last, &work->sums);
    job->shape = &brick->shape;
    job->axis = ccdx_brick_axis(&brick->shape.format, axis);
    job->factors = &stage->scheme->axes[axis].factors;
    job->values = stage->last + brick->values;
    job->forcing = stage->forcing ? stage->forcing + brick->values : NULL;
    job->dt = stage->dt;
    job->lanes = NULL;
    job->stretch = ccdx_brick_stretch(stage->scheme, brick, axis);
    job->update = &work->update;
    const bool stored = stage->scheme->grid.has_outlets[axis];
    job->own_outlets = stored ? NULL : &work->own;
    if (!stored)
        ccdx_find_own_inlets(job->inlets, &stage->scheme->axes[axis], &work->sums);
    else if (ccdx_in_pieces(&brick->shape.format))
        ccdx_sum_inlets_of_pieces(job->inlets, &work->sums, stage->scheme, stage->last_outlets,
                                  brick);
    else
        for (int k = 0; k < 4; ++k)
            find_inlet(&job->inlets[k / 2][k % 2], visit, axis, k / 2, k % 2);
    return job;
}

static CCDX_NOINLINE void probe(const struct visit *visit) {
    struct ccdx_slice slice = ccdx_slice_of(visit->stage, visit->brick, visit->worker);
    for (ptrdiff_t cell = 0; cell < visit->brick->shape.cells; ++cell) {
        slice.cells = (struct ccdx_span){cell, cell + 1};
        ccdx_slice_probe(&slice);
    }
}

/* In the order x, z, y. */
static void update_flow(const struct visit *visit, int dimensions) {
    if (visit->worker->evaluator.evaluation->probe_stride > 0)
        probe(visit);
    struct axis_work work;
    for (int k = 0; k < dimensions; ++k) {
        const int axis = k ? dimensions - k : 0;
        visit->stage->scheme->kernels->sweep(prepare(&work, visit, axis), visit->sum, visit->bundle,
                                             &visit->worker->prefetch.ahead);
        ccdx_stopwatch_lap(visit->worker->stopwatch, axis);
    }
}

static CCDX_NOINLINE void update_by_rates(const struct visit *visit, int dimensions) {
    struct axis_work work[3];
    const struct ccdx_sweep *jobs[3] = {NULL};
    for (int axis = 0; axis < dimensions; ++axis)
        jobs[axis] = prepare(&work[axis], visit, axis);
    ccdx_update_by_rates(visit->stage, visit->brick, jobs, visit->sum, visit->worker);
}

/* Gives the brick's wall points their data, or else zeros. */
static void set_walls(const struct visit *visit, char *values, bool to_data) {
    const struct ccdx_stage *stage = visit->stage;
    for (const struct ccdx_face *face = stage->faces; face < stage->faces + stage->face_count;
         ++face)
        for (int f = 0; f < stage->scheme->grid.format.fields; ++f)
            if (face->applies[f])
                ccdx_copy_brick(&(struct ccdx_copy){stage->scheme,
                                                    to_data ? ccdx_face_values(face, f) : NULL,
                                                    &face->box, f, true},
                                visit->brick, values);
}

static void advance(const struct visit *visit) {
    const struct ccdx_stage *stage = visit->stage;
    const int dimensions = stage->scheme->grid.division.dimensions;
    char *const next = stage->next + visit->brick->values;
    if (stage->pde->carries_itself)
        update_flow(visit, dimensions);
    else
        update_by_rates(visit, dimensions);
    if (stage->final || stage->holds_walls)
        set_walls(visit, next, true);
    /* What the equation makes of a wall that is held is no error. */
    if (stage->final && stage->holds_walls)
        set_walls(visit, visit->sum, false);
    if (stage->final)
        stage->scheme->kernels->survey(&visit->brick->shape, next, visit->sum,
                                       visit->worker->findings, &visit->worker->prefetch.ahead);
    ccdx_stopwatch_lap(visit->worker->stopwatch, CCDX_BOUNDARY);
}

static void write_outlets(const struct visit *visit, int axis) {
    const struct ccdx_stage *stage = visit->stage;
    const struct ccdx_outlets job =
        outlets_of(visit, axis, stage->next, stage->next_outlets + visit->brick->outlets[axis]);
    stage->scheme->kernels->write_outlets(&job, visit->bundle, &visit->worker->prefetch.ahead);
    if (ccdx_in_pieces(&job.shape->format) && job.shape->count[0] > 1 &&
        (job.walls[0] || job.walls[1]))
        ccdx_rewrite_inner_pieces(stage->scheme->kernels, job);
    ccdx_stopwatch_lap(visit->worker->stopwatch, axis);
}

void ccdx_stage_brick(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                      struct ccdx_brick_worker *worker) {
    const struct ccdx_grid *grid = &stage->scheme->grid;
    char *const bundle = worker->scratch;
    const struct visit visit = {stage, brick, worker, bundle + grid->largest_bundle_bytes, bundle};
    if (stage->last)
        advance(&visit);
    for (int axis = 0; axis < grid->division.dimensions; ++axis)
        if (grid->has_outlets[axis])
            write_outlets(&visit, axis);
}
