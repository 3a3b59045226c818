/* The simple engine: each stage applies one derivative operator for each axis and component. */
#include "derivative/operator.h"
#include "engines/engine.h"

#include <stdlib.h>

struct packed_engine {
    struct ccdx_engine base;
    struct ccdx_operator *derivatives[3][3]; /* [axis][component]; NULL if it is the first one's */
    ptrdiff_t pitch;                         /* from component to component */
    double *memory, *arrays[CCDX_ARRAYS], *forcing; /* NULL if not needed */
    double *sum; /* the right-hand side without the forcing; zero between stages */
};

struct stage {
    const struct packed_engine *engine;
    const struct ccdx_method_stage *rule;
    bool final;
    double dt;
    const double *last;
};

struct axis_of_stage {
    const struct stage *stage;
    int axis;
};

static int count_arrays(const struct ccdx_problem *problem) {
    return ccdx_engine_arrays(problem) + 1;
}

/* Workers split the slowest axis, in which their boxes are contiguous. */
static struct ccdx_box slab_of(const struct ccdx_problem *problem, struct ccdx_worker worker,
                               ptrdiff_t *offset) {
    const int axis = problem->dimensions - 1;
    const struct ccdx_span mine = ccdx_share(worker, problem->points[axis]);
    const struct ccdx_box grid = ccdx_box_of(problem->points);
    struct ccdx_box slab = grid;
    slab.start[axis] = mine.begin;
    slab.count[axis] = mine.end - mine.begin;
    *offset = ccdx_box_offset(&grid, slab.start);
    return slab;
}

static void clear_slab(void *argument, struct ccdx_worker worker) {
    const struct packed_engine *self = argument;
    const struct ccdx_problem *problem = &self->base.setup->problem;
    ptrdiff_t offset;
    const struct ccdx_box slab = slab_of(problem, worker, &offset);
    for (int k = 0; k < count_arrays(problem) * problem->dimensions; ++k)
        memset(self->memory + k * self->pitch + offset, 0,
               sizeof(double) * (size_t)ccdx_box_points(&slab));
}

static void clear(struct ccdx_engine *base) {
    ccdx_team_run(&base->setup->team, clear_slab, base);
}

static void transfer(const struct ccdx_engine *base, enum ccdx_transfer kind, int component,
                     const struct ccdx_box *box, double *packed) {
    const struct packed_engine *self = (const struct packed_engine *)base;
    const struct ccdx_box grid = ccdx_box_of(base->setup->problem.points);
    double *const values = (kind == CCDX_WRITE_FORCING ? self->forcing
                            : kind == CCDX_WRITE_NEXT  ? self->arrays[CCDX_NEXT]
                                                       : self->arrays[CCDX_SOLUTION]) +
                           component * self->pitch;
    if (kind == CCDX_READ_SOLUTION)
        ccdx_box_copy(packed, box, values, &grid);
    else
        ccdx_box_copy(values, &grid, packed, box);
}

static const struct ccdx_operator *derivative_of(const struct packed_engine *self, int axis,
                                                 int component) {
    return self->derivatives[axis][self->derivatives[axis][component] ? component : 0];
}

static void add_terms(void *argument, struct ccdx_worker worker) {
    const struct axis_of_stage *task = argument;
    const struct packed_engine *self = task->stage->engine;
    struct ccdx_report *report = &self->base.setup->reports[worker.index];
    ccdx_stopwatch_start(&report->watch);
    for (int c = 0; c < self->base.setup->problem.dimensions; ++c) {
        const struct ccdx_operands operands = {.u = task->stage->last + c * self->pitch,
                                               .velocity =
                                                   task->stage->last + task->axis * self->pitch,
                                               .sum = self->sum + c * self->pitch};
        const struct ccdx_operator *derivative = derivative_of(self, task->axis, c);
        derivative->apply(derivative, &operands, worker);
    }
    ccdx_stopwatch_lap(&report->watch, task->axis);
}

