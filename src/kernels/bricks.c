/* The Burgers terms of one axis of a brick. The velocity components are the streams.
 * nu q'' - U q' is linear in the modes, so each sweep adds its own share to the right-hand side,
 * straight from registers. */
#include "kernels/brick_outlets.h"
#include "kernels/brick_range.h"

struct coefficients {
    vec decay[2], slope[2], curvature[2];
};

INLINE struct coefficients coefficients_of(const struct ccdx_term_factors *terms) {
    struct coefficients c;
    UNROLLED (m, 2) {
        c.decay[m] = splat(terms->decay[m]);
        c.slope[m] = splat(terms->slope[m]);
        c.curvature[m] = splat(terms->curvature[m]);
    }
    return c;
}

/* Sets the state in the first row. */
INLINE void start_from_inlet(struct front *front, const struct ccdx_inlet inlets[2],
                             const real *row, struct lines lines, int components) {
    UNROLLED (c, components)
        front->last[c] = front->modes[c][0] = front->modes[c][1] =
            load(row + (ptrdiff_t)c * CCDX_CELL);
    UNROLLED (m, 2) {
        const struct ccdx_inlet_source *source = inlets[m].sources;
        do {
            const real *const outlet = opaque(source->outlet + lines.in_outlet);
            UNROLLED (c, components)
                front->modes[c][m] =
                    multiply_add(-splat(source->weight[c]), load(outlet + (ptrdiff_t)c * CCDX_CELL),
                                 front->modes[c][m]);
        } while (++source < inlets[m].sources + inlets[m].count);
    }
}

/* What a sweep does with its share of the terms. */
enum action { WRITE, ADD, UPDATE, UPDATE_AND_ESTIMATE };

/* The arrays of a sweep, all at one row. */
struct row {
    const real *values, *solution;
    real *sum, *next;
    const real *stretch;
};

INLINE struct row row_at(struct row row, ptrdiff_t offset, enum action action) {
    row.values += offset;
    row.sum += offset;
    if (action >= UPDATE) {
        row.solution += offset;
        row.next += offset;
    }
    return row;
}

INLINE struct row opaque_row(struct row row, enum action action) {
    row.values = opaque(row.values);
    row.sum = opaque(row.sum);
    if (action >= UPDATE) {
        row.solution = opaque(row.solution);
        row.next = opaque(row.next);
    }
    return row;
}

/* Of the lines in hand. All but `error` stay the same for a whole brick. */
struct sweep {
    struct coefficients coefficients;
    vec weight, dt, error;
    int velocity, components;
    bool stretched;
};

INLINE void update_point(struct sweep *sweep, struct row row, ptrdiff_t at, vec last, vec rate,
                         bool estimate) {
    const vec solution = load(row.solution + at), so_far = last - solution;
    const vec change = multiply_add(sweep->dt, rate, so_far);
    store(row.next + at, multiply_add(sweep->weight, change, solution));
    if (estimate)
        sweep->error =
            maximum(sweep->error, absolute(multiply_add(sweep->weight, change, -2 * so_far)));
}

/* The front has reached this row. */
INLINE void add_terms(struct sweep *sweep, const struct front *front, struct row row, int side,
                      enum action action) {
    vec speed = front->last[sweep->velocity], stretch[3], weights[2];
    UNROLLED (k, 3)
        stretch[k] = !sweep->stretched        ? splat(1)
                     : sweep->components == 1 ? load(row.stretch + (ptrdiff_t)k * CCDX_CELL)
                                              : splat(row.stretch[k]);
    if (sweep->stretched)
        speed = multiply_add(stretch[0], speed, stretch[1]);
    UNROLLED (m, 2)
        weights[m] = multiply_add(side ? -speed : speed, sweep->coefficients.slope[m],
                                  sweep->stretched ? stretch[2] * sweep->coefficients.curvature[m]
                                                   : sweep->coefficients.curvature[m]);
    UNROLLED (c, sweep->components) {
        const ptrdiff_t at = (ptrdiff_t)c * CCDX_CELL;
        const vec slow = action == WRITE
                             ? weights[0] * front->modes[c][0]
                             : multiply_add(weights[0], front->modes[c][0], load(row.sum + at));
        const vec rate = multiply_add(weights[1], front->modes[c][1], slow);
        if (action < UPDATE)
            store(row.sum + at, rate);
        else
            update_point(sweep, row, at, front->last[c], rate, action == UPDATE_AND_ESTIMATE);
    }
}

