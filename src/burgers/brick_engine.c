/* The banded engine. A stage is one visit to each brick, and then one wait for all workers. On
 * a split grid the inner bricks go first, while the outlets that the others need are on their way.
 */
#include "bricks/copy.h"
#include "bricks/prefetch.h"
#include "bricks/slopes.h"
#include "burgers/engine.h"
#include "machine/runs.h"
#include "scheme/runge_kutta.h"

#include <stdlib.h>

struct brick_engine {
    struct ccdx_engine base;
    struct ccdx_brick_scheme scheme;
    struct ccdx_border border;
    struct ccdx_run *runs;
    double *solution, *next, *forcing;
    double *outlets, *next_outlets; /* of the last stage's result, and for the coming one's */
    bool outlets_match_solution;
    bool prefetch; /* the grid is too large to be in L2 already */
};

struct task {
    struct brick_engine *engine;
    struct ccdx_stage stage;
    struct ccdx_span bricks;
    bool messages_under_way;
};

static void clear_part(double *array, ptrdiff_t begin, ptrdiff_t end) {
    if (array)
        memset(array + begin, 0, sizeof *array * (size_t)(end - begin));
}

static void clear_bricks(const struct brick_engine *self, ptrdiff_t offset, struct ccdx_span mine) {
    if (mine.begin == mine.end)
        return;
    const struct ccdx_brick *bricks = self->scheme.grid.bricks + offset;
    const struct ccdx_brick *first = &bricks[mine.begin], *last = &bricks[mine.end - 1];
    double *const values[] = {self->solution, self->next, self->forcing};
    double *const outlets[] = {self->outlets, self->next_outlets, NULL};
    for (int k = 0; k < 3; ++k) {
        clear_part(values[k], first->values, last->values + ccdx_brick_size(&last->shape));
        clear_part(outlets[k], first->outlets[0], last->outlets[3]);
    }
}

static void clear_run(void *argument, struct ccdx_worker worker) {
    const struct brick_engine *self = argument;
    const struct ccdx_grid *grid = &self->scheme.grid;
    clear_bricks(self, 0, ccdx_share(worker, grid->inner_count));
    clear_bricks(self, grid->inner_count, ccdx_share(worker, grid->count - grid->inner_count));
}

static void clear(struct ccdx_engine *base) {
    ccdx_team_run(&base->setup->team, clear_run, base);
}

static void transfer(const struct ccdx_engine *base, enum ccdx_transfer kind, int component,
                     const struct ccdx_box *box, double *packed) {
    const struct brick_engine *self = (const struct brick_engine *)base;
    const struct ccdx_copy copy = {kind == CCDX_WRITE_FORCING ? self->forcing
                                   : kind == CCDX_WRITE_NEXT  ? self->next
                                                              : self->solution,
                                   packed, box, component, kind != CCDX_READ_SOLUTION};
    ccdx_copy_box(&copy, &self->scheme.grid);
}

static void visit_bricks(void *argument, struct ccdx_worker worker) {
    const struct task *task = argument;
    struct brick_engine *self = task->engine;
    const struct ccdx_brick *bricks = self->scheme.grid.bricks + task->bricks.begin;
    bool polls = task->messages_under_way && worker.index == 0;
    struct ccdx_report *report = &self->base.setup->reports[worker.index];
    struct ccdx_brick_worker own; /* an initializer would clear every range to prefetch */
    own.scratch = worker.scratch;
    own.watch = &report->watch;
    own.range = &report->findings.range;
    own.error = &report->findings.error;
    own.prefetch.next = own.prefetch.count = 0;
    ccdx_stopwatch_start(&report->watch);
    struct ccdx_cursor cursor = {
        .runs = self->runs, .count = task->bricks.end - task->bricks.begin, .worker = worker};
    while (ccdx_cursor_next(&cursor)) {
        const struct ccdx_brick *brick = &bricks[cursor.item];
        if (task->stage.last && self->prefetch)
            ccdx_prefetch_plan(&task->stage, brick,
                               cursor.following < 0 ? NULL : &bricks[cursor.following],
                               &own.prefetch);
        ccdx_stage_brick(&task->stage, brick, &own);
        if (polls) {
            polls = !ccdx_exchange_poll(&self->border.exchange);
            ccdx_stopwatch_start(&report->watch); /* that counts as waiting */
        }
    }
}

/* Makes the last stage's outlets ready for their readers, here and on other ranks. */
static void complete_outlets(void *argument, struct ccdx_worker worker) {
    const struct brick_engine *self = argument;
    const struct ccdx_grid *grid = &self->scheme.grid;
    const struct ccdx_walls *slopes = &self->base.setup->slopes;
    struct ccdx_stopwatch *watch = &self->base.setup->reports[worker.index].watch;
    const struct ccdx_span mine = ccdx_share(worker, grid->count);
    ccdx_stopwatch_start(watch);
    for (ptrdiff_t b = mine.begin; b < mine.end; ++b) {
        for (int f = 0; f < slopes->count; ++f)
            ccdx_add_slopes(&self->scheme, &grid->bricks[b], &slopes->faces[f], self->outlets);
        ccdx_border_pack(&self->border, grid, &grid->bricks[b], self->outlets);
    }
    ccdx_stopwatch_lap(watch, CCDX_BOUNDARY);
}

static void swap(double **a, double **b) {
    double *const old = *a;
    *a = *b;
    *b = old;
}

