/* Separate 1D problems on one grid, one in each SIMD lane. Each has an engine of its own, which is
 * a view of its lane. A stage notes each problem's step, and then runs once for all. */
#include "engines/engine.h"
#include "problem/single.h"

#include <stdlib.h>

struct lane_engine {
    struct ccdx_engine base;
    int lane;
};

/* Arrays hold a vector for each point. */
struct lanes {
    struct ccdx_lane_values values;
    const struct ccdx_kernels *kernels;
    struct ccdx_axis axis; /* owns its metric */
    struct ccdx_format format;
    bool implicit;
    int joined, references;
    /* A bit for each lane: it takes part in the present stage; its solution is in `next`. */
    unsigned stepping, moved;
    struct lane_engine *members[CCDX_MOST_LANES];
    char *memory, *solution, *next, *forcing, *work;
    size_t bytes;
    struct ccdx_rounded_rows rows; /* for implicit stages */
    struct ccdx_segments segments; /* for the others: the whole line */
    ptrdiff_t ends[2];
};

static void clear(struct ccdx_engine *base) {
    (void)base; /* the lanes start as zeros */
}

static void transfer(const struct ccdx_engine *base, enum ccdx_transfer kind, int component,
                     const struct ccdx_box *box, double *packed) {
    (void)component;
    const struct lane_engine *self = (const struct lane_engine *)base;
    const struct lanes *lanes = base->lanes;
    char *const values = kind == CCDX_WRITE_FORCING       ? lanes->forcing
                         : lanes->moved >> self->lane & 1 ? lanes->next
                                                          : lanes->solution;
    const struct ccdx_box line = ccdx_box_of(base->setup->problem.points);
    const struct ccdx_box both = ccdx_box_overlap(box, &line);
    if (ccdx_box_points(&both) == 0)
        return;
    const struct ccdx_format *format = &lanes->format;
    const ptrdiff_t first = both.start[0] * format->lanes + self->lane;
    lanes->kernels->bricks[format->precision]->copy_runs(
        &(struct ccdx_runs){values + first * ccdx_element_bytes(format->precision),
                            packed + (both.start[0] - box->start[0]),
                            1,
                            both.count[0],
                            1,
                            {format->lanes},
                            {1}},
        kind != CCDX_READ_SOLUTION);
}

static void note_stage(struct ccdx_engine *base, int stage, double t, double dt) {
    const struct lane_engine *self = (struct lane_engine *)base;
    struct lanes *lanes = base->lanes;
    struct ccdx_lane_values *values = &lanes->values;
    const struct ccdx_walls *const kinds[] = {&base->setup->walls, &base->setup->slopes};
    lanes->stepping |= 1U << self->lane;
    values->dt[self->lane] = dt;
    values->dither[self->lane] = ccdx_dither(lanes->format.precision, t, stage);
    for (int k = 0; k < 2; ++k)
        for (int f = 0; f < kinds[k]->count; ++f)
            values->walls[kinds[k]->faces[f].number][self->lane] = *kinds[k]->faces[f].values;
}

static void accept(struct ccdx_engine *base) {
    const struct lane_engine *self = (struct lane_engine *)base;
    struct lanes *lanes = base->lanes;
    lanes->moved |= 1U << self->lane;
}

/* Most often all lanes have moved on, and a swap is all that it takes. */
static void gather_solutions(struct lanes *lanes) {
    const ccdx_precision precision = lanes->format.precision;
    const ptrdiff_t width = lanes->format.lanes, size = lanes->axis.points * width;
    for (int lane = 0; lane < lanes->joined; ++lane)
        for (ptrdiff_t at = lane; at < size && !(lanes->moved >> lane & 1); at += width)
            ccdx_set_element(precision, lanes->next, at,
                             ccdx_element(precision, lanes->solution, at));
    char *const old = lanes->solution;
    lanes->solution = lanes->next;
    lanes->next = old;
    lanes->moved = 0;
}

static void set_walls(struct lanes *lanes) {
    const ptrdiff_t last_row = (lanes->axis.points - 1) * lanes->format.lanes;
    for (int side = 0; side < 2; ++side)
        for (int lane = 0; lane < lanes->joined; ++lane)
            ccdx_set_element(lanes->format.precision, lanes->next, side * last_row + lane,
                             lanes->values.walls[side][lane]);
}

