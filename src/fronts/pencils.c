#include "fronts/pencils.h"

/* The sides of a pencil along each axis, by the number of dimensions. */
static const ptrdiff_t sides[3][3][3] = {
    {{4096, 1, 1}}, {{384, 16, 1}, {48, 128, 1}}, {{128, 24, 2}, {16, 96, 4}, {16, 6, 64}}};

struct tour {
    const struct ccdx_engine *engine;
    int axis, depth;
    ccdx_pencil_visitor *visitor;
    void *argument;
    int first_component, components;
};

static ptrdiff_t largest_pencil(const struct ccdx_problem *problem) {
    ptrdiff_t largest = 0;
    for (int along = 0; along < problem->dimensions; ++along) {
        ptrdiff_t size = 1;
        for (int axis = 0; axis < 3; ++axis)
            size *= ccdx_min(sides[problem->dimensions - 1][along][axis], problem->points[axis]) +
                    (axis == along ? 2 * CCDX_DEEPEST_STENCIL : 0);
        largest = ccdx_max(largest, size);
    }
    return largest;
}

size_t ccdx_pencil_scratch_bytes(const struct ccdx_problem *problem) {
    return 3 * sizeof(double) * (size_t)largest_pencil(problem);
}

/* A periodic axis that is not split repeats, several times if it is short. */
static void read_padded(const struct tour *tour, int component, struct ccdx_box padded,
                        double *values) {
    const struct ccdx_axis *axis = &tour->engine->setup->problem.axes[tour->axis];
    ptrdiff_t *const start = &padded.start[tour->axis];
    const struct ccdx_halos *halos = &tour->engine->setup->halos[tour->axis];
    const bool repeats = axis->periodic && halos->exchange.count == 0;
    ccdx_halos_read(halos, &padded, values);
    while (repeats && *start < 0)
        *start += axis->points;
    do {
        tour->engine->transfer(tour->engine, CCDX_READ_SOLUTION, component, &padded, values);
        *start -= axis->points;
    } while (repeats && *start + padded.count[tour->axis] > 0);
}

static void visit_share(void *argument, struct ccdx_worker worker) {
    const struct tour *tour = argument;
    const struct ccdx_problem *problem = &tour->engine->setup->problem;
    const ptrdiff_t *side = sides[problem->dimensions - 1][tour->axis];
    const struct ccdx_box grid = problem->partition.box;
    struct ccdx_stopwatch *stopwatch = &tour->engine->setup->reports[worker.index].stopwatch;
    ptrdiff_t counts[3];
    for (int axis = 0; axis < 3; ++axis)
        counts[axis] = ccdx_ceil_div(grid.count[axis], side[axis]);
    ccdx_stopwatch_start(stopwatch);
    const struct ccdx_span mine = ccdx_share(worker, counts[0] * counts[1] * counts[2]);
    for (ptrdiff_t index = mine.begin; index < mine.end; ++index) {
        struct ccdx_box box;
        for (ptrdiff_t axis = 0, rest = index; axis < 3; rest /= counts[axis++]) {
            box.start[axis] = grid.start[axis] + rest % counts[axis] * side[axis];
            box.count[axis] = side[axis];
        }
        struct ccdx_pencil pencil = {tour->axis, .box = ccdx_box_overlap(&box, &grid), .width = 1,
                                     .sheets = 1};
        struct ccdx_box padded = pencil.box;
        padded.start[tour->axis] -= tour->depth;
        padded.count[tour->axis] += 2L * tour->depth;
        for (int axis = 0; axis < 3; ++axis)
            if (axis != tour->axis)
                *(axis < tour->axis ? &pencil.width : &pencil.sheets) *= padded.count[axis];
        double *const values = worker.scratch;
        pencil.to_next_sheet = pencil.width * padded.count[tour->axis];
        pencil.values = values + pencil.width * tour->depth;
        pencil.spare = values + ccdx_box_points(&padded);
        for (int c = 0; c < tour->components; ++c) {
            pencil.component = tour->first_component + c;
            read_padded(tour, pencil.component, padded, values);
            tour->visitor(tour->argument, &pencil, worker.index);
        }
    }
    ccdx_stopwatch_lap(stopwatch, CCDX_BOUNDARY);
}

static void fill_halos(const struct ccdx_engine *engine, struct ccdx_halos *halos, int component) {
    struct ccdx_exchange *exchange = &halos->exchange;
    for (int k = 0; k < exchange->count; ++k)
        if (exchange->messages[k].outgoing)
            engine->transfer(engine, CCDX_READ_SOLUTION, component, &halos->boxes[k],
                             exchange->values + exchange->messages[k].offset);
    ccdx_exchange_start(exchange);
    ccdx_exchange_finish(exchange);
}

void ccdx_visit_pencils(const struct ccdx_engine *engine, int axis, int depth,
                        ccdx_pencil_visitor *visitor, void *argument) {
    struct ccdx_setup *setup = engine->setup;
    const int all = setup->problem.equation.fields;
    const int at_once = setup->halos[axis].exchange.count > 0 ? 1 : all;
    for (int c = 0; c < all; c += at_once) {
        fill_halos(engine, &setup->halos[axis], c);
        ccdx_team_run(&setup->team, visit_share,
                      &(struct tour){engine, axis, depth, visitor, argument, c, at_once});
    }
}

void ccdx_pencil_point(const struct ccdx_pencil *pencil, ptrdiff_t sheet, ptrdiff_t line,
                       ptrdiff_t row, ptrdiff_t point[3]) {
    for (int axis = 0; axis < 3; ++axis) {
        ptrdiff_t *const rest = axis < pencil->axis ? &line : axis > pencil->axis ? &sheet : &row;
        point[axis] = pencil->box.start[axis] + *rest % pencil->box.count[axis];
        *rest /= pencil->box.count[axis];
    }
}