INLINE ptrdiff_t stretch_size(const struct sweep *sweep) {
    return sweep->components == 1 ? 3 * CCDX_CELL : 3;
}

INLINE void sweep_rows(int count, struct sweep *sweep, struct front *front, struct row *row,
                       struct lines lines, int side, enum action action) {
    UNROLLED (r, count) {
        *row = row_at(*row, lines.stride, action);
        if (sweep->stretched)
            row->stretch += side ? -stretch_size(sweep) : stretch_size(sweep);
        if (!__builtin_constant_p(lines.stride) || r == 0)
            *row = opaque_row(*row, action);
        UNROLLED (c, sweep->components)
            advance(front, c, load(row->values + (ptrdiff_t)c * CCDX_CELL),
                    sweep->coefficients.decay);
        add_terms(sweep, front, *row, side, action);
    }
}

INLINE void sweep_from(int side, struct sweep *sweep, const struct ccdx_sweep *job, struct row row,
                       struct lines lines, enum action action, struct ccdx_prefetch *prefetch) {
    if (sweep->stretched)
        row.stretch = job->stretch + (sweep->components == 1 ? lines.at : 0) +
                      side * (lines.rows - 1) * stretch_size(sweep);
    lines = from_side(lines, side);
    row = row_at(row, lines.at, action);
    struct front front;
    start_from_inlet(&front, job->inlets[side], row.values, lines, sweep->components);
    add_terms(sweep, &front, row, side, action);
    ptrdiff_t left = lines.rows - 1;
    uintptr_t ahead = look_ahead(prefetch, left / BLOCK_ROWS, BLOCK_ROWS, sweep->components);
    for (; left >= BLOCK_ROWS; left -= BLOCK_ROWS) {
        if (sweep->stretched) /* rarer, and not worth the size of an unrolled loop */
            for (int r = 0; r < BLOCK_ROWS; ++r)
                sweep_rows(1, sweep, &front, &row, lines, side, action);
        else
            sweep_rows(BLOCK_ROWS, sweep, &front, &row, lines, side, action);
        prefetch_block(&ahead, BLOCK_ROWS, sweep->components);
    }
    for (; left > 0; --left)
        sweep_rows(1, sweep, &front, &row, lines, side, action);
}

INLINE void sweep_lines(struct sweep *sweep, const struct ccdx_sweep *job, struct row row,
                        struct lines lines, enum action up, enum action down,
                        struct ccdx_prefetch *prefetch) {
    if (job->own_outlets) {
        lines.in_outlet = 0;
        sum_outlets(job->own_outlets, row.values + lines.at, lines.stride, 0, CCDX_OWN_OUTLET_SIZE,
                    prefetch);
    }
    sweep_from(0, sweep, job, row, lines, up, prefetch);
    sweep_from(1, sweep, job, row, lines, down, prefetch);
}

INLINE void sweep_x(const struct ccdx_sweep *job, real *sum, real *scratch,
                    struct ccdx_prefetch *prefetch, int components, bool stretched) {
    const struct ccdx_shape shape = *job->shape;
    struct sweep sweep = {coefficients_of(job->factors), .velocity = 0, .components = components,
                          .stretched = stretched};
    const ptrdiff_t size = ccdx_round_up(shape.count[0], CCDX_CELL) * components * CCDX_CELL;
    const struct row row = {.values = scratch, .sum = scratch + size};
    for (ptrdiff_t k = shape.count[0] * components * CCDX_CELL; k < size; k += LANES)
        store(row.sum + k, splat(0)); /* the padding */
    for (ptrdiff_t first = 0; first < shape.count[1] * shape.count[2]; first += LANES) {
        transpose_rows(&shape, (real *)job->values, first, scratch, true, components);
        sweep_lines(&sweep, job, row, transposed(&shape, first, components), WRITE, ADD, prefetch);
        transpose_rows(&shape, sum, first, row.sum, false, components);
    }
}

