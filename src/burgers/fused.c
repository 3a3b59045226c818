/* In 3D a stage makes one trip through memory. It visits planes that hold x and a "pivot" axis, y
 * or z in turn. While a plane is in L3 it gets its x terms, then its pivot terms, which complete
 * the stage, and then the pivot terms of the next stage, whose pivot is the other axis. The order
 * of summation thus depends on the step's number, and on nothing else. Work that follows the same
 * direction goes band by band, while the band is in L2.
 *
 * In 2D a stage is a pass along x and a pass along y, in which each worker has its own panel. */
#include "burgers/engine.h"
#include "scheme/runge_kutta.h"

#include <math.h>
#include <stdlib.h>

/* Below this many points each, more threads cost more than they gain. */
enum { POINTS_PER_WORKER_2D = 50000, POINTS_PER_WORKER_3D = 8000 };

struct fused {
    struct ccdx_engine base;
    const struct ccdx_burgers_kernels *kernels;
    int components;
    const ptrdiff_t *points;
    ptrdiff_t cells; /* in a row along x */
    ptrdiff_t band_rows;
    bool next_plane_fits; /* in L3, beside the one in hand */
    double *saved;        /* panel after panel, for the pivot of the step's first stage */
    struct ccdx_line lines[3];
    int pivot, stage; /* of the running task */
    double dt;
};

static int pivot_of(const struct fused *self, int64_t step, int stage) {
    return self->components == 2 ? 1 : 1 + (int)((step % 2 + stage) % 2);
}

/* Counts cells through the planes: whole planes in 3D, and a share of the only plane in 2D. */
static struct ccdx_span my_cells(const struct fused *self, struct ccdx_worker worker) {
    if (self->components == 2)
        return ccdx_share(worker, self->cells);
    const struct ccdx_span mine = ccdx_share(worker, self->points[3 - self->pivot]);
    return (struct ccdx_span){mine.begin * self->cells, mine.end * self->cells};
}

/* The part of a worker's cells that lies in one plane. */
struct place {
    struct ccdx_panel panel;
    struct ccdx_box box;
    double *saved;
};

static double *saved_at(const struct fused *self, ptrdiff_t cell) {
    return self->saved + cell * self->points[self->pivot] * self->components * CCDX_CELL;
}

/* Takes the next place off the front of `rest`. */
static bool next_place(const struct fused *self, struct ccdx_span *rest, struct place *place) {
    if (rest->begin >= rest->end)
        return false;
    const struct ccdx_grid *grid = &self->base.grid;
    const ptrdiff_t cells = ccdx_min(self->cells, rest->end - rest->begin);
    const ptrdiff_t x = rest->begin % self->cells * CCDX_CELL;
    struct ccdx_box box = {{x, 0, 0}, {ccdx_min(cells * CCDX_CELL, self->points[0] - x), 1, 1}};
    box.start[3 - self->pivot] = rest->begin / self->cells;
    const struct ccdx_panel panel = {.line = &self->lines[self->pivot],
                                     .cells = ccdx_grid_at(grid, x, box.start[1], box.start[2]),
                                     .width = box.count[0],
                                     .stride = grid->stride[self->pivot],
                                     .rows = self->points[self->pivot],
                                     .components = self->components,
                                     .axis = self->pivot};
    *place = (struct place){panel, box, saved_at(self, rest->begin)};
    rest->begin += cells;
    return true;
}

static struct ccdx_panel band_of(const struct fused *self, const struct place *place,
                                 ptrdiff_t band) {
    struct ccdx_panel part = place->panel;
    part.first = band * self->band_rows;
    part.rows = ccdx_min(self->band_rows, part.rows - part.first);
    return part;
}

/* A plane has four passes, each of which prefetches a quarter of the next plane. */
static struct ccdx_pass pass_of(const struct fused *self, int turn) {
    const ptrdiff_t *stride = self->base.grid.stride;
    const ptrdiff_t to_next_plane = self->next_plane_fits ? stride[3 - self->pivot] : 0;
    return (struct ccdx_pass){.direction = turn % 2 ? -1 : 1,
                              .stage = CCDX_ONLY_ADD,
                              .ahead = to_next_plane + turn * stride[self->pivot]};
}

static void *x_scratch(const struct fused *self, struct ccdx_worker worker) {
    return (char *)worker.scratch + self->kernels->front_bytes * (size_t)(self->cells * CCDX_CELL);
}