/* The operators take a wall's slope as zero, and this adds what it gives. */
static void add_slopes(void *argument, struct ccdx_worker worker) {
    const struct stage *stage = argument;
    const struct packed_engine *self = stage->engine;
    const struct ccdx_setup *setup = self->base.setup;
    ptrdiff_t offset;
    const struct ccdx_box slab = slab_of(&setup->problem, worker, &offset);
    for (int k = 0; k < 3 * setup->slopes.count; ++k) {
        const struct ccdx_face *face = &setup->slopes.faces[k / 3];
        const int c = k % 3, axis = face->number / 2;
        const ptrdiff_t points = setup->problem.points[axis];
        for (ptrdiff_t i = 0; face->applies[c] && i < ccdx_box_points(&slab); ++i) {
            ptrdiff_t point[3];
            ccdx_box_point(&slab, i, point);
            const double *response =
                derivative_of(self, axis, c)->slope_responses[face->number % 2] + point[axis];
            point[axis] = face->box.start[axis];
            self->sum[c * self->pitch + offset + i] +=
                ccdx_face_values(face, c)[ccdx_box_offset(&face->box, point)] *
                (response[points] - stage->last[axis * self->pitch + offset + i] * response[0]);
        }
    }
}

/* Leaves the second-order result of the final stage in `sum`. */
static void update_run(const struct stage *stage, ptrdiff_t first, ptrdiff_t count) {
    const struct packed_engine *self = stage->engine;
    const struct ccdx_method_stage *rule = stage->rule;
    const double *const base = self->arrays[rule->base], *const last = stage->last;
    double *const next = self->arrays[rule->next], *const sum = self->sum;
    const double weight = rule->weight, dt = rule->rate * stage->dt;
    const double extrapolation = self->base.setup->method.extrapolation;
    const bool final = stage->final;
    for (ptrdiff_t i = first; self->forcing && i < first + count; ++i)
        sum[i] += self->forcing[i];
#pragma omp simd
    for (ptrdiff_t i = first; i < first + count; ++i) {
        const double start = base[i], so_far = last[i] - start;
        next[i] = start + (weight * so_far + dt * sum[i]);
        sum[i] = final ? start + extrapolation * so_far : 0;
    }
}

/* Clears `second_order`. */
static double estimate_error(const double *next, double *second_order, ptrdiff_t count) {
    double error = 0;
#pragma omp simd reduction(max : error)
    for (ptrdiff_t i = 0; i < count; ++i) {
        const double estimate = fabs(next[i] - second_order[i]);
        second_order[i] = 0;
        error = estimate > error ? estimate : error;
    }
    return error;
}

static void update_slab(void *argument, struct ccdx_worker worker) {
    const struct stage *stage = argument;
    const struct packed_engine *self = stage->engine;
    const struct ccdx_setup *setup = self->base.setup;
    struct ccdx_report *report = &setup->reports[worker.index];
    ptrdiff_t offset;
    const struct ccdx_box slab = slab_of(&setup->problem, worker, &offset);
    const ptrdiff_t count = ccdx_box_points(&slab);
    ccdx_stopwatch_start(&report->watch);
    for (int c = 0; c < setup->problem.dimensions; ++c, offset += self->pitch) {
        double *const next = self->arrays[stage->rule->next] + offset, *const second_order =
                                                                           self->sum + offset;
        update_run(stage, offset, count);
        ccdx_stopwatch_lap(&report->watch, setup->problem.dimensions - 1);
        if (setup->method.holds_walls)
            ccdx_walls_impose(&setup->walls, c, next, &slab);
        if (!stage->final)
            continue;
        if (setup->method.holds_walls)
            ccdx_walls_impose(&setup->walls, c, second_order, &slab);
        report->findings.error =
            fmax(report->findings.error, estimate_error(next, second_order, count));
        ccdx_walls_impose(&setup->walls, c, next, &slab);
        ccdx_range_include(&report->findings.range, c, next, count);
        ccdx_stopwatch_lap(&report->watch, CCDX_BOUNDARY);
    }
}

