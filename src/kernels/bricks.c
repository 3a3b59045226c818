/* The terms of one axis of a brick, for a flow that carries itself: its fields are the velocity,
 * and have one nu. They then share their weights, and the last sweep can make the update. */
#include "kernels/brick_copy.h"
#include "kernels/brick_derivatives.h"
#include "kernels/brick_survey.h"
#include "kernels/brick_terms.h"

/* Rows that a loop does at once. A sweep's first row stands alone, and 15 more often follow. */
enum { BLOCK_ROWS = 5 };

struct coefficients {
    vec decay[2], of_first[2], of_second[2];
    struct update_weights update;
};

/* All of this stays the same for a whole brick. */
struct sweep {
    const struct coefficients *coefficients;
    int velocity, fields;
    bool stretched;
};

/* The lanes beyond those of any problem stand still. */
INLINE vec times_dt(const struct ccdx_sweep *job, double factor, bool viscous) {
    if (!job->lanes)
        return splat((real)(factor * job->dt));
    vec result = splat(0);
    for (ptrdiff_t l = 0; l < ccdx_min(LANES, CCDX_MOST_LANES); ++l)
        result[l] =
            (real)(factor * (viscous ? job->lanes->nu[l] : 1) * (job->dt * job->lanes->dt[l]));
    return result;
}

/* With dt in the coefficients, nothing that is computed is far in size from the values. */
INLINE struct coefficients coefficients_of(const struct ccdx_sweep *job) {
    struct coefficients c = {.update = update_weights_of(job->update)};
    for (ptrdiff_t l = 0; job->lanes && l < ccdx_min(LANES, CCDX_MOST_LANES); ++l)
        c.update.dither[l] = (real)job->lanes->dither[l] * FLT_EPSILON;
    UNROLLED (m, 2) {
        c.decay[m] = splat((real)job->factors->decay[m]);
        c.of_first[m] = times_dt(job, job->factors->of_first[m], false);
        c.of_second[m] = times_dt(job, job->factors->of_second[m], true);
    }
    return c;
}

/* With 16 registers the sweep's state fills them, and the compiler must not try to keep these too.
 */
INLINE const struct coefficients *in_memory(const struct coefficients *c) {
    if (VECTOR_REGISTERS <= 16)
        __asm__("" : "+r"(c) : : "memory");
    return c;
}

INLINE void take_off_source(struct front *front, int mode, const struct ccdx_inlet_source *source,
                            struct lines lines, int fields) {
    const vec *const outlet = opaque((const vec *)source->outlet + lines.in_outlet);
    const real *const weights = source->weights.BY_PRECISION(in_double, in_float);
    UNROLLED (f, fields)
        front->modes[f][mode] =
            multiply_subtract(splat(weights[f]), outlet[f], front->modes[f][mode]);
}

/* Sets the state in the first row. */
INLINE void start_from_inlet(struct front *front, const struct ccdx_inlet inlets[2], const vec *row,
                             struct lines lines, int fields) {
    UNROLLED (f, fields)
        front->last[f] = front->modes[f][0] = front->modes[f][1] = row[f];
    UNROLLED (m, 2) {
        const struct ccdx_inlet_source *source = inlets[m].sources;
        take_off_source(front, m, source, lines, fields);
        while (++source < inlets[m].end)
            take_off_source(front, m, source, lines, fields);
    }
}

INLINE struct row row_at(struct row row, ptrdiff_t offset, enum action action) {
    row.values += offset;
    row.sum += offset;
    if (action >= UPDATE) {
        row.base += offset;
        row.next += offset;
    }
    return row;
}

INLINE struct row opaque_row(struct row row, enum action action) {
    row.values = opaque(row.values);
    row.sum = opaque(row.sum);
    if (action >= UPDATE) {
        row.base = opaque(row.base);
        row.next = opaque(row.next);
    }
    return row;
}

/* A flow with one field is in 1D. */
INLINE bool in_pieces(const struct sweep *sweep) {
    return sweep->fields == 1;
}

