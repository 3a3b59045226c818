/* In 3D a stage makes one trip through memory. It visits planes that hold x and a "pivot" axis, y
 * or z in turn. While a plane is in cache it gets its x terms, then its pivot terms, which
 * complete the stage, and then the pivot terms of the next stage, whose pivot is the other axis.
 * The order of summation thus depends on the step's number, and on nothing else.
 *
 * In 2D a stage is a pass along x and a pass along y. */
#include "burgers/engine.h"
#include "scheme/runge_kutta.h"

#include <math.h>
#include <stdlib.h>

/* Below this many points each, more threads cost more than they gain. */
enum { POINTS_PER_WORKER_2D = 8000, POINTS_PER_WORKER_3D = 4000 };

struct fused {
    struct ccdx_engine base;
    const struct ccdx_burgers_kernels *kernels;
    int components;
    const ptrdiff_t *points;
    ptrdiff_t cells;   /* in a row along x */
    ptrdiff_t longest; /* of the axes */
    double *saved;     /* strip after strip, for the pivot of the step's first stage */
    struct ccdx_line lines[3];
    int pivot, stage; /* of the running task */
    double dt;
};

/* A strip is one cell wide in x, runs along the pivot, and lies in one plane. */
struct place {
    ptrdiff_t plane, cell;
};

static int pivot_of(const struct fused *self, int64_t step, int stage) {
    return self->components == 2 ? 1 : 1 + (int)((step % 2 + stage) % 2);
}

static ptrdiff_t planes(const struct fused *self) {
    return self->points[3 - self->pivot];
}

static struct ccdx_scratch sweep_scratch(const struct fused *self, struct ccdx_worker worker) {
    const ccdx_context *context = self->base.shop->team.context;
    return ccdx_scratch_at(worker.scratch, context->kernels->vector_bytes, context->l1_bytes,
                           self->longest);
}

static struct ccdx_strip strip_at(const struct fused *self, struct place place) {
    const struct ccdx_grid *grid = &self->base.grid;
    const ptrdiff_t to_next_plane = grid->stride[3 - self->pivot];
    const ptrdiff_t along_x = place.cell * grid->stride[0];
    return (struct ccdx_strip){.line = &self->lines[self->pivot],
                               .cells = grid->values + place.plane * to_next_plane + along_x,
                               .stride = grid->stride[self->pivot],
                               .ahead = place.cell + 1 < self->cells ? grid->stride[0]
                                                                     : to_next_plane - along_x,
                               .components = self->components,
                               .axis = self->pivot};
}

static struct ccdx_box box_at(const struct fused *self, struct place place) {
    const ptrdiff_t x = place.cell * CCDX_CELL;
    struct ccdx_box box = {{x, 0, 0}, {ccdx_min(CCDX_CELL, self->points[0] - x), 1, 1}};
    box.start[3 - self->pivot] = place.plane;
    box.count[self->pivot] = self->points[self->pivot];
    return box;
}

static double *saved_at(const struct fused *self, struct place place) {
    return self->saved + (place.plane * self->cells + place.cell) * self->points[self->pivot] *
                             self->components * CCDX_CELL;
}

/* Whole planes in 3D, and a share of the only plane in 2D. */
static struct ccdx_span my_strips(const struct fused *self, struct ccdx_worker worker) {
    if (self->components == 2)
        return ccdx_share(worker, self->cells);
    const struct ccdx_span mine = ccdx_share(worker, planes(self));
    return (struct ccdx_span){mine.begin * self->cells, mine.end * self->cells};
}

static struct place place_of(const struct fused *self, ptrdiff_t strip) {
    return (struct place){strip / self->cells, strip % self->cells};
}

static void add_x_terms(const struct fused *self, ptrdiff_t plane, struct ccdx_span rows,
                        const struct ccdx_scratch *scratch) {
    struct ccdx_strip strip = strip_at(self, (struct place){plane, 0});
    strip.line = &self->lines[0];
    strip.axis = 0;
    strip.cells += rows.begin * strip.stride;
    strip.ahead = CCDX_CELL * strip.stride;
    self->kernels->add_x_terms(&strip, rows.end - rows.begin, scratch);
}