static void run_stage(struct ccdx_engine *base, int number, double t, double dt) {
    (void)t;
    const struct packed_engine *self = (struct packed_engine *)base;
    const struct ccdx_method *method = &base->setup->method;
    const struct ccdx_method_stage *rule = &method->stages[number];
    struct stage stage = {self, rule, number == method->stage_count - 1, dt,
                          self->arrays[rule->last]};
    for (int axis = 0; axis < base->setup->problem.dimensions; ++axis)
        ccdx_team_run(&base->setup->team, add_terms, &(struct axis_of_stage){&stage, axis});
    if (base->setup->slopes.count > 0)
        ccdx_team_run(&base->setup->team, add_slopes, &stage);
    ccdx_team_run(&base->setup->team, update_slab, &stage);
}

static void accept(struct ccdx_engine *base) {
    struct packed_engine *self = (struct packed_engine *)base;
    double *const old = self->arrays[CCDX_SOLUTION];
    self->arrays[CCDX_SOLUTION] = self->arrays[CCDX_NEXT];
    self->arrays[CCDX_NEXT] = old;
}

static void destroy(struct ccdx_engine *base) {
    struct packed_engine *self = (struct packed_engine *)base;
    for (int k = 0; k < 9; ++k)
        if (self->derivatives[k / 3][k % 3])
            self->derivatives[k / 3][k % 3]->destroy(self->derivatives[k / 3][k % 3]);
    free(self->memory);
    free(self);
}

static ccdx_status create_operator(struct packed_engine *self, int axis, int component,
                                   ccdx_error *error) {
    struct ccdx_setup *setup = self->base.setup;
    const ptrdiff_t *points = setup->problem.points, shape[] = {points[2], points[1], points[0]};
    const ccdx_plan_options packed = {.rank = 3, .axis = 2 - axis, .shape = shape};
    struct ccdx_operator_spec spec = {.axis = setup->problem.axes[axis],
                                      .for_solver = true,
                                      .nu = setup->problem.options.nu,
                                      .component = component};
    if (component > 0 && spec.axis.walls[0][component] == spec.axis.walls[0][0] &&
        spec.axis.walls[1][component] == spec.axis.walls[1][0])
        return CCDX_OK;
    struct ccdx_operator **const made = &self->derivatives[axis][component];
    CCDX_TRY(ccdx_layout_create(&spec.layout, &packed, error));
    CCDX_TRY(ccdx_operator_create(made, setup->team.context, &spec, error));
    self->base.bytes += (*made)->bytes;
    ccdx_team_size(&setup->team, (*made)->worthwhile_workers);
    ccdx_team_reserve(&setup->team, (*made)->scratch_bytes);
    return CCDX_OK;
}

ccdx_status ccdx_packed_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                      ccdx_error *error) {
    const struct ccdx_problem *problem = &setup->problem;
    const int components = problem->dimensions;
    CCDX_TRY(ccdx_engine_check_memory(
        problem, sizeof(double) * problem->total_points * components * count_arrays(problem), 0,
        error));
    struct packed_engine *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;

    /* An odd number of cache lines keeps the arrays out of one another's cache sets. */
    const ptrdiff_t line = CCDX_CACHE_LINE / sizeof(double);
    self->pitch = (ccdx_ceil_div((ptrdiff_t)problem->total_points, line) | 1) * line;
    const ptrdiff_t size = components * self->pitch;
    const size_t bytes = sizeof(double) * (size_t)(count_arrays(problem) * size);
    self->base = (struct ccdx_engine){.setup = setup,
                                      .bytes = bytes,
                                      .steps_per_check = CCDX_STEPS_PER_CHECK,
                                      .clear = clear,
                                      .transfer = transfer,
                                      .stage = run_stage,
                                      .accept = accept,
                                      .destroy = destroy};
    for (int k = 0; k < components * components; ++k)
        CCDX_TRY(create_operator(self, k / components, k % components, error));
    double *array = self->sum = self->memory = ccdx_allocate(bytes, error);
    if (!array)
        return CCDX_ERROR_MEMORY;
    for (enum ccdx_array k = 0; k < CCDX_ARRAYS; ++k)
        self->arrays[k] = ccdx_engine_needs_array(problem, k) ? (array += size) : NULL;
    self->forcing = problem->options.forcing ? array + size : NULL;
    return CCDX_OK;
}
