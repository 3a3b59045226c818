#include "bricks/slice.h"

#include "machine/memory.h"

/* An odd number of cache lines keeps the arrays out of one another's cache sets. */
static ptrdiff_t place(struct ccdx_slice_layout *layout, ptrdiff_t bytes) {
    const ptrdiff_t start = layout->end;
    layout->end += (ccdx_ceil_div(bytes, CCDX_CACHE_LINE) | 1) * CCDX_CACHE_LINE;
    return start;
}

static ptrdiff_t cell_rows(const struct ccdx_shape *shape) {
    return shape->count[1] * shape->count[2];
}

static bool spans_brick(const struct ccdx_format *format, int kind) {
    return (kind == CCDX_FIRST || kind == CCDX_SECOND) && !ccdx_in_pieces(format);
}

struct ccdx_slice_layout ccdx_slice_layout_of(const struct ccdx_grid *grid,
                                              const struct ccdx_pde *pde, size_t used) {
    struct ccdx_slice_layout layout = {.cells_at_once = pde->is_serial ? INT32_MAX : 1};
    const struct ccdx_format *format = &grid->format;
    ptrdiff_t slice_rows = 0, brick_rows = 0, line_bytes = 0;
    for (const struct ccdx_brick *brick = grid->bricks; brick < grid->bricks + grid->count;
         ++brick) {
        const struct ccdx_shape *shape = &brick->shape;
        slice_rows =
            ccdx_max(slice_rows, ccdx_min(layout.cells_at_once, shape->cells) * cell_rows(shape));
        brick_rows = ccdx_max(brick_rows, shape->cells * cell_rows(shape) + format->lanes);
        line_bytes = ccdx_max(line_bytes, ccdx_line_bytes(shape));
    }
    const ptrdiff_t bytes_in_doubles = slice_rows * format->lanes * (ptrdiff_t)sizeof(double);
    place(&layout, (ptrdiff_t)used);
    layout.evaluator = place(&layout, (ptrdiff_t)ccdx_evaluator_scratch_bytes(pde));
    layout.line = place(&layout, line_bytes);
    for (int f = 0; f < pde->fields; ++f)
        layout.rates[f] = place(&layout, bytes_in_doubles);
    for (int k = 0; k < pde->input_count; ++k) {
        const int kind = pde->inputs[k].kind;
        const ptrdiff_t rows = spans_brick(format, kind) ? brick_rows : slice_rows;
        if (k < pde->table_count || kind != CCDX_VALUE)
            layout.inputs[k] = place(&layout, rows * ccdx_vector_bytes(format));
        layout.in_doubles[k] = place(&layout, bytes_in_doubles);
    }
    return layout;
}

static ptrdiff_t slice_rows(const struct ccdx_slice *slice) {
    return (slice->cells.end - slice->cells.begin) * cell_rows(&slice->brick->shape);
}

void *ccdx_slice_derivative(const struct ccdx_slice *slice, int kind, int field) {
    const int input = slice->pde->input_of[kind][field];
    return input ? slice->scratch + slice->layout->inputs[input] : NULL;
}

/* One of the inputs that are no table, in one of the slice's cells. */
static struct ccdx_vectors vectors_of(const struct ccdx_slice *slice, int k, ptrdiff_t cell) {
    const struct ccdx_shape *shape = &slice->brick->shape;
    const struct ccdx_field_input *input = &slice->pde->inputs[k];
    const ptrdiff_t size = ccdx_vector_bytes(&shape->format);
    if (input->kind == CCDX_VALUE)
        return (struct ccdx_vectors){
            slice->values + (cell * shape->cell_size + input->field) * size, shape->format.fields};
    const ptrdiff_t first = spans_brick(&shape->format, input->kind) ? 0 : slice->cells.begin;
    return (struct ccdx_vectors){
        slice->scratch + slice->layout->inputs[k] + (cell - first) * cell_rows(shape) * size, 1};
}

static struct ccdx_brick_table table_of(const struct ccdx_slice *slice, int k) {
    const struct ccdx_table *table = &slice->pde->tables[k];
    const struct ccdx_shape *shape = &slice->brick->shape;
    const double *const corner = ccdx_table_at(table, slice->brick->box.start);
    const ptrdiff_t *strides = table->strides;
    if (ccdx_in_pieces(&shape->format))
        return (struct ccdx_brick_table){corner, {strides[0] * shape->count[1], strides[0], 0}};
    return (struct ccdx_brick_table){corner, {strides[0], strides[1], strides[2]}};
}

static double *doubles_of(const struct ccdx_slice *slice, int k) {
    return (double *)(slice->scratch + slice->layout->in_doubles[k]);
}

/* Every so many of the slice's points. In the padding, the last point stands in. */
static void pick(const struct ccdx_slice *slice, int k, ptrdiff_t stride, ptrdiff_t count) {
    const struct ccdx_shape *shape = &slice->brick->shape;
    const struct ccdx_format *format = &shape->format;
    const bool is_table = k < slice->pde->table_count;
    const struct ccdx_brick_table table =
        is_table ? table_of(slice, k) : (struct ccdx_brick_table){0};
    const ptrdiff_t cell_points = cell_rows(shape) * format->lanes;
    double *to = doubles_of(slice, k);
    const double *const end = to + count;
    for (ptrdiff_t cell = slice->cells.begin, at = 0; to < end; ++cell, at -= cell_points) {
        const struct ccdx_vectors from =
            is_table ? (struct ccdx_vectors){0} : vectors_of(slice, k, cell);
        const ptrdiff_t first = cell * format->lanes, last_lane = shape->count[0] - 1 - first;
        for (ptrdiff_t y = 0, z = 0; at < cell_points; at += stride) {
            const ptrdiff_t row = ccdx_vector_of(format, at);
            const ptrdiff_t lane = ccdx_min(ccdx_lane_of(format, at), last_lane);
            for (y = row - z * shape->count[1]; y >= shape->count[1]; y -= shape->count[1])
                ++z;
            *to++ = is_table ? table.corner[(first + lane) * table.strides[0] +
                                            y * table.strides[1] + z * table.strides[2]]
                             : ccdx_element(format->precision, from.first,
                                            row * from.stride * format->lanes + lane);
        }
    }
}