static void visit(struct task task) {
    struct ccdx_team *team = &task.engine->base.setup->team;
    if (task.bricks.begin == task.bricks.end)
        return;
    ccdx_runs_reset(task.engine->runs, team->capacity);
    ccdx_team_run(team, visit_bricks, &task);
}

static void run_task(struct brick_engine *self, struct ccdx_stage stage) {
    const struct ccdx_grid *grid = &self->scheme.grid;
    struct ccdx_exchange *exchange = &self->border.exchange;
    const bool exchanges = stage.last && exchange->count > 0;
    stage.scheme = &self->scheme;
    stage.border = &self->border;
    stage.solution = self->solution;
    stage.last_outlets = self->outlets;
    stage.next_outlets = self->next_outlets;
    if (exchanges)
        ccdx_exchange_start(exchange);
    visit((struct task){self, stage, {0, grid->inner_count}, exchanges});
    if (exchanges)
        ccdx_exchange_finish(exchange);
    visit((struct task){self, stage, {grid->inner_count, grid->count}, false});
    swap(&self->outlets, &self->next_outlets);
}

static void run_stage(struct ccdx_engine *base, int stage, double dt) {
    struct brick_engine *self = (struct brick_engine *)base;
    if (stage == 0 && (base->solution_changed || !self->outlets_match_solution))
        run_task(self, (struct ccdx_stage){.next = self->solution});
    base->solution_changed = self->outlets_match_solution = false;
    if (base->setup->slopes.count > 0 || self->border.exchange.count > 0)
        ccdx_team_run(&base->setup->team, complete_outlets, self);
    const bool final = stage == CCDX_FINAL_STAGE;
    run_task(self, (struct ccdx_stage){.last = stage == 0 ? self->solution : self->next,
                                       .forcing = self->forcing,
                                       .next = self->next,
                                       .weight = ccdx_stage_weight(stage),
                                       .dt = dt,
                                       .final = final,
                                       .holds_walls = base->setup->holds_walls,
                                       .faces = base->setup->walls.faces,
                                       .face_count = base->setup->walls.count});
}

static void accept(struct ccdx_engine *base) {
    struct brick_engine *self = (struct brick_engine *)base;
    swap(&self->solution, &self->next);
    self->outlets_match_solution = true;
}

static void destroy(struct ccdx_engine *base) {
    struct brick_engine *self = (struct brick_engine *)base;
    ccdx_border_destroy(&self->border);
    ccdx_brick_scheme_destroy(&self->scheme);
    free(self->solution);
    free(self->next);
    free(self->forcing);
    free(self->outlets);
    free(self->next_outlets);
    free(self->runs);
    free(self);
}

static bool allocate_array(struct brick_engine *self, double **array, ptrdiff_t size,
                           ccdx_error *error) {
    self->base.bytes += sizeof(double) * (size_t)size;
    return (*array = ccdx_allocate(sizeof(double) * (size_t)size, error)) != NULL;
}

ccdx_status ccdx_brick_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                     ccdx_error *error) {
    const struct ccdx_problem *problem = &setup->problem;
    const double values = ccdx_own_points(problem) * problem->dimensions;
    const int arrays = ccdx_engine_arrays(problem);
    /* The first check keeps the sizes of the second from overflowing. */
    if (values > 1e12)
        CCDX_TRY(ccdx_engine_check_memory(problem, sizeof(double) * values * arrays, error));
    struct brick_engine *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;
    self->base = (struct ccdx_engine){.setup = setup,
                                      .method = &ccdx_runge_kutta,
                                      .steps_per_check = CCDX_STEPS_PER_CHECK,
                                      .exchange = &self->border.exchange,
                                      .clear = clear,
                                      .transfer = transfer,
                                      .stage = run_stage,
                                      .accept = accept,
                                      .destroy = destroy};
    const struct ccdx_grid *grid = &self->scheme.grid;
    CCDX_TRY(ccdx_brick_scheme_create(&self->scheme, setup->team.context->kernels->bricks,
                                      problem->dimensions, problem->axes, problem->partition.rows,
                                      problem->options.nu, error));
    const size_t bytes =
        sizeof(double) * (size_t)(arrays * grid->values_size + 2 * grid->outlets_size);
    CCDX_TRY(ccdx_engine_check_memory(problem, (double)bytes, error));
    CCDX_TRY(ccdx_border_create(&self->border, &self->scheme, problem->partition.rows,
                                problem->ranks, error));

    ccdx_team_size(&setup->team, ccdx_brick_workers(problem, grid->count));
    ccdx_team_reserve(&setup->team,
                      ccdx_brick_scratch_bytes(grid, ccdx_problem_needs_held_walls(problem)));
    self->prefetch = bytes > setup->team.context->l2_bytes * (size_t)setup->team.workers;
    self->base.bytes =
        sizeof *self + self->scheme.bytes + sizeof(double) * (size_t)self->border.exchange.size;
    self->runs = ccdx_allocate_zeros(sizeof *self->runs * (size_t)setup->team.capacity, error);
    const bool allocated =
        self->runs && allocate_array(self, &self->solution, grid->values_size, error) &&
        allocate_array(self, &self->next, grid->values_size, error) &&
        allocate_array(self, &self->outlets, grid->outlets_size, error) &&
        allocate_array(self, &self->next_outlets, grid->outlets_size, error) &&
        (arrays == 2 || allocate_array(self, &self->forcing, grid->values_size, error));
    return allocated ? CCDX_OK : CCDX_ERROR_MEMORY;
}
