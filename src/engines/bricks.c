/* The banded engine. A stage is one visit to each brick, and then one wait for all workers. On
 * a split grid the inner bricks go first, while the outlets that the others need are on their way.
 */
#include "bricks/copy.h"
#include "bricks/prefetch.h"
#include "bricks/slopes.h"
#include "engines/engine.h"
#include "machine/runs.h"
#include "problem/single.h"

#include <stdlib.h>

struct brick_engine {
    struct ccdx_engine base;
    struct ccdx_brick_scheme scheme;
    struct ccdx_border border;
    struct ccdx_slice_layout slices;
    struct ccdx_stage stage; /* the present one */
    struct ccdx_run *runs;
    char *arrays[CCDX_ARRAYS], *forcing; /* NULL if not needed */
    char *outlets, *next_outlets;        /* of the last stage's result, and for the coming one's */
    bool outlets_match_solution;
    bool prefetch; /* the grid is too large to be in L2 already */
};

struct task {
    struct brick_engine *engine;
    struct ccdx_span bricks;
    bool messages_under_way;
};

static void clear_part(char *array, ptrdiff_t begin, ptrdiff_t end) {
    if (array)
        memset(array + begin, 0, (size_t)(end - begin));
}

static void clear_bricks(const struct brick_engine *self, ptrdiff_t offset, struct ccdx_span mine) {
    if (mine.begin == mine.end)
        return;
    const struct ccdx_brick *bricks = self->scheme.grid.bricks + offset;
    const struct ccdx_brick *first = &bricks[mine.begin], *last = &bricks[mine.end - 1];
    const ptrdiff_t end = last->values + ccdx_brick_bytes(&last->shape);
    for (int k = 0; k < CCDX_ARRAYS; ++k)
        clear_part(self->arrays[k], first->values, end);
    clear_part(self->forcing, first->values, end);
    clear_part(self->outlets, first->outlets[0], last->outlets[3]);
    clear_part(self->next_outlets, first->outlets[0], last->outlets[3]);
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
    const struct ccdx_copy copy = {&self->scheme, packed, box, component,
                                   kind != CCDX_READ_SOLUTION};
    ccdx_copy_box(&copy, kind == CCDX_WRITE_FORCING ? self->forcing
                         : kind == CCDX_WRITE_NEXT  ? self->arrays[CCDX_NEXT]
                                                    : self->arrays[CCDX_SOLUTION]);
}

static void visit_bricks(void *argument, struct ccdx_worker worker) {
    const struct task *task = argument;
    struct brick_engine *self = task->engine;
    const struct ccdx_brick *bricks = self->scheme.grid.bricks + task->bricks.begin;
    bool polls = task->messages_under_way && worker.index == 0;
    struct ccdx_report *report = &self->base.setup->reports[worker.index];
    struct ccdx_brick_worker own; /* an initializer would clear every range to prefetch */
    own.scratch = worker.scratch;
    own.stopwatch = &report->stopwatch;
    own.findings = &report->findings;
    own.evaluator = ccdx_setup_evaluator(self->base.setup, worker, self->slices.evaluator);
    ccdx_prefetch_start(&own.prefetch, 0);
    ccdx_stopwatch_start(&report->stopwatch);
    struct ccdx_cursor cursor = {
        .runs = self->runs, .count = task->bricks.end - task->bricks.begin, .worker = worker};
    while (ccdx_cursor_next(&cursor)) {
        const struct ccdx_brick *brick = &bricks[cursor.item];
        if (self->stage.last && self->prefetch)
            ccdx_prefetch_plan(&self->stage, brick,
                               cursor.following < 0 ? NULL : &bricks[cursor.following],
                               &own.prefetch);
        ccdx_stage_brick(&self->stage, brick, &own);
        if (polls) {
            polls = !ccdx_exchange_poll(&self->border.exchange);
            ccdx_stopwatch_start(&report->stopwatch); /* that counts as waiting */
        }
    }
    ccdx_evaluator_finish(&own.evaluator);
}