/* The lanes are the pieces of one brick. */
static void run_explicit_stage(struct lanes *lanes, const struct ccdx_method *method, int stage) {
    const struct ccdx_method_stage *rule = &method->stages[stage];
    const bool final = stage == method->stage_count - 1;
    char *const arrays[CCDX_ARRAYS] = {lanes->solution, lanes->next}; /* 1D has no large steps */
    const struct ccdx_shape shape =
        ccdx_shape_of(lanes->format, (ptrdiff_t[]){lanes->format.lanes, lanes->axis.points, 1});
    const struct ccdx_segments *segments = &lanes->segments;
    const bool walls = !lanes->axis.periodic;
    struct ccdx_own_outlets sums;
    const struct ccdx_outlets own = {
        .shape = &shape,
        .axis = 1,
        .factors = &segments->factors,
        .walls = {walls ? &segments->walls[0] : NULL, walls ? &segments->walls[1] : NULL},
        .sides = &sums};
    const struct ccdx_update update = {arrays[rule->base], arrays[rule->next], rule->weight,
                                       final ? method->extrapolation : 0, 0};
    struct ccdx_sweep job; /* an initializer would clear all sources */
    job.shape = &shape;
    job.axis = 1;
    job.factors = &segments->factors;
    job.values = arrays[rule->last];
    job.forcing = lanes->forcing;
    job.dt = rule->rate;
    job.lanes = &lanes->values;
    job.stretch = NULL;
    job.update = &update;
    job.own_outlets = &own;
    ccdx_find_own_inlets(job.inlets, segments, &sums);
    struct ccdx_lookahead idle = ccdx_idle_lookahead();
    lanes->kernels->bricks[lanes->format.precision]->sweep(&job, lanes->work, NULL, &idle);
    if (final && walls)
        set_walls(lanes);
}

static void report_findings(struct lanes *lanes) {
    struct ccdx_lane_values *values = &lanes->values;
    lanes->kernels->bricks[lanes->format.precision]->survey_lanes(
        lanes->axis.points, lanes->next, lanes->implicit ? NULL : lanes->work, values);
    for (int lane = 0; lane < lanes->joined; ++lane)
        if (lanes->stepping >> lane & 1) {
            struct ccdx_findings *findings = &lanes->members[lane]->base.setup->reports->findings;
            findings->range.min[0] = values->min[lane];
            findings->range.max[0] = values->max[lane];
            findings->range.finite = values->poison[lane] == 0;
            findings->error = values->error[lane];
        }
}

static void run_lanes(struct ccdx_engine *base, int stage) {
    struct lanes *lanes = base->lanes;
    if (!lanes->stepping)
        return;
    struct ccdx_stopwatch *stopwatch = &base->setup->reports->stopwatch;
    ccdx_stopwatch_start(stopwatch);
    if (stage == 0 && lanes->moved)
        gather_solutions(lanes);
    if (lanes->implicit)
        lanes->kernels->implicit->stage(
            &(struct ccdx_implicit_stage){&lanes->axis, &lanes->rows, (double *)lanes->solution,
                                          (double *)lanes->forcing, (double *)lanes->next,
                                          lanes->work, stage},
            &lanes->values);
    else
        run_explicit_stage(lanes, &base->setup->method, stage);
    ccdx_stopwatch_lap(stopwatch, 0);
    if (stage == base->setup->method.stage_count - 1) {
        report_findings(lanes);
        ccdx_stopwatch_lap(stopwatch, CCDX_BOUNDARY);
    }
    lanes->stepping = 0;
}

static void destroy(struct ccdx_engine *base) {
    struct lanes *lanes = base->lanes;
    if (lanes && --lanes->references == 0) {
        ccdx_segments_destroy(&lanes->segments);
        free((double *)lanes->axis.metric);
        free(lanes->memory);
        free(lanes);
    }
    free(base);
}

static void round_block(double to[2][2], ccdx_matrix from) {
    for (int k = 0; k < 4; ++k)
        to[k / 2][k % 2] = (double)from.at[k / 2][k % 2];
}

/* On three points the standard rows are singular, and so, in a long step, nearly is the pivot of
 * the second row. A share of the third row's equation for u'' mends that, and changes no solution.
 */
static void mend_pivot(struct ccdx_wall_rows *rows, ccdx_matrix blocks[CCDX_WALL_POINTS]) {
    const long double share = -0.5L;
    const struct ccdx_inner_rows *inner = &ccdx_inner_rows;
    const ccdx_matrix of_row[] = {inner->below, identity(), inner->above};
    const long double *const data = inner->data.at[1];
    const long double of_values[] = {-data[1], data[1] - data[0], data[0]};
    rows->points = 4;
    for (int k = 0; k < 3; ++k) {
        rows->data[k + 1][1] += share * of_values[k];
        for (int column = 0; column < 2; ++column)
            blocks[k + 1].at[1][column] += share * of_row[k].at[1][column];
    }
}

static void round_wall(struct ccdx_rounded_wall *wall, const struct ccdx_axis *axis, int side) {
    struct ccdx_wall_rows rows = ccdx_axis_wall(axis, side, 0, side);
    ccdx_matrix blocks[CCDX_WALL_POINTS] = {identity(), rows.neighbour};
    if (side == 0 && axis->closure == CCDX_CLOSURE_STANDARD)
        mend_pivot(&rows, blocks);
    wall->points = rows.points;
    for (int k = 0; k < CCDX_WALL_POINTS; ++k)
        round_block(wall->blocks[k], blocks[k]);
    for (int r = 0; r < 2; ++r) {
        long double running = 0;
        wall->slope[r] = (double)rows.slope[r];
        for (int k = rows.points - 1; k >= 0; --k) {
            wall->data[k][r] = (double)rows.data[k][r];
            if (k < CCDX_WALL_POINTS - 1)
                wall->taps[k][r] = (double)running;
            running += rows.data[k][r];
        }
    }
}

