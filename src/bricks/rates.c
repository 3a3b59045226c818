#include "bricks/rates.h"

#include "machine/memory.h"

/* An odd number of cache lines keeps the arrays out of one another's cache sets. */
static ptrdiff_t place(struct ccdx_rates_layout *layout, ptrdiff_t bytes) {
    const ptrdiff_t start = layout->end;
    layout->end += (ccdx_ceil_div(bytes, CCDX_CACHE_LINE) | 1) * CCDX_CACHE_LINE;
    return start;
}

/* Of a slice's arrays, for each cell. */
static ptrdiff_t cell_points(const struct ccdx_shape *shape) {
    return shape->count[1] * shape->count[2] * shape->format.lanes;
}

/* Those along x are found for the whole brick at once, and the others cell by cell. */
static bool spans_brick(const struct ccdx_format *format, int input) {
    return (input == CCDX_FIRST || input == CCDX_SECOND) && !ccdx_in_pieces(format);
}

struct ccdx_rates_layout ccdx_rates_layout_of(const struct ccdx_grid *grid,
                                              const struct ccdx_pde *pde) {
    struct ccdx_rates_layout layout = {.cells_at_once = pde->is_serial ? INT32_MAX : 1};
    ptrdiff_t of_slice = 0, of_brick = 0, line_bytes = 0;
    for (const struct ccdx_brick *brick = grid->bricks; brick < grid->bricks + grid->count;
         ++brick) {
        const struct ccdx_shape *shape = &brick->shape;
        const ptrdiff_t lanes = shape->format.lanes;
        of_slice =
            ccdx_max(of_slice, ccdx_min(layout.cells_at_once, shape->cells) * cell_points(shape));
        of_brick = ccdx_max(of_brick, shape->cells * cell_points(shape) + lanes * lanes);
        line_bytes = ccdx_max(line_bytes, ccdx_line_bytes(shape));
    }
    const ptrdiff_t element = sizeof(double);
    place(&layout, (ptrdiff_t)ccdx_brick_scratch_bytes(grid));
    layout.evaluator = place(&layout, (ptrdiff_t)ccdx_evaluator_scratch_bytes(pde));
    layout.line = place(&layout, line_bytes);
    for (int k = 0; k < pde->input_count; ++k)
        layout.inputs[k] =
            place(&layout, element * (spans_brick(&grid->format, pde->inputs[k].kind) ? of_brick
                                                                                      : of_slice));
    for (int f = 0; f < pde->fields; ++f)
        layout.rates[f] = place(&layout, element * of_slice);
    return layout;
}

struct work {
    const struct ccdx_stage *stage;
    const struct ccdx_brick *brick;
    const struct ccdx_sweep *const *jobs;
    struct ccdx_brick_worker *worker;
    const struct ccdx_evaluation *evaluation;
};

static double *array_at(const struct work *work, ptrdiff_t offset) {
    return (double *)((char *)work->worker->scratch + offset);
}

/* NULL unless the rates use it. */
static double *input_array(const struct work *work, int kind, int field) {
    const int input = work->evaluation->pde->input_of[kind][field];
    return input ? array_at(work, work->stage->rates->inputs[input]) : NULL;
}

static void differentiate(const struct work *work, int axis, struct ccdx_span cells) {
    const struct ccdx_rates_layout *layout = work->stage->rates;
    double *results[CCDX_MOST_FIELDS][2];
    bool wanted = false;
    for (int f = 0; f < work->evaluation->pde->fields; ++f) {
        results[f][0] = input_array(work, CCDX_FIRST + axis, f);
        results[f][1] = input_array(work, CCDX_SECOND + axis, f);
        wanted |= results[f][0] || results[f][1];
    }
    if (wanted)
        work->stage->scheme->kernels->differentiate(
            work->jobs[axis], cells, (double *const(*)[2])results, array_at(work, layout->line),
            &work->worker->prefetch.ahead);
    ccdx_stopwatch_lap(work->worker->stopwatch, axis);
}

