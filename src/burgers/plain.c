#include "burgers/engine.h"
#include "derivative/operator.h"
#include "scheme/runge_kutta.h"

#include <stdlib.h>

/* The grid's memory holds all components of the solution, then of the sums, then of `saved`. */
struct plain {
    struct ccdx_engine base;
    struct ccdx_operator *derivatives[3];
    ptrdiff_t points;
    int axis, stage; /* of the running task */
    double dt;
};

/* Workers split the slowest axis, in which their boxes are contiguous. */
static struct ccdx_span my_points(const struct plain *self, struct ccdx_worker worker,
                                  struct ccdx_box *box) {
    const struct ccdx_problem *problem = &self->base.shop->problem;
    const int axis = problem->dimensions - 1;
    const struct ccdx_span slabs = ccdx_share(worker, problem->points[axis]);
    *box = (struct ccdx_box){.count = {problem->points[0], problem->points[1], problem->points[2]}};
    box->start[axis] = slabs.begin;
    box->count[axis] = slabs.end - slabs.begin;
    const ptrdiff_t slab = self->points / problem->points[axis];
    return (struct ccdx_span){slabs.begin * slab, slabs.end * slab};
}

static void zero_arrays(const struct plain *self, struct ccdx_worker worker, int first, int end) {
    const struct ccdx_grid *grid = &self->base.grid;
    const int components = self->base.shop->problem.dimensions;
    struct ccdx_box box;
    const struct ccdx_span mine = my_points(self, worker, &box);
    for (int k = first * components; k < end * components; ++k)
        memset(grid->values + k * grid->component + mine.begin, 0,
               sizeof(double) * (size_t)(mine.end - mine.begin));
}

static void zero_all(void *self, struct ccdx_worker worker) {
    zero_arrays(self, worker, 0, 3);
}

static void zero_sums(void *self, struct ccdx_worker worker) {
    zero_arrays(self, worker, 1, 2);
}

static void add_terms(void *argument, struct ccdx_worker worker) {
    const struct plain *self = argument;
    const struct ccdx_grid *grid = &self->base.grid;
    const struct ccdx_operator *derivative = self->derivatives[self->axis];
    struct ccdx_tally *tally = &self->base.shop->tallies[worker.index];
    ccdx_tally_start(tally);
    for (int c = 0; c < self->base.shop->problem.dimensions; ++c) {
        double *const q = grid->values + c * grid->component;
        const struct ccdx_operands operands = {.u = q,
                                               .velocity =
                                                   grid->values + self->axis * grid->component,
                                               .sum = q + grid->to_sum};
        derivative->apply(derivative, &operands, worker);
    }
    ccdx_tally_lap(tally, self->axis);
}

static inline void apply_stage(int stage, double dt, double *restrict q, double *restrict sum,
                               double *restrict saved, struct ccdx_span span) {
    for (ptrdiff_t i = span.begin; i < span.end; ++i)
        CCDX_APPLY_STAGE(stage, dt, q[i], sum[i], saved[i]);
}

static void update(void *argument, struct ccdx_worker worker) {
    const struct plain *self = argument;
    const struct ccdx_grid *grid = &self->base.grid;
    struct ccdx_workshop *shop = self->base.shop;
    struct ccdx_tally *tally = &shop->tallies[worker.index];
    const int components = shop->problem.dimensions;
    struct ccdx_box box;
    const struct ccdx_span mine = my_points(self, worker, &box);

    ccdx_tally_start(tally);
    for (int c = 0; c < components; ++c) {
        double *const q = grid->values + c * grid->component, *const sum = q + grid->to_sum;
        if (self->stage == 0)
            apply_stage(0, self->dt, q, sum, sum + grid->to_sum, mine);
        else if (self->stage == 1)
            apply_stage(1, self->dt, q, sum, sum + grid->to_sum, mine);
        else
            apply_stage(2, self->dt, q, sum, sum + grid->to_sum, mine);
    }
    ccdx_tally_lap(tally, components - 1);
    if (self->stage < CCDX_STAGES - 1)
        return;
    ccdx_walls_apply(&shop->walls, grid, &box);
    for (int c = 0; c < components; ++c)
        ccdx_range_include(&tally->range, c, grid->values + c * grid->component + mine.begin,
                           mine.end - mine.begin);
    ccdx_tally_lap(tally, CCDX_BOUNDARY);
}