/* The front has reached this row. */
INLINE void add_terms(const struct sweep *sweep, const struct front *front, struct row row,
                      int side, enum action action) {
    vec speed = front->last[sweep->velocity], stretch[3], weights[2];
    UNROLLED (k, 3)
        stretch[k] = !sweep->stretched  ? splat(1)
                     : in_pieces(sweep) ? load(row.stretch + (ptrdiff_t)k * LANES)
                                        : splat(row.stretch[k]);
    if (sweep->stretched)
        speed = multiply_add(stretch[0], speed, stretch[1]);
    UNROLLED (m, 2) {
        const vec of_second = sweep->stretched ? stretch[2] * sweep->coefficients->of_second[m]
                                               : sweep->coefficients->of_second[m];
        weights[m] = (side ? multiply_subtract
                           : multiply_add)(speed, sweep->coefficients->of_first[m], of_second);
    }
    UNROLLED (f, sweep->fields) {
        const vec slow = action == WRITE ? weights[0] * front->modes[f][0]
                                         : multiply_add(weights[0], front->modes[f][0], row.sum[f]);
        const vec terms = multiply_add(weights[1], front->modes[f][1], slow);
        if (action < UPDATE)
            row.sum[f] = terms;
        else
            update_point(&sweep->coefficients->update, row, f, front->last[f], terms,
                         action == UPDATE_AND_ESTIMATE);
    }
}

/* Of one row, in elements. */
INLINE ptrdiff_t stretch_size(const struct sweep *sweep) {
    return in_pieces(sweep) ? 3 * LANES : 3;
}

INLINE void sweep_rows(int count, const struct sweep *sweep, const vec decay[2],
                       struct front *front, struct row *row, struct lines lines, int side,
                       enum action action) {
    UNROLLED (r, count) {
        *row = row_at(*row, lines.stride, action);
        if (sweep->stretched)
            row->stretch += side ? -stretch_size(sweep) : stretch_size(sweep);
        if (!__builtin_constant_p(lines.stride) || r == count - 1)
            *row = opaque_row(*row, action);
        UNROLLED (f, sweep->fields)
            advance(front, f, row->values[f], decay);
        add_terms(sweep, front, *row, side, action);
    }
}

INLINE void sweep_from(int side, const struct sweep *sweep, const struct ccdx_sweep *job,
                       struct row row, struct lines lines, enum action action,
                       struct ccdx_lookahead *ahead) {
    if (sweep->stretched)
        row.stretch =
            (const real *)job->stretch +
            ((in_pieces(sweep) ? lines.at : 0) + side * (lines.rows - 1)) * stretch_size(sweep);
    lines = from_side(lines, side);
    row = row_at(row, lines.at, action);
    const vec decay[] = {sweep->coefficients->decay[0], sweep->coefficients->decay[1]};
    struct front front;
    start_from_inlet(&front, job->inlets[side], row.values, lines, sweep->fields);
    add_terms(sweep, &front, row, side, action);
    ptrdiff_t left = lines.rows - 1;
    for (; left >= BLOCK_ROWS; left -= BLOCK_ROWS) {
        if (sweep->stretched) /* rarer, and not worth the size of an unrolled loop */
            for (int r = 0; r < BLOCK_ROWS; ++r)
                sweep_rows(1, sweep, decay, &front, &row, lines, side, action);
        else
            sweep_rows(BLOCK_ROWS, sweep, decay, &front, &row, lines, side, action);
        prefetch_block(ahead, BLOCK_ROWS, sweep->fields);
    }
    for (; left > 0; --left)
        sweep_rows(1, sweep, decay, &front, &row, lines, side, action);
}

INLINE void sweep_lines(const struct sweep *sweep, const struct ccdx_sweep *job, struct row row,
                        struct lines lines, enum action up, enum action down,
                        struct ccdx_lookahead *ahead) {
    if (job->own_outlets) {
        lines.in_outlet = 0;
        sum_own_outlets(job->own_outlets, row.values + lines.at, lines.stride);
    }
    if (in_pieces(sweep) && !job->forcing) /* nothing has started the sum */
        sweep_from(0, sweep, job, row, lines, WRITE, ahead);
    else
        sweep_from(0, sweep, job, row, lines, up, ahead);
    sweep_from(1, sweep, job, row, lines, down, ahead);
}