INLINE void sweep_side_by_side(const struct ccdx_sweep *job, int axis, enum action action,
                               real *sum, struct ccdx_prefetch *prefetch, int components,
                               bool stretched) {
    const struct ccdx_shape shape = *job->shape;
    const struct ccdx_update update = action >= UPDATE ? *job->update : (struct ccdx_update){0};
    struct sweep sweep = {
        coefficients_of(job->factors), splat(update.weight), splat(update.dt), splat(0),
        components > 1 ? axis : 0,     components,           stretched};
    const struct row row = {job->values, update.solution, sum, update.next, NULL};
    for (ptrdiff_t cell = 0; cell < shape.count[0]; cell += CCDX_CELL)
        for (ptrdiff_t across = 0; across < shape.count[3 - axis]; ++across)
            for (ptrdiff_t x = cell; x < ccdx_min(cell + CCDX_CELL, shape.count[0]); x += LANES)
                sweep_lines(&sweep, job, row, side_by_side(&shape, axis, x, across, components),
                            ADD, action, prefetch);
    if (action == UPDATE_AND_ESTIMATE)
        UNROLLED (l, LANES)
            *update.error = sweep.error[l] > *update.error ? sweep.error[l] : *update.error;
}

INLINE void sweep_of(const struct ccdx_sweep *job, real *sum, real *scratch,
                     struct ccdx_prefetch *prefetch, int components, bool stretched) {
    if (components > 1 && job->axis == 0)
        sweep_x(job, sum, scratch, prefetch, components, stretched);
    else if (components > 2 && job->axis == 2)
        sweep_side_by_side(job, 2, ADD, sum, prefetch, components, stretched);
    else if (job->update->error)
        sweep_side_by_side(job, 1, UPDATE_AND_ESTIMATE, sum, prefetch, components, stretched);
    else
        sweep_side_by_side(job, 1, UPDATE, sum, prefetch, components, stretched);
}

INLINE void sweep_any(const struct ccdx_sweep *job, real *sum, real *scratch,
                      struct ccdx_prefetch *prefetch, bool stretched) {
    if (job->shape->components == 3)
        sweep_of(job, sum, scratch, prefetch, 3, stretched);
    else if (job->shape->components == 2)
        sweep_of(job, sum, scratch, prefetch, 2, stretched);
    else
        sweep_of(job, sum, scratch, prefetch, 1, stretched);
}

static __attribute__((noinline)) void sweep_stretched(const struct ccdx_sweep *job, double *sum,
                                                      void *lines, struct ccdx_prefetch *prefetch) {
    sweep_any(job, sum, lines, prefetch, true);
}

static void sweep(const struct ccdx_sweep *job, double *sum, void *lines,
                  struct ccdx_prefetch *prefetch) {
    if (job->stretch)
        sweep_stretched(job, sum, lines, prefetch);
    else
        sweep_any(job, sum, lines, prefetch, false);
}

static void sweep_lanes(const struct ccdx_sweep *job, struct ccdx_lane_values *lanes, double *sum,
                        bool forced) {
    const struct ccdx_update *update = job->update;
    const struct row row = {job->values, update->solution, sum, update->next, NULL};
    struct ccdx_prefetch nothing;
    nothing.next = nothing.count = 0;
    for (ptrdiff_t x = 0; x < CCDX_CELL; x += LANES) {
        struct sweep sweep = {coefficients_of(job->factors), splat(update->weight),
                              load(lanes->dt + x), splat(0), .components = 1};
        UNROLLED (m, 2)
            sweep.coefficients.curvature[m] *= load(lanes->nu + x);
        const struct lines lines = {x, CCDX_CELL, job->shape->count[1], 0};
        sum_outlets(job->own_outlets, row.values + x, CCDX_CELL, 0, CCDX_OWN_OUTLET_SIZE, &nothing);
        if (forced)
            sweep_from(0, &sweep, job, row, lines, ADD, &nothing);
        else
            sweep_from(0, &sweep, job, row, lines, WRITE, &nothing);
        if (update->error)
            sweep_from(1, &sweep, job, row, lines, UPDATE_AND_ESTIMATE, &nothing);
        else
            sweep_from(1, &sweep, job, row, lines, UPDATE, &nothing);
        store(lanes->error + x, sweep.error);
    }
}

const struct ccdx_brick_kernels KERNEL_NAME(ccdx_bricks) = {
    sweep, write_outlets, widen_range, sweep_lanes, find_lane_ranges, largest_difference};