static void x_pass(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    struct ccdx_tally *tally = &self->base.shop->tallies[worker.index];
    const struct ccdx_span groups = ccdx_share(worker, ccdx_ceil_div(self->points[1], CCDX_CELL));
    const ptrdiff_t first = groups.begin * CCDX_CELL;
    const struct ccdx_panel band = {.cells = self->base.grid.values,
                                    .stride = self->base.grid.stride[1],
                                    .first = first,
                                    .rows =
                                        ccdx_min(groups.end * CCDX_CELL, self->points[1]) - first,
                                    .components = self->components};
    ccdx_tally_start(tally);
    self->kernels->add_x_terms(&band, &self->lines[0], x_scratch(self, worker));
    ccdx_tally_lap(tally, 0);
}

static void finish_stage(const struct fused *self, const struct place *place,
                         struct ccdx_worker worker) {
    const struct ccdx_workshop *shop = self->base.shop;
    struct ccdx_tally *tally = &shop->tallies[worker.index];
    const ptrdiff_t bands = ccdx_ceil_div(place->panel.rows, self->band_rows);
    struct ccdx_pass pass = pass_of(self, 0);
    for (ptrdiff_t b = 0; b < bands; ++b) {
        const struct ccdx_panel band = band_of(self, place, b);
        if (self->components == 3) {
            self->kernels->add_x_terms(&band, &self->lines[0], x_scratch(self, worker));
            ccdx_tally_lap(tally, 0);
        }
        self->kernels->sweep(&band, &pass, worker.scratch);
        ccdx_tally_lap(tally, self->pivot);
    }
    pass = pass_of(self, 1);
    pass.stage = self->stage;
    pass.dt = self->dt;
    pass.saved = place->saved;
    for (ptrdiff_t b = bands - 1; b >= 0; --b) {
        const struct ccdx_panel band = band_of(self, place, b);
        self->kernels->sweep(&band, &pass, worker.scratch);
        ccdx_tally_lap(tally, self->pivot);
        if (self->stage < CCDX_STAGES - 1)
            continue;
        struct ccdx_box box = place->box;
        box.start[self->pivot] = band.first;
        box.count[self->pivot] = band.rows;
        ccdx_walls_apply(&shop->walls, &self->base.grid, &box);
        tally->range.finite &= self->kernels->measure(&band, tally->range.min, tally->range.max);
        ccdx_tally_lap(tally, CCDX_BOUNDARY);
    }
}

static void begin_stage(const struct fused *self, const struct place *place,
                        struct ccdx_worker worker) {
    for (int turn = 2; turn < 4 && self->components == 3; ++turn) {
        const struct ccdx_pass pass = pass_of(self, turn);
        self->kernels->sweep(&place->panel, &pass, worker.scratch);
    }
}

static void visit(const struct fused *self, struct ccdx_span cells, struct ccdx_worker worker) {
    for (struct place place; next_place(self, &cells, &place);) {
        finish_stage(self, &place, worker);
        begin_stage(self, &place, worker);
        ccdx_tally_lap(&self->base.shop->tallies[worker.index], self->pivot);
    }
}

/* Cores seldom run equally fast, so in 3D a worker that is done takes over planes of the next. */
static void pivot_pass(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    struct ccdx_tally *tallies = self->base.shop->tallies;
    ccdx_tally_start(&tallies[worker.index]);
    if (self->components == 2) {
        visit(self, my_cells(self, worker), worker);
        return;
    }
    for (int k = 0; k < 2; ++k) {
        const struct ccdx_worker owner = {(worker.index + k) % worker.count, worker.count, NULL};
        const struct ccdx_span share = my_cells(self, owner);
        for (ptrdiff_t cell;
             (cell = share.begin + self->cells * tallies[owner.index].planes_taken++) < share.end;)
            visit(self, (struct ccdx_span){cell, cell + self->cells}, worker);
    }
}

static void run_stage(struct ccdx_engine *base, int64_t step, int stage, double dt) {
    struct fused *self = (struct fused *)base;
    self->pivot = pivot_of(self, step, stage);
    self->stage = stage;
    self->dt = dt;
    for (int w = 0; w < base->shop->team.workers; ++w)
        base->shop->tallies[w].planes_taken = 0;
    if (self->components == 2)
        ccdx_team_run(&base->shop->team, x_pass, self);
    ccdx_team_run(&base->shop->team, pivot_pass, self);
}

static void prime_panels(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const ptrdiff_t run = self->base.grid.to_sum;
    struct ccdx_span rest = my_cells(self, worker);
    for (struct place place; next_place(self, &rest, &place);) {
        for (ptrdiff_t i = 0; i < place.panel.rows; ++i)
            for (ptrdiff_t cell = 0; cell * CCDX_CELL < place.panel.width; ++cell)
                memset(place.panel.cells + i * place.panel.stride + (2 * cell + 1) * run, 0,
                       sizeof(double) * (size_t)run);
        begin_stage(self, &place, worker);
    }
}