INLINE void sweep_x(const struct ccdx_sweep *job, vec *sum, vec *scratch,
                    struct ccdx_lookahead *ahead, int fields, bool stretched) {
    const struct ccdx_shape shape = *job->shape;
    const struct coefficients c = coefficients_of(job);
    const struct sweep sweep = {in_memory(&c), 0, fields, stretched};
    const ptrdiff_t size = shape.cells * LANES * fields;
    const struct row row = {.values = scratch, .sum = scratch + size};
    for (ptrdiff_t k = shape.count[0] * fields; k < size; ++k)
        row.sum[k] = splat(0); /* the padding */
    for (ptrdiff_t bundle = 0; bundle < bundles_along_x(&shape); ++bundle) {
        take_bundle(&shape, job->values, bundle, scratch, ahead, fields);
        sweep_lines(&sweep, job, row, transposed(&shape, bundle, fields), WRITE, ADD_UP, ahead);
        put_bundle(&shape, sum, bundle, row.sum, ahead, fields);
    }
}

INLINE void sweep_side_by_side(const struct ccdx_sweep *job, int axis, enum action action, vec *sum,
                               struct ccdx_lookahead *ahead, int fields, bool stretched) {
    const struct ccdx_shape shape = *job->shape;
    const struct coefficients c = coefficients_of(job);
    const struct sweep sweep = {in_memory(&c), fields > 1 ? axis : 0, fields, stretched};
    const struct row row = {job->values, job->update->base, sum, job->update->next, NULL};
    for (ptrdiff_t cell = 0; cell < shape.cells; ++cell)
        for (ptrdiff_t across = 0; across < shape.count[3 - axis]; ++across)
            sweep_lines(&sweep, job, row, side_by_side(&shape, axis, cell, across, fields), ADD_UP,
                        action, ahead);
}

INLINE void sweep_of(const struct ccdx_sweep *job, vec *sum, vec *scratch,
                     struct ccdx_lookahead *ahead, int fields, bool stretched) {
    if (fields > 1 && job->axis == 0)
        sweep_x(job, sum, scratch, ahead, fields, stretched);
    else if (fields > 2 && job->axis == 2)
        sweep_side_by_side(job, 2, ADD_UP, sum, ahead, fields, stretched);
    else if (job->update->extrapolation != 0)
        sweep_side_by_side(job, 1, UPDATE_AND_ESTIMATE, sum, ahead, fields, stretched);
    else
        sweep_side_by_side(job, 1, UPDATE, sum, ahead, fields, stretched);
}

INLINE void sweep_any(const struct ccdx_sweep *job, vec *sum, vec *scratch,
                      struct ccdx_lookahead *given, bool stretched) {
    struct ccdx_lookahead ahead = *given; /* which can live in registers */
    if (job->shape->format.fields == 3)
        sweep_of(job, sum, scratch, &ahead, 3, stretched);
    else if (job->shape->format.fields == 2)
        sweep_of(job, sum, scratch, &ahead, 2, stretched);
    else
        sweep_of(job, sum, scratch, &ahead, 1, stretched);
    *given = ahead;
}

static __attribute__((noinline)) void sweep_stretched(const struct ccdx_sweep *job, vec *sum,
                                                      vec *scratch, struct ccdx_lookahead *ahead) {
    sweep_any(job, sum, scratch, ahead, true);
}

/* Starts the sum, or adds to it. */
INLINE void add_forcing(const struct ccdx_sweep *job, vec *sum, bool starts) {
    const vec dt = times_dt(job, 1, false), *const forcing = job->forcing;
    const ptrdiff_t size = ccdx_brick_size(job->shape);
    for (ptrdiff_t k = 0; k < size; ++k)
        sum[k] = starts ? dt * forcing[k] : multiply_add(dt, forcing[k], sum[k]);
}

static void sweep(const struct ccdx_sweep *job, void *sum, void *scratch,
                  struct ccdx_lookahead *ahead) {
    if (job->forcing && ccdx_in_pieces(&job->shape->format))
        add_forcing(job, sum, true);
    if (job->stretch)
        sweep_stretched(job, sum, scratch, ahead);
    else
        sweep_any(job, sum, scratch, ahead, false);
    if (job->forcing && job->axis == 0)
        add_forcing(job, sum, false);
}

const struct ccdx_brick_kernels KERNEL_NAME(ccdx_bricks) = {
    LANES,     sweep,     write_outlets, survey,       survey_lanes,
    copy_runs, sum_terms, differentiate, spread_table, update};