static void touch(struct ccdx_engine *base) {
    ccdx_team_run(&base->shop->team, zero_all, base);
}

static void prime(struct ccdx_engine *base, int64_t step) {
    (void)step;
    ccdx_team_run(&base->shop->team, zero_sums, base);
}

static void run_stage(struct ccdx_engine *base, int64_t step, int stage, double dt) {
    (void)step;
    struct plain *self = (struct plain *)base;
    self->stage = stage;
    self->dt = dt;
    for (self->axis = 0; self->axis < base->shop->problem.dimensions; ++self->axis)
        ccdx_team_run(&base->shop->team, add_terms, self);
    ccdx_team_run(&base->shop->team, update, self);
}

static void restore(struct ccdx_engine *base, int64_t step) {
    (void)step;
    memcpy(base->grid.values, base->grid.values + 2 * base->grid.to_sum,
           sizeof(double) * (size_t)base->grid.to_sum);
}

static void destroy(struct ccdx_engine *base) {
    struct plain *self = (struct plain *)base;
    for (int axis = 0; axis < 3; ++axis)
        if (self->derivatives[axis])
            self->derivatives[axis]->destroy(self->derivatives[axis]);
    free(base->grid.values);
    free(self);
}

static ccdx_status create_operator(struct plain *self, int axis, ccdx_error *error) {
    struct ccdx_workshop *shop = self->base.shop;
    const ptrdiff_t *points = shop->problem.points, shape[] = {points[2], points[1], points[0]};
    const ccdx_plan_options packed = {.rank = 3, .axis = 2 - axis, .shape = shape};
    struct ccdx_operator_spec spec = {.axis = shop->problem.axes[axis],
                                      .nu = shop->problem.options.nu};
    CCDX_TRY(ccdx_layout_create(&spec.layout, &packed, error));
    CCDX_TRY(ccdx_operator_create(&self->derivatives[axis], shop->team.context, &spec, error));
    self->base.bytes += self->derivatives[axis]->bytes;
    ccdx_team_size(&shop->team, self->derivatives[axis]->worthwhile_workers);
    ccdx_team_reserve(&shop->team, self->derivatives[axis]->scratch_bytes);
    return CCDX_OK;
}

ccdx_status ccdx_plain_create(struct ccdx_engine **result, struct ccdx_workshop *shop,
                              ccdx_error *error) {
    const struct ccdx_problem *problem = &shop->problem;
    const int components = problem->dimensions;
    CCDX_TRY(ccdx_engine_check_memory(
        problem, 3.0 * sizeof(double) * components * problem->total_points, error));
    struct plain *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;

    const ptrdiff_t *points = problem->points;
    self->points = points[0] * points[1] * points[2];
    /* An odd number of cache lines keeps the arrays out of one another's cache sets. */
    const ptrdiff_t pitch = (ccdx_ceil_div(self->points, CCDX_CELL) | 1) * CCDX_CELL;
    const size_t bytes = 3 * sizeof(double) * (size_t)(components * pitch);
    self->base = (struct ccdx_engine){
        .shop = shop,
        .grid = {NULL, {CCDX_CELL, points[0], points[0] * points[1]}, pitch, components * pitch},
        .bytes = bytes,
        .touch = touch,
        .prime = prime,
        .stage = run_stage,
        .restore = restore,
        .destroy = destroy};
    for (int axis = 0; axis < components; ++axis)
        CCDX_TRY(create_operator(self, axis, error));
    self->base.grid.values = ccdx_allocate(bytes, error);
    return self->base.grid.values ? CCDX_OK : CCDX_ERROR_MEMORY;
}