/* Makes the last stage's outlets ready for their readers, here and on other ranks. */
static void complete_outlets(void *argument, struct ccdx_worker worker) {
    const struct brick_engine *self = argument;
    const struct ccdx_grid *grid = &self->scheme.grid;
    const struct ccdx_walls *slopes = &self->base.setup->slopes;
    struct ccdx_stopwatch *stopwatch = &self->base.setup->reports[worker.index].stopwatch;
    const struct ccdx_span mine = ccdx_share(worker, grid->count);
    ccdx_stopwatch_start(stopwatch);
    for (ptrdiff_t b = mine.begin; b < mine.end; ++b) {
        for (int f = 0; f < slopes->count; ++f)
            ccdx_add_slopes(&self->scheme, &grid->bricks[b], &slopes->faces[f], self->outlets);
        ccdx_border_pack(&self->border, grid, &grid->bricks[b], self->outlets);
    }
    ccdx_stopwatch_lap(stopwatch, CCDX_BOUNDARY);
}

static void swap(char **a, char **b) {
    char *const old = *a;
    *a = *b;
    *b = old;
}

static void visit(struct brick_engine *self, struct ccdx_span bricks, bool messages_under_way) {
    struct ccdx_team *team = &self->base.setup->team;
    if (bricks.begin == bricks.end)
        return;
    ccdx_runs_reset(self->runs, team->capacity);
    ccdx_team_run(team, visit_bricks, &(struct task){self, bricks, messages_under_way});
}

/* Without a `last` stage, only writes the outlets of `next`. */
static void visit_all(struct brick_engine *self, const char *last, char *next) {
    const struct ccdx_grid *grid = &self->scheme.grid;
    struct ccdx_exchange *exchange = &self->border.exchange;
    const bool exchanges = last && exchange->count > 0;
    self->stage.last = last;
    self->stage.next = next;
    self->stage.last_outlets = self->outlets;
    self->stage.next_outlets = self->next_outlets;
    if (exchanges)
        ccdx_exchange_start(exchange);
    visit(self, (struct ccdx_span){0, grid->inner_count}, exchanges);
    if (exchanges)
        ccdx_exchange_finish(exchange);
    visit(self, (struct ccdx_span){grid->inner_count, grid->count}, false);
    swap(&self->outlets, &self->next_outlets);
}

static void run_stage(struct ccdx_engine *base, int number, double t, double dt) {
    struct brick_engine *self = (struct brick_engine *)base;
    struct ccdx_stage *stage = &self->stage;
    if (number == 0 && (base->solution_changed || !self->outlets_match_solution))
        visit_all(self, NULL, self->arrays[CCDX_SOLUTION]);
    base->solution_changed = self->outlets_match_solution = false;
    if (base->setup->slopes.count > 0 || self->border.exchange.count > 0)
        ccdx_team_run(&base->setup->team, complete_outlets, self);
    const struct ccdx_method *method = &base->setup->method;
    const struct ccdx_method_stage *rule = &method->stages[number];
    stage->base = self->arrays[rule->base];
    stage->forcing = self->forcing;
    stage->weight = rule->weight;
    stage->dt = rule->rate * dt;
    stage->final = number == method->stage_count - 1;
    stage->extrapolation = stage->final ? method->extrapolation : 0;
    stage->dither = ccdx_dither(self->scheme.grid.format.precision, t, number);
    stage->holds_walls = method->holds_walls;
    stage->face_count = base->setup->walls.count;
    visit_all(self, self->arrays[rule->last], self->arrays[rule->next]);
}

static void accept(struct ccdx_engine *base) {
    struct brick_engine *self = (struct brick_engine *)base;
    swap(&self->arrays[CCDX_SOLUTION], &self->arrays[CCDX_NEXT]);
    self->outlets_match_solution = true;
}