static void fill_from_table(const struct work *work, const struct ccdx_table *table,
                            struct ccdx_span cells, double *to) {
    const struct ccdx_shape *shape = &work->brick->shape;
    const ptrdiff_t lanes = shape->format.lanes, *count = shape->count, *strides = table->strides;
    const double *const corner = ccdx_table_at(table, work->brick->box.start);
    /* How far the place in the table moves with each of the brick's own indices. */
    const bool pieces = ccdx_in_pieces(&shape->format);
    const ptrdiff_t by_lane = strides[0] * (pieces ? count[1] : 1), by_y = strides[!pieces];
    for (ptrdiff_t cell = cells.begin; cell < cells.end; ++cell)
        for (ptrdiff_t z = 0; z < count[2]; ++z)
            for (ptrdiff_t y = 0; y < count[1]; ++y)
                for (ptrdiff_t l = cell * lanes; l < (cell + 1) * lanes; ++l)
                    *to++ = corner[ccdx_min(l, count[0] - 1) * by_lane + y * by_y + z * strides[2]];
}

/* The padding repeats the last point, so that the callback sees only states that exist. */
static void fill_padding(const struct ccdx_shape *shape, double *last_cell) {
    const ptrdiff_t lanes = shape->format.lanes,
                    used = ccdx_lane_of(&shape->format, shape->count[0]);
    for (double *row = last_cell; used > 0 && row < last_cell + cell_points(shape); row += lanes)
        for (ptrdiff_t l = used; l < lanes; ++l)
            row[l] = row[used - 1];
}

/* The derivatives are there already. */
static void find_inputs(struct ccdx_inputs *inputs, const struct work *work,
                        struct ccdx_span cells) {
    const struct ccdx_shape *shape = &work->brick->shape;
    const struct ccdx_pde *pde = work->evaluation->pde;
    const int first = ccdx_first_needed_input(work->evaluation);
    inputs->count = (cells.end - cells.begin) * cell_points(shape);
    for (int k = 0; k < pde->input_count; ++k) {
        const struct ccdx_field_input *input = &pde->inputs[k];
        double *array = k < first ? NULL : array_at(work, work->stage->rates->inputs[k]);
        if (array && k < pde->table_count)
            fill_from_table(work, &pde->tables[k], cells, array);
        else if (array && input->kind == CCDX_VALUE)
            work->stage->scheme->kernels->unpack(work->jobs[0],
                                                 (struct ccdx_slice){input->field, cells}, array);
        else if (array && spans_brick(&shape->format, input->kind))
            array += cells.begin * cell_points(shape);
        if (array && k >= pde->table_count && cells.end == shape->cells)
            fill_padding(shape, array + inputs->count - cell_points(shape));
        inputs->of[k] = array;
    }
}

/* Lines along y and z stay within a cell, so each cell can be updated in place once x is done. */
void ccdx_update_by_rates(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                          const struct ccdx_sweep *const jobs[3], void *sum,
                          struct ccdx_brick_worker *worker) {
    const struct work work = {stage, brick, jobs, worker, worker->evaluator.evaluation};
    const struct ccdx_pde *pde = work.evaluation->pde;
    const ptrdiff_t all = brick->shape.cells, at_once = stage->rates->cells_at_once;
    const bool x_first = spans_brick(&brick->shape.format, CCDX_FIRST);
    double *rates[CCDX_MOST_FIELDS] = {NULL};
    for (int f = 0; f < pde->fields; ++f)
        rates[f] = array_at(&work, stage->rates->rates[f]);
    if (x_first)
        differentiate(&work, 0, (struct ccdx_span){0, all});
    for (ptrdiff_t first = 0; first < all; first += at_once) {
        const struct ccdx_span cells = {first, ccdx_min(first + at_once, all)};
        for (int axis = x_first; axis < pde->dimensions; ++axis)
            differentiate(&work, axis, cells);
        struct ccdx_inputs inputs;
        find_inputs(&inputs, &work, cells);
        ccdx_evaluate(&worker->evaluator, &inputs, rates);
        for (int f = 0; f < pde->fields; ++f)
            stage->scheme->kernels->update(jobs[0], (struct ccdx_slice){f, cells}, rates[f], sum);
        ccdx_stopwatch_lap(worker->stopwatch, CCDX_CALLBACKS);
    }
}