static void x_pass(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const struct ccdx_scratch scratch = sweep_scratch(self, worker);
    struct ccdx_tally *tally = &self->base.shop->tallies[worker.index];
    const struct ccdx_span groups = ccdx_share(worker, ccdx_ceil_div(self->points[1], CCDX_CELL));
    ccdx_tally_start(tally);
    if (groups.begin < groups.end)
        add_x_terms(self, 0,
                    (struct ccdx_span){groups.begin * CCDX_CELL,
                                       ccdx_min(groups.end * CCDX_CELL, self->points[1])},
                    &scratch);
    ccdx_tally_lap(tally, 0);
}

static void clear_lanes(struct ccdx_lane_range *lanes) {
    for (int l = 0; l < CCDX_CELL; ++l) {
        for (int c = 0; c < 3; ++c) {
            lanes->min[c][l] = INFINITY;
            lanes->max[c][l] = -INFINITY;
        }
        lanes->poison[l] = 0;
    }
}

static void merge_lanes(struct ccdx_range *range, const struct ccdx_lane_range *lanes,
                        ptrdiff_t count) {
    for (ptrdiff_t l = 0; l < count; ++l) {
        const struct ccdx_range lane = {{lanes->min[0][l], lanes->min[1][l], lanes->min[2][l]},
                                        {lanes->max[0][l], lanes->max[1][l], lanes->max[2][l]},
                                        lanes->poison[l] == 0};
        ccdx_range_merge(range, &lane);
    }
}

static void pivot_pass(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const struct ccdx_scratch scratch = sweep_scratch(self, worker);
    struct ccdx_tally *tally = &self->base.shop->tallies[worker.index];
    const bool last_stage = self->stage == CCDX_STAGES - 1;
    struct ccdx_lane_range full, padded; /* the last cell of a row has lanes to leave out */
    clear_lanes(&full);
    clear_lanes(&padded);

    ccdx_tally_start(tally);
    const struct ccdx_span mine = my_strips(self, worker);
    for (ptrdiff_t next = mine.begin; next < mine.end; ++next) {
        const struct place place = place_of(self, next);
        if (self->components == 3 && place.cell == 0) {
            add_x_terms(self, place.plane, (struct ccdx_span){0, self->points[self->pivot]},
                        &scratch);
            ccdx_tally_lap(tally, 0);
        }
        const struct ccdx_strip strip = strip_at(self, place);
        self->kernels->finish_stage(&strip, self->stage, self->dt, saved_at(self, place), &scratch);
        if (last_stage) {
            ccdx_tally_lap(tally, self->pivot);
            const struct ccdx_box box = box_at(self, place);
            ccdx_walls_apply(&self->base.shop->walls, &self->base.grid, &box);
            self->kernels->measure(&strip, place.cell + 1 < self->cells ? &full : &padded);
            ccdx_tally_lap(tally, CCDX_BOUNDARY);
        }
        if (self->components == 3)
            self->kernels->add_terms(&strip, &scratch);
        ccdx_tally_lap(tally, self->pivot);
    }
    if (last_stage) {
        merge_lanes(&tally->range, &full, CCDX_CELL);
        merge_lanes(&tally->range, &padded, self->points[0] - (self->cells - 1) * CCDX_CELL);
    }
}

static void run_stage(struct ccdx_engine *base, int64_t step, int stage, double dt) {
    struct fused *self = (struct fused *)base;
    self->pivot = pivot_of(self, step, stage);
    self->stage = stage;
    self->dt = dt;
    if (self->components == 2)
        ccdx_team_run(&base->shop->team, x_pass, self);
    ccdx_team_run(&base->shop->team, pivot_pass, self);
}

static void prime_strips(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const struct ccdx_scratch scratch = sweep_scratch(self, worker);
    const ptrdiff_t width = self->base.grid.to_sum;
    const struct ccdx_span mine = my_strips(self, worker);
    for (ptrdiff_t next = mine.begin; next < mine.end; ++next) {
        const struct ccdx_strip strip = strip_at(self, place_of(self, next));
        for (ptrdiff_t i = 0; i < strip.line->points; ++i)
            memset(strip.cells + i * strip.stride + width, 0, sizeof(double) * (size_t)width);
        if (self->components == 3)
            self->kernels->add_terms(&strip, &scratch);
    }
}

static void prime(struct ccdx_engine *base, int64_t step) {
    struct fused *self = (struct fused *)base;
    self->pivot = pivot_of(self, step, 1); /* the axis that stage 0 does not visit */
    ccdx_team_run(&base->shop->team, prime_strips, self);
}