static void destroy(struct ccdx_engine *base) {
    struct brick_engine *self = (struct brick_engine *)base;
    ccdx_border_destroy(&self->border);
    ccdx_brick_scheme_destroy(&self->scheme);
    for (int k = 0; k < CCDX_ARRAYS; ++k)
        free(self->arrays[k]);
    free(self->forcing);
    free(self->outlets);
    free(self->next_outlets);
    free(self->runs);
    free(self);
}

static bool allocate_array(struct brick_engine *self, char **array, ptrdiff_t bytes,
                           ccdx_error *error) {
    self->base.bytes += (size_t)bytes;
    return (*array = ccdx_allocate((size_t)bytes, error)) != NULL;
}

ccdx_status ccdx_brick_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                     ccdx_error *error) {
    const struct ccdx_problem *problem = &setup->problem;
    const double values = ccdx_own_points(problem) * problem->equation.fields;
    const int arrays = ccdx_engine_arrays(problem);
    /* The first check keeps the sizes of the second from overflowing. */
    if (values > 1e12)
        CCDX_TRY(ccdx_engine_check_memory(
            problem, (double)ccdx_element_bytes(problem->options.precision) * values * arrays, 0,
            error));
    struct brick_engine *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;
    self->base = (struct ccdx_engine){.setup = setup,
                                      .steps_per_inspection = CCDX_STEPS_PER_INSPECTION,
                                      .exchange = &self->border.exchange,
                                      .clear = clear,
                                      .transfer = transfer,
                                      .stage = run_stage,
                                      .accept = accept,
                                      .destroy = destroy};
    const struct ccdx_grid *grid = &self->scheme.grid;
    self->stage = (struct ccdx_stage){.scheme = &self->scheme,
                                      .pde = &problem->equation,
                                      .slices = &self->slices,
                                      .border = &self->border,
                                      .faces = setup->walls.faces};
    const struct ccdx_brick_spec spec = ccdx_problem_bricks(problem);
    CCDX_TRY(ccdx_brick_scheme_create(&self->scheme, setup->team.context->kernels, &spec, error));
    const size_t bytes = (size_t)(arrays * grid->values_bytes + 2 * grid->outlets_bytes);
    CCDX_TRY(ccdx_engine_check_memory(problem, (double)bytes, 0, error));
    CCDX_TRY(ccdx_border_create(&self->border, &self->scheme, problem->partition.chains,
                                problem->ranks, error));

    ccdx_team_size(&setup->team, ccdx_brick_workers(problem, grid->count));
    ccdx_team_reserve(&setup->team, ccdx_brick_scratch_bytes(grid));
    if (problem->equation.is_probed) {
        self->slices =
            ccdx_slice_layout_of(grid, &problem->equation, ccdx_brick_scratch_bytes(grid));
        ccdx_team_reserve(&setup->team, (size_t)self->slices.end);
    }
    self->prefetch = bytes > setup->team.context->l2_bytes * (size_t)setup->team.workers;
    self->base.bytes =
        sizeof *self + self->scheme.bytes + sizeof(double) * (size_t)self->border.exchange.size;
    self->runs = ccdx_allocate_zeros(sizeof *self->runs * (size_t)setup->team.capacity, error);
    bool allocated =
        self->runs && allocate_array(self, &self->outlets, grid->outlets_bytes, error) &&
        allocate_array(self, &self->next_outlets, grid->outlets_bytes, error) &&
        (!problem->has_forcing || allocate_array(self, &self->forcing, grid->values_bytes, error));
    for (enum ccdx_array k = 0; allocated && k < CCDX_ARRAYS; ++k)
        allocated = !ccdx_engine_needs_array(problem, k) ||
                    allocate_array(self, &self->arrays[k], grid->values_bytes, error);
    return allocated ? CCDX_OK : CCDX_ERROR_MEMORY;
}