static void round_rows(struct ccdx_rounded_rows *rounded, const struct ccdx_axis *axis) {
    round_block(rounded->below, ccdx_inner_rows.below);
    round_block(rounded->above, ccdx_inner_rows.above);
    round_block(rounded->data, ccdx_inner_rows.data);
    for (int side = 0; side < 2 && !axis->periodic; ++side)
        round_wall(&rounded->walls[side], axis, side);
}

static ccdx_status set_up_lanes(struct lanes *lanes, const struct ccdx_setup *setup,
                                ccdx_error *error) {
    const struct ccdx_problem *problem = &setup->problem;
    const bool implicit = lanes->implicit = ccdx_problem_suits_implicit(problem);
    lanes->kernels = setup->team.context->kernels;
    const ccdx_precision precision = problem->options.precision;
    lanes->format = (struct ccdx_format){CCDX_PIECES_IN_LANES, precision, 1,
                                         lanes->kernels->bricks[precision]->lanes};
    lanes->axis = problem->axes[0];
    lanes->axis.metric = NULL;
    const size_t points = (size_t)lanes->axis.points;
    if (problem->total_points > 1e12) /* the exact sizes would overflow */
        CCDX_TRY(ccdx_engine_check_memory(problem, 1e3 * problem->total_points, 0, error));
    const struct ccdx_shape shape =
        ccdx_shape_of(lanes->format, (ptrdiff_t[]){1, lanes->axis.points, 1});
    const size_t size = (size_t)ccdx_brick_bytes(&shape);
    const size_t array_bytes = size * (size_t)ccdx_engine_arrays(problem);
    lanes->bytes =
        array_bytes + (implicit ? lanes->kernels->implicit->work_bytes(&lanes->axis) : size);
    CCDX_TRY(ccdx_engine_check_memory(problem, (double)lanes->bytes, 0, error));
    if (!(lanes->memory = ccdx_allocate(lanes->bytes, error)))
        return CCDX_ERROR_MEMORY;
    lanes->solution = memset(lanes->memory, 0, array_bytes);
    lanes->next = lanes->solution + size;
    lanes->forcing = problem->has_forcing ? lanes->next + size : NULL;
    lanes->work = lanes->memory + array_bytes;
    if (problem->axes[0].metric) {
        void *const metric = ccdx_allocate(sizeof(double[3]) * points, error);
        if (!metric)
            return CCDX_ERROR_MEMORY;
        lanes->axis.metric = memcpy(metric, problem->axes[0].metric, sizeof(double[3]) * points);
    }
    round_rows(&lanes->rows, &lanes->axis);
    lanes->ends[1] = lanes->axis.points;
    return implicit ? CCDX_OK
                    : ccdx_segments_create(&lanes->segments, &lanes->axis, 1, precision,
                                           lanes->ends, 1, error);
}

static bool has_room_for(const struct ccdx_engine *other, const struct ccdx_engine *self) {
    if (!other || !other->lanes)
        return false;
    const struct lanes *lanes = other->lanes;
    const struct ccdx_problem *problem = &self->setup->problem;
    return lanes->joined < ccdx_min(lanes->format.lanes, CCDX_MOST_LANES) &&
           lanes->implicit == ccdx_problem_suits_implicit(problem) &&
           lanes->format.precision == problem->options.precision &&
           !lanes->forcing == !problem->has_forcing &&
           ccdx_axes_are_equal(&lanes->axis, &problem->axes[0]);
}

ccdx_status ccdx_lane_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                    const struct ccdx_engine *neighbour, ccdx_error *error) {
    struct lane_engine *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    *result = &self->base;
    const bool implicit = ccdx_problem_suits_implicit(&setup->problem);
    self->base =
        (struct ccdx_engine){.setup = setup,
                             .steps_per_inspection = implicit ? 4 : CCDX_STEPS_PER_INSPECTION,
                             .clear = clear,
                             .transfer = transfer,
                             .stage = note_stage,
                             .run_lanes = run_lanes,
                             .accept = accept,
                             .destroy = destroy};
    const bool joins = has_room_for(neighbour, &self->base);
    struct lanes *const lanes = self->base.lanes =
        joins ? neighbour->lanes : ccdx_allocate_zeros(sizeof *lanes, error);
    if (!lanes)
        return CCDX_ERROR_MEMORY;
    ++lanes->references;
    self->lane = lanes->joined++;
    lanes->members[self->lane] = self;
    lanes->values.nu[self->lane] = setup->problem.options.nu;
    if (!joins)
        CCDX_TRY(set_up_lanes(lanes, setup, error));
    self->base.bytes = joins ? sizeof *self : sizeof *lanes + lanes->bytes;
    return CCDX_OK;
}