static void restore_strips(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const ptrdiff_t width = self->base.grid.to_sum;
    const struct ccdx_span mine = my_strips(self, worker);
    for (ptrdiff_t next = mine.begin; next < mine.end; ++next) {
        const struct ccdx_strip strip = strip_at(self, place_of(self, next));
        const double *saved = saved_at(self, place_of(self, next));
        for (ptrdiff_t i = 0; i < strip.line->points; ++i)
            memcpy(strip.cells + i * strip.stride, saved + i * width,
                   sizeof(double) * (size_t)width);
    }
}

static void restore(struct ccdx_engine *base, int64_t step) {
    struct fused *self = (struct fused *)base;
    self->pivot = pivot_of(self, step, 0);
    ccdx_team_run(&base->shop->team, restore_strips, self);
}

static void zero_slabs(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const int slowest = self->components - 1;
    const ptrdiff_t slab = self->base.grid.stride[slowest];
    const struct ccdx_span mine = ccdx_share(worker, self->points[slowest]);
    memset(self->base.grid.values + mine.begin * slab, 0,
           sizeof(double) * (size_t)((mine.end - mine.begin) * slab));
    const struct ccdx_span strips = my_strips(self, worker);
    double *const first = saved_at(self, place_of(self, strips.begin));
    memset(first, 0, sizeof *first * (size_t)(saved_at(self, place_of(self, strips.end)) - first));
}

static void touch(struct ccdx_engine *base) {
    ((struct fused *)base)->pivot = 1;
    ccdx_team_run(&base->shop->team, zero_slabs, base);
}

static void destroy(struct ccdx_engine *base) {
    free(((struct fused *)base)->saved);
    free(base->grid.values);
    free(base);
}

/* With an odd number of cache lines between them, the rows of a strip use all cache sets. */
static ptrdiff_t odd_pitch(ptrdiff_t doubles) {
    return (doubles / CCDX_CELL | 1) * CCDX_CELL;
}

static double bytes_needed(const struct ccdx_problem *problem, double scratch_bytes_per_row) {
    const double width = ceil((double)problem->points[0] / CCDX_CELL) * CCDX_CELL;
    const double rows = problem->total_points / (double)problem->points[0];
    return sizeof(double) * rows * (3 * problem->dimensions * width + CCDX_CELL) +
           scratch_bytes_per_row * width;
}

ccdx_status ccdx_fused_create(struct ccdx_engine **result, struct ccdx_workshop *shop,
                              ccdx_error *error) {
    const struct ccdx_problem *problem = &shop->problem;
    const ccdx_context *context = shop->team.context;
    const int components = problem->dimensions;
    const size_t vector_bytes = context->kernels->vector_bytes;
    ccdx_team_size(&shop->team, problem->total_points / (components == 2 ? POINTS_PER_WORKER_2D
                                                                         : POINTS_PER_WORKER_3D));
    CCDX_TRY(ccdx_engine_check_memory(
        problem, bytes_needed(problem, (double)vector_bytes * CCDX_STREAMS * shop->team.workers),
        error));
    struct fused *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;

    const ptrdiff_t *points = self->points = problem->points;
    self->kernels = context->kernels->burgers;
    self->components = components;
    self->cells = ccdx_ceil_div(points[0], CCDX_CELL);
    self->longest = ccdx_max(points[0], ccdx_max(points[1], points[2]));
    for (int axis = 0; axis < components; ++axis)
        ccdx_line_factor(&self->lines[axis], &problem->axes[axis], -1, problem->options.nu, false);
    ccdx_team_reserve(&shop->team,
                      ccdx_scratch_bytes(vector_bytes, context->l1_bytes, self->longest));

    const ptrdiff_t width = (ptrdiff_t)components * CCDX_CELL;
    const ptrdiff_t row = odd_pitch(2 * width * self->cells), plane = odd_pitch(row * points[1]);
    const size_t grid_bytes = sizeof(double) * (size_t)(plane * points[2]);
    const size_t saved_bytes =
        sizeof(double) * (size_t)(width * self->cells * points[1] * points[2]);
    self->base = (struct ccdx_engine){
        .shop = shop,
        .grid = {ccdx_allocate(grid_bytes, error), {2 * width, row, plane}, CCDX_CELL, width},
        .bytes = sizeof *self + grid_bytes + saved_bytes,
        .touch = touch,
        .prime = prime,
        .stage = run_stage,
        .restore = restore,
        .destroy = destroy};
    self->saved = ccdx_allocate(saved_bytes, error);
    return self->base.grid.values && self->saved ? CCDX_OK : CCDX_ERROR_MEMORY;
}