/* The padding repeats the last point, so that the rates see only states that exist. */
static void fill_padding(const struct ccdx_shape *shape, double *last_cell) {
    const ptrdiff_t lanes = shape->format.lanes,
                    used = ccdx_lane_of(&shape->format, shape->count[0]);
    for (double *row = last_cell; used > 0 && row < last_cell + cell_rows(shape) * lanes;
         row += lanes)
        for (ptrdiff_t l = used; l < lanes; ++l)
            row[l] = row[used - 1];
}

static const double *all_in_doubles(const struct ccdx_slice *slice, int k) {
    const struct ccdx_shape *shape = &slice->brick->shape;
    const struct ccdx_brick_scheme *scheme = slice->scheme;
    const ptrdiff_t rows = cell_rows(shape), cell_points = rows * shape->format.lanes;
    double *array = doubles_of(slice, k);
    if (k < slice->pde->table_count) {
        const struct ccdx_brick_table table = table_of(slice, k);
        scheme->kernels->spread_table(shape, &table, slice->cells, array, true);
        return array;
    }
    if (slice->pde->inputs[k].kind != CCDX_VALUE && ccdx_in_doubles(scheme->arithmetic))
        array = (double *)vectors_of(slice, k, slice->cells.begin).first;
    else
        for (ptrdiff_t cell = slice->cells.begin; cell < slice->cells.end; ++cell)
            scheme->arithmetic->to_doubles(array + (cell - slice->cells.begin) * cell_points,
                                           vectors_of(slice, k, cell), rows);
    if (slice->cells.end == shape->cells)
        fill_padding(shape, array + (shape->cells - 1 - slice->cells.begin) * cell_points);
    return array;
}

static void gather_inputs(struct ccdx_inputs *inputs, const struct ccdx_slice *slice,
                          ptrdiff_t stride) {
    const int first = ccdx_first_needed_input(slice->evaluator->evaluation);
    inputs->count = ccdx_ceil_div(slice_rows(slice) * slice->brick->shape.format.lanes, stride);
    for (int k = 0; k < slice->pde->input_count; ++k) {
        if (k >= first && stride > 1)
            pick(slice, k, stride, inputs->count);
        inputs->of[k] = k < first    ? NULL
                        : stride > 1 ? doubles_of(slice, k)
                                     : all_in_doubles(slice, k);
    }
}

void ccdx_slice_probe(const struct ccdx_slice *slice) {
    const ptrdiff_t stride = slice->evaluator->evaluation->probe_stride;
    if (stride == 0)
        return;
    struct ccdx_inputs inputs;
    gather_inputs(&inputs, slice, stride);
    ccdx_evaluator_probe(slice->evaluator, &inputs, 1);
}

/* A routine reads the brick where it lies. */
static void compute_in_place(const struct ccdx_slice *slice, void *const rates[]) {
    const struct ccdx_pde *pde = slice->pde;
    const struct ccdx_brick_scheme *scheme = slice->scheme;
    struct ccdx_vectors inputs[CCDX_MOST_INPUTS];
    for (int k = pde->uses_coordinates ? 0 : pde->dimensions; k < pde->table_count; ++k) {
        const struct ccdx_brick_table table = table_of(slice, k);
        void *const array = slice->scratch + slice->layout->inputs[k];
        scheme->kernels->spread_table(&slice->brick->shape, &table, slice->cells, array, false);
        inputs[k] = (struct ccdx_vectors){array, 1};
    }
    for (int k = pde->table_count; k < pde->input_count; ++k)
        inputs[k] = vectors_of(slice, k, slice->cells.begin);
    const ptrdiff_t rows = slice_rows(slice);
    ccdx_routine_run(pde->routine, scheme->arithmetic, slice->evaluator->evaluation->t,
                     rows * scheme->arithmetic->lanes, inputs, rates,
                     ccdx_scratch_of_rates(slice->evaluator));
}

struct ccdx_slice_rates ccdx_slice_compute(const struct ccdx_slice *slice) {
    const struct ccdx_pde *pde = slice->pde;
    struct ccdx_slice_rates rates = {.in_doubles = false};
    double *as_doubles[CCDX_MOST_FIELDS] = {NULL};
    for (int f = 0; f < pde->fields; ++f)
        rates.of[f] = as_doubles[f] = (double *)(slice->scratch + slice->layout->rates[f]);
    const bool fits =
        ccdx_in_doubles(slice->scheme->arithmetic) || slice->evaluator->evaluation->fits_floats;
    if (pde->routine && fits) {
        compute_in_place(slice, rates.of);
        return rates;
    }
    struct ccdx_inputs inputs;
    gather_inputs(&inputs, slice, 1);
    ccdx_evaluate(slice->evaluator, &inputs, as_doubles);
    rates.in_doubles = true;
    return rates;
}
