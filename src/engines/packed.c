/* The simple engine: each stage applies one derivative operator for each axis and field, and then
 * computes the equation's rates. */
#include "derivative/operator.h"
#include "engines/engine.h"

#include <stdlib.h>

enum { BLOCK = 1024 }; /* points whose rates are computed together */

struct packed_engine {
    struct ccdx_engine base;
    struct ccdx_operator *operators[3][CCDX_MOST_FIELDS]; /* NULL if it is the first field's */
    ptrdiff_t pitch;                                      /* from field to field */
    double *memory, *arrays[CCDX_ARRAYS], *forcing;       /* NULL if not needed */
    double *derivatives[CCDX_KINDS_OF_INPUT][CCDX_MOST_FIELDS];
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

static bool takes_derivative(const struct ccdx_pde *pde, int kind, int field) {
    const int axis = (kind - CCDX_FIRST) % 3;
    return pde->input_of[kind][field] || ccdx_term_exists(&pde->terms[axis][field]);
}

/* Of one field each. */
static int count_arrays(const struct ccdx_problem *problem) {
    const struct ccdx_pde *pde = &problem->equation;
    int derivatives = 0;
    for (int kind = CCDX_FIRST; kind < CCDX_KINDS_OF_INPUT; ++kind)
        for (int f = 0; f < pde->fields; ++f)
            derivatives += takes_derivative(pde, kind, f);
    return ccdx_engine_arrays(problem) * pde->fields + derivatives;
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
    for (int k = 0; k < count_arrays(problem); ++k)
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

static const struct ccdx_operator *operator_of(const struct packed_engine *self, int axis,
                                               int field) {
    return self->operators[axis][self->operators[axis][field] ? field : 0];
}

static void differentiate(void *argument, struct ccdx_worker worker) {
    const struct axis_of_stage *task = argument;
    const struct packed_engine *self = task->stage->engine;
    struct ccdx_report *report = &self->base.setup->reports[worker.index];
    ccdx_stopwatch_start(&report->stopwatch);
    for (int f = 0; f < self->base.setup->problem.equation.fields; ++f) {
        const struct ccdx_operands operands = {task->stage->last + f * self->pitch,
                                               self->derivatives[CCDX_FIRST + task->axis][f],
                                               self->derivatives[CCDX_SECOND + task->axis][f]};
        const struct ccdx_operator *derivative = operator_of(self, task->axis, f);
        if (operands.du || operands.d2u)
            derivative->apply(derivative, &operands, worker);
    }
    ccdx_stopwatch_lap(&report->stopwatch, task->axis);
}

/* The operators take a wall's slope as zero, and this adds what it gives. */
static void add_slopes(const struct packed_engine *self, const struct ccdx_face *face, int field,
                       const struct ccdx_box *slab, ptrdiff_t offset) {
    const int axis = face->number / 2;
    const ptrdiff_t points = self->base.setup->problem.points[axis];
    double *const derivatives[] = {self->derivatives[CCDX_FIRST + axis][field],
                                   self->derivatives[CCDX_SECOND + axis][field]};
    for (ptrdiff_t i = 0; face->applies[field] && i < ccdx_box_points(slab); ++i) {
        ptrdiff_t point[3];
        ccdx_box_point(slab, i, point);
        const double *response =
            operator_of(self, axis, field)->slope_responses[face->number % 2] + point[axis];
        point[axis] = face->box.start[axis];
        const double slope = ccdx_face_values(face, field)[ccdx_box_offset(&face->box, point)];
        for (int order = 0; order < 2; ++order)
            if (derivatives[order])
                derivatives[order][offset + i] += slope * response[order * points];
    }
}

/* `scratch` has room for a block of each table. */
static struct ccdx_inputs inputs_at(const struct stage *stage, ptrdiff_t first, ptrdiff_t count,
                                    double *scratch) {
    const struct packed_engine *self = stage->engine;
    const struct ccdx_setup *setup = self->base.setup;
    const struct ccdx_pde *pde = &setup->problem.equation;
    const struct ccdx_box grid = ccdx_box_of(setup->problem.points);
    struct ccdx_inputs inputs = {.count = count};
    for (int k = pde->table_count; k < pde->input_count; ++k) {
        const struct ccdx_field_input *input = &pde->inputs[k];
        inputs.of[k] =
            first + (input->kind == CCDX_VALUE ? stage->last + input->field * self->pitch
                                               : self->derivatives[input->kind][input->field]);
    }
    for (int k = ccdx_first_needed_input(&setup->evaluation); k < pde->table_count;
         ++k, scratch += BLOCK) {
        for (ptrdiff_t i = 0, point[3]; i < count; ++i) {
            ccdx_box_point(&grid, first + i, point);
            scratch[i] = *ccdx_table_at(&pde->tables[k], point);
        }
        inputs.of[k] = scratch;
    }
    return inputs;
}

static void add_terms(const struct stage *stage, int field, ptrdiff_t first, ptrdiff_t count,
                      double *rates) {
    const struct packed_engine *self = stage->engine;
    const struct ccdx_pde *pde = &self->base.setup->problem.equation;
    for (int axis = 0; axis < pde->dimensions; ++axis) {
        const struct ccdx_term term = pde->terms[axis][field];
        if (!ccdx_term_exists(&term))
            continue;
        const double *const du = self->derivatives[CCDX_FIRST + axis][field] + first;
        const double *const d2u = self->derivatives[CCDX_SECOND + axis][field] + first;
        const double *const carrier = stage->last + term.carrier * self->pitch + first;
#pragma omp simd
        for (ptrdiff_t i = 0; i < count; ++i)
            rates[i] += term.nu * d2u[i] - (term.velocity + term.of_carrier * carrier[i]) * du[i];
    }
}

/* The final stage leaves the distance from its second-order result in place of the rates. */
static void update_run(const struct stage *stage, ptrdiff_t first, ptrdiff_t count, double *rates) {
    const struct packed_engine *self = stage->engine;
    const struct ccdx_method_stage *rule = stage->rule;
    const double *const base = self->arrays[rule->base] + first, *const last = stage->last + first;
    double *const next = self->arrays[rule->next] + first;
    const double weight = rule->weight, dt = rule->rate * stage->dt;
    const double extrapolation = self->base.setup->method.extrapolation;
    for (ptrdiff_t i = 0; self->forcing && i < count; ++i)
        rates[i] += self->forcing[first + i];
#pragma omp simd
    for (ptrdiff_t i = 0; i < count; ++i) {
        const double start = base[i], so_far = last[i] - start;
        next[i] = start + (weight * so_far + dt * rates[i]);
        rates[i] = next[i] - (start + extrapolation * so_far);
    }
}

/* What the equation makes of a wall that is held is no error. */
static bool is_held(const struct ccdx_setup *setup, int field, ptrdiff_t index) {
    const struct ccdx_box grid = ccdx_box_of(setup->problem.points);
    ptrdiff_t point[3];
    ccdx_box_point(&grid, index, point);
    bool held = false;
    for (const struct ccdx_face *face = setup->walls.faces;
         face < setup->walls.faces + setup->walls.count; ++face)
        held |=
            face->applies[field] && point[face->number / 2] == face->box.start[face->number / 2];
    return held && setup->method.holds_walls;
}

/* Blocks start at multiples of their size, so a probe takes the same points on any threads. */
static void update_blocks(void *argument, struct ccdx_worker worker) {
    const struct stage *stage = argument;
    struct ccdx_setup *setup = stage->engine->base.setup;
    struct ccdx_report *report = &setup->reports[worker.index];
    const int fields = setup->problem.equation.fields;
    const ptrdiff_t all = (ptrdiff_t)setup->problem.total_points;
    double *rates[CCDX_MOST_FIELDS] = {NULL}, *const tables = worker.scratch;
    const ptrdiff_t table_count = setup->problem.equation.table_count;
    for (int f = 0; f < fields; ++f)
        rates[f] = tables + (table_count + f) * BLOCK;
    struct ccdx_evaluator evaluator = ccdx_setup_evaluator(
        setup, worker, (table_count + fields) * (ptrdiff_t)sizeof(double[BLOCK]));
    const struct ccdx_span mine = ccdx_share(worker, ccdx_ceil_div(all, BLOCK));
    ccdx_stopwatch_start(&report->stopwatch);
    for (ptrdiff_t first = mine.begin * BLOCK; first < mine.end * BLOCK; first += BLOCK) {
        const struct ccdx_inputs inputs =
            inputs_at(stage, first, ccdx_min(BLOCK, all - first), tables);
        ccdx_evaluate(&evaluator, &inputs, rates);
        if (setup->evaluation.probe_stride > 0)
            ccdx_evaluator_probe(&evaluator, &inputs, setup->evaluation.probe_stride);
        for (int f = 0; f < fields; ++f)
            add_terms(stage, f, first, inputs.count, rates[f]);
        for (int f = 0; f < fields; ++f) {
            double *const error = &report->findings.errors[f];
            update_run(stage, f * stage->engine->pitch + first, inputs.count, rates[f]);
            for (ptrdiff_t i = 0; stage->final && i < inputs.count; ++i)
                if (fabs(rates[f][i]) > *error && !is_held(setup, f, first + i))
                    *error = fabs(rates[f][i]);
            report->findings.error = ccdx_larger(*error, report->findings.error);
        }
    }
    ccdx_evaluator_finish(&evaluator);
    ccdx_stopwatch_lap(&report->stopwatch, setup->problem.dimensions - 1);
}

static void add_all_slopes(void *argument, struct ccdx_worker worker) {
    const struct stage *stage = argument;
    const struct ccdx_setup *setup = stage->engine->base.setup;
    ptrdiff_t offset;
    const struct ccdx_box slab = slab_of(&setup->problem, worker, &offset);
    for (int k = 0; k < setup->slopes.count; ++k)
        for (int f = 0; f < setup->problem.equation.fields; ++f)
            add_slopes(stage->engine, &setup->slopes.faces[k], f, &slab, offset);
}

static void set_walls(void *argument, struct ccdx_worker worker) {
    const struct stage *stage = argument;
    const struct packed_engine *self = stage->engine;
    const struct ccdx_setup *setup = self->base.setup;
    struct ccdx_report *report = &setup->reports[worker.index];
    ptrdiff_t offset;
    const struct ccdx_box slab = slab_of(&setup->problem, worker, &offset);
    ccdx_stopwatch_start(&report->stopwatch);
    for (int f = 0; f < setup->problem.equation.fields; ++f) {
        double *const next = self->arrays[stage->rule->next] + f * self->pitch + offset;
        ccdx_walls_impose(&setup->walls, f, next, &slab);
        if (stage->final)
            ccdx_range_include(&report->findings.range, f, next, ccdx_box_points(&slab));
    }
    ccdx_stopwatch_lap(&report->stopwatch, CCDX_BOUNDARY);
}

static void run_stage(struct ccdx_engine *base, int number, double t, double dt) {
    (void)t;
    const struct packed_engine *self = (struct packed_engine *)base;
    const struct ccdx_method *method = &base->setup->method;
    const struct ccdx_method_stage *rule = &method->stages[number];
    struct ccdx_team *team = &base->setup->team;
    struct stage stage = {self, rule, number == method->stage_count - 1, dt,
                          self->arrays[rule->last]};
    for (int axis = 0; axis < base->setup->problem.dimensions; ++axis)
        ccdx_team_run(team, differentiate, &(struct axis_of_stage){&stage, axis});
    if (base->setup->slopes.count > 0)
        ccdx_team_run(team, add_all_slopes, &stage);
    ccdx_team_run(team, update_blocks, &stage);
    if (stage.final || method->holds_walls)
        ccdx_team_run(team, set_walls, &stage);
}

static void accept(struct ccdx_engine *base) {
    struct packed_engine *self = (struct packed_engine *)base;
    double *const old = self->arrays[CCDX_SOLUTION];
    self->arrays[CCDX_SOLUTION] = self->arrays[CCDX_NEXT];
    self->arrays[CCDX_NEXT] = old;
}

static void destroy(struct ccdx_engine *base) {
    struct packed_engine *self = (struct packed_engine *)base;
    for (int axis = 0; axis < 3; ++axis)
        for (int f = 0; f < CCDX_MOST_FIELDS; ++f)
            if (self->operators[axis][f])
                self->operators[axis][f]->destroy(self->operators[axis][f]);
    free(self->memory);
    free(self);
}

static ccdx_status create_operator(struct packed_engine *self, int axis, int component,
                                   ccdx_error *error) {
    struct ccdx_setup *setup = self->base.setup;
    const ptrdiff_t *points = setup->problem.points, shape[] = {points[2], points[1], points[0]};
    const ccdx_plan_options packed = {.rank = 3, .axis = 2 - axis, .shape = shape};
    struct ccdx_operator_spec spec = {.axis = setup->problem.axes[axis], .component = component};
    if (component > 0 && spec.axis.walls[0][component] == spec.axis.walls[0][0] &&
        spec.axis.walls[1][component] == spec.axis.walls[1][0])
        return CCDX_OK;
    struct ccdx_operator **const made = &self->operators[axis][component];
    CCDX_TRY(ccdx_layout_create(&spec.layout, &packed, error));
    CCDX_TRY(ccdx_operator_create(made, setup->team.context, &spec, error));
    self->base.bytes += (*made)->bytes;
    ccdx_team_size(&setup->team, (*made)->worthwhile_workers);
    ccdx_team_reserve(&setup->team, (*made)->scratch_bytes);
    return CCDX_OK;
}

static double *take(double **end, bool needed, ptrdiff_t size) {
    return needed ? (*end += size) - size : NULL;
}

ccdx_status ccdx_packed_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                      ccdx_error *error) {
    const struct ccdx_problem *problem = &setup->problem;
    const int components = problem->equation.fields;
    CCDX_TRY(ccdx_engine_check_memory(
        problem, sizeof(double) * problem->total_points * count_arrays(problem), 0, error));
    struct packed_engine *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;

    /* An odd number of cache lines keeps the arrays out of one another's cache sets. */
    const ptrdiff_t line = CCDX_CACHE_LINE / sizeof(double);
    self->pitch = (ccdx_ceil_div((ptrdiff_t)problem->total_points, line) | 1) * line;
    const ptrdiff_t size = components * self->pitch;
    const size_t bytes = sizeof(double) * (size_t)(count_arrays(problem) * self->pitch);
    self->base = (struct ccdx_engine){.setup = setup,
                                      .bytes = bytes,
                                      .steps_per_inspection = CCDX_STEPS_PER_INSPECTION,
                                      .clear = clear,
                                      .transfer = transfer,
                                      .stage = run_stage,
                                      .accept = accept,
                                      .destroy = destroy};
    for (int k = 0; k < problem->dimensions * components; ++k)
        CCDX_TRY(create_operator(self, k / components, k % components, error));
    ccdx_team_reserve(&setup->team,
                      sizeof(double[BLOCK]) * (size_t)(problem->equation.table_count + components) +
                          ccdx_evaluator_scratch_bytes(&problem->equation));
    double *end = self->memory = ccdx_allocate(bytes, error);
    if (!end)
        return CCDX_ERROR_MEMORY;
    for (enum ccdx_array k = 0; k < CCDX_ARRAYS; ++k)
        self->arrays[k] = take(&end, ccdx_engine_needs_array(problem, k), size);
    self->forcing = take(&end, problem->has_forcing, size);
    for (int input = CCDX_FIRST; input < CCDX_KINDS_OF_INPUT; ++input)
        for (int f = 0; f < components; ++f)
            self->derivatives[input][f] =
                take(&end, takes_derivative(&problem->equation, input, f), self->pitch);
    return CCDX_OK;
}