static void prime(struct ccdx_engine *base, int64_t step) {
    struct fused *self = (struct fused *)base;
    self->pivot = pivot_of(self, step, 1); /* the axis that stage 0 does not visit */
    ccdx_team_run(&base->shop->team, prime_panels, self);
}

static void restore_panels(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const ptrdiff_t run = self->base.grid.to_sum;
    struct ccdx_span rest = my_cells(self, worker);
    for (struct place place; next_place(self, &rest, &place);)
        for (ptrdiff_t i = 0; i < place.panel.rows; ++i)
            for (ptrdiff_t cell = 0; cell * CCDX_CELL < place.panel.width;
                 ++cell, place.saved += run)
                memcpy(place.panel.cells + i * place.panel.stride + 2 * cell * run, place.saved,
                       sizeof(double) * (size_t)run);
}

static void restore(struct ccdx_engine *base, int64_t step) {
    struct fused *self = (struct fused *)base;
    self->pivot = pivot_of(self, step, 0);
    ccdx_team_run(&base->shop->team, restore_panels, self);
}

static void zero_slabs(void *argument, struct ccdx_worker worker) {
    const struct fused *self = argument;
    const int slowest = self->components - 1;
    const ptrdiff_t slab = self->base.grid.stride[slowest];
    const struct ccdx_span mine = ccdx_share(worker, self->points[slowest]);
    memset(self->base.grid.values + mine.begin * slab, 0,
           sizeof(double) * (size_t)((mine.end - mine.begin) * slab));
    const struct ccdx_span cells = my_cells(self, worker);
    double *const first = saved_at(self, cells.begin);
    memset(first, 0, sizeof *first * (size_t)(saved_at(self, cells.end) - first));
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

/* With an odd number of cache lines between them, the rows of a panel use all cache sets. */
static ptrdiff_t odd_pitch(ptrdiff_t doubles) {
    return (doubles / CCDX_CELL | 1) * CCDX_CELL;
}

static double bytes_needed(const struct ccdx_problem *problem, double scratch_per_line) {
    const double width = ceil((double)problem->points[0] / CCDX_CELL) * CCDX_CELL;
    const double rows = problem->total_points / (double)problem->points[0];
    return sizeof(double) * rows * (3 * problem->dimensions * width + CCDX_CELL) +
           scratch_per_line * width;
}

ccdx_status ccdx_fused_create(struct ccdx_engine **result, struct ccdx_workshop *shop,
                              ccdx_error *error) {
    const struct ccdx_problem *problem = &shop->problem;
    const ccdx_context *context = shop->team.context;
    const int components = problem->dimensions;
    const struct ccdx_burgers_kernels *kernels = context->kernels->burgers;
    const size_t scratch_per_line = kernels->front_bytes + kernels->x_scratch_bytes;
    ccdx_team_size(&shop->team, problem->total_points / (components == 2 ? POINTS_PER_WORKER_2D
                                                                         : POINTS_PER_WORKER_3D));
    CCDX_TRY(ccdx_engine_check_memory(
        problem, bytes_needed(problem, (double)scratch_per_line * shop->team.workers), error));
    struct fused *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;

    const ptrdiff_t *points = self->points = problem->points;
    self->kernels = kernels;
    self->components = components;
    self->cells = ccdx_ceil_div(points[0], CCDX_CELL);
    for (int axis = 0; axis < components; ++axis)
        ccdx_line_factor(&self->lines[axis], &problem->axes[axis], -1, problem->options.nu, false);
    ccdx_team_reserve(&shop->team, scratch_per_line * (size_t)(self->cells * CCDX_CELL));

    const ptrdiff_t width = (ptrdiff_t)components * CCDX_CELL;
    const ptrdiff_t row = odd_pitch(2 * width * self->cells), plane = odd_pitch(row * points[1]);
    const ptrdiff_t rows_in_l2 = (ptrdiff_t)(context->l2_bytes / sizeof(double)) / row;
    self->band_rows = ccdx_max(rows_in_l2 / 4 / CCDX_CELL, 1) * CCDX_CELL;
    const size_t plane_bytes = sizeof(double) * (size_t)(row * ccdx_max(points[1], points[2]));
    const size_t l3_bytes = context->info.cache[2] * (size_t)context->info.numa_nodes;
    self->next_plane_fits = 2 * plane_bytes * (size_t)shop->team.workers <= l3_bytes / 2;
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
