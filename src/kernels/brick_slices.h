/* What any equation needs of a brick, one field at a time: its derivatives, its values, and its
 * update. */
#ifndef CCDX_BRICK_SLICES_H
#define CCDX_BRICK_SLICES_H

#include "kernels/brick_copy.h"
#include "kernels/brick_outlets.h"
#include "kernels/brick_update.h"

INLINE void put_doubles(double *to, vec value) {
    *(doubles *)to = __builtin_convertvector(value, doubles);
}

/* One bundle of one field. */
struct line {
    const vec *values;
    struct lines lines;
    int field;
    const real *stretch; /* of the first row, or NULL */
    bool stretch_by_lane;
    vec (*kept)[2];     /* the modes of the sweep up, and in the end the two derivatives */
    double *results[2]; /* or else these take them, where they are not NULL */
    ptrdiff_t result_stride;
};

INLINE void start_line(struct front *front, const struct ccdx_inlet inlets[2], vec first,
                       const struct line *line) {
    front->last[0] = first;
    UNROLLED (m, 2) {
        front->modes[0][m] = first;
        for (const struct ccdx_inlet_source *source = inlets[m].sources; source < inlets[m].end;
             ++source)
            front->modes[0][m] = multiply_subtract(
                splat(source->weights.BY_PRECISION(in_double, in_float)[line->field]),
                ((const vec *)source->outlet)[line->lines.in_outlet + line->field],
                front->modes[0][m]);
    }
}

INLINE void stretch_row(vec derivatives[2], const struct line *line, ptrdiff_t row) {
    vec stretch[3];
    UNROLLED (k, 3)
        stretch[k] = line->stretch_by_lane ? load(line->stretch + (3 * row + k) * LANES)
                                           : splat(line->stretch[3 * row + k]);
    derivatives[1] = multiply_subtract(stretch[1], derivatives[0], stretch[2] * derivatives[1]);
    derivatives[0] *= stretch[0];
}

/* With `keeps`, the results stay in the line's scratch memory. */
INLINE void differentiate_line(const struct ccdx_sweep *job, struct line line, bool keeps,
                               struct ccdx_lookahead *ahead) {
    enum { PREFETCH_ROWS = 8 };
    const ptrdiff_t rows = line.lines.rows, stride = line.lines.stride;
    if (job->own_outlets) {
        line.lines.in_outlet = 0;
        sum_outlets_of_field(job->own_outlets, line.field, line.values, stride,
                             (vec *)job->own_outlets->sides + line.field, OWN_OUTLET_SIZE);
    }
    vec decay[2], of_first[2], of_second[2];
    UNROLLED (m, 2) {
        decay[m] = splat((real)job->factors->decay[m]);
        of_first[m] = splat((real)job->factors->slope[m]);
        of_second[m] = splat((real)job->factors->curvature[m]);
    }
    struct front front;
    start_line(&front, job->inlets[0], line.values[0], &line);
    for (ptrdiff_t row = 0;;) {
        UNROLLED (m, 2)
            line.kept[row][m] = front.modes[0][m];
        if (++row == rows)
            break;
        advance(&front, 0, line.values[row * stride], decay);
        if (row % PREFETCH_ROWS == 0)
            prefetch_block(ahead, PREFETCH_ROWS, 1);
    }
    start_line(&front, job->inlets[1], front.last[0], &line);
    for (ptrdiff_t row = rows - 1;;) {
        const vec *up = line.kept[row], *down = front.modes[0];
        vec derivatives[] = {
            multiply_add(of_first[0], down[0] - up[0], of_first[1] * (down[1] - up[1])),
            multiply_add(of_second[0], down[0] + up[0], of_second[1] * (down[1] + up[1]))};
        if (line.stretch)
            stretch_row(derivatives, &line, row);
        UNROLLED (order, 2)
            if (keeps)
                line.kept[row][order] = derivatives[order];
            else if (line.results[order])
                put_doubles(line.results[order] + row * line.result_stride, derivatives[order]);
        if (--row < 0)
            break;
        advance(&front, 0, line.values[row * stride], decay);
    }
}

/* The last bundle may reach into the next cell's first rows, so it goes first. */
INLINE void differentiate_along_x(const struct ccdx_sweep *job, struct line line, vec *scratch,
                                  struct ccdx_lookahead *ahead) {
    const struct ccdx_shape shape = *job->shape;
    const ptrdiff_t rows = shape.count[1] * shape.count[2];
    line.values = scratch;
    line.kept = (vec(*)[2])(scratch + shape.cells * LANES);
    for (ptrdiff_t row = shape.count[0]; row < shape.cells * LANES; ++row)
        line.kept[row][0] = line.kept[row][1] = splat(0);
    for (ptrdiff_t bundle = bundles_along_x(&shape) - 1; bundle >= 0; --bundle) {
        take_field_of_bundle(&shape, (const vec *)job->values + line.field, bundle, scratch);
        line.lines = transposed(&shape, bundle, shape.format.fields);
        line.lines.stride = 1;
        differentiate_line(job, line, true, ahead);
        UNROLLED (order, 2)
            for (ptrdiff_t cell = 0; line.results[order] && cell < shape.cells; ++cell) {
                vec tile[LANES];
                UNROLLED (l, LANES)
                    tile[l] = line.kept[cell * LANES + l][order];
                transpose(tile);
                double *const to = line.results[order] + (cell * rows + bundle * LANES) * LANES;
                UNROLLED (l, LANES)
                    put_doubles(to + (ptrdiff_t)l * LANES, tile[l]);
            }
    }
}

INLINE void differentiate_side_by_side(const struct ccdx_sweep *job, struct ccdx_span cells,
                                       const struct line *all, struct ccdx_lookahead *ahead) {
    const struct ccdx_shape shape = *job->shape;
    const int axis = job->axis, fields = shape.format.fields;
    struct line line = *all;
    line.result_stride = (axis == 1 ? 1 : shape.count[1]) * LANES;
    line.stretch_by_lane = ccdx_in_pieces(&shape.format);
    for (ptrdiff_t cell = cells.begin; cell < cells.end; ++cell)
        for (ptrdiff_t across = 0; across < shape.count[3 - axis]; ++across) {
            const ptrdiff_t row = (cell - cells.begin) * shape.count[1] * shape.count[2] +
                                  across * (axis == 1 ? shape.count[1] : 1);
            line.lines = side_by_side(&shape, axis, cell, across, fields);
            line.values = (const vec *)job->values + line.lines.at + line.field;
            if (line.stretch && line.stretch_by_lane)
                line.stretch = all->stretch + line.lines.at / fields * 3 * LANES;
            UNROLLED (order, 2)
                line.results[order] =
                    all->results[order] ? all->results[order] + row * LANES : NULL;
            differentiate_line(job, line, false, ahead);
        }
}

static void differentiate(const struct ccdx_sweep *job, struct ccdx_slice slice, double *first,
                          double *second, void *scratch, struct ccdx_lookahead *given) {
    struct ccdx_lookahead ahead = *given;
    struct line line = {.field = slice.field, .stretch = job->stretch, .kept = scratch};
    line.results[0] = first;
    line.results[1] = second;
    if (job->axis == 0)
        differentiate_along_x(job, line, scratch, &ahead);
    else
        differentiate_side_by_side(job, slice.cells, &line, &ahead);
    *given = ahead;
}

static void unpack(const struct ccdx_sweep *job, struct ccdx_slice slice, double *values) {
    const struct ccdx_shape shape = *job->shape;
    for (ptrdiff_t cell = slice.cells.begin; cell < slice.cells.end; ++cell) {
        const vec *const from = (const vec *)job->values + cell * shape.cell_size + slice.field;
        for (ptrdiff_t row = 0; row < shape.count[1] * shape.count[2]; ++row, values += LANES)
            put_doubles(values, from[row * shape.format.fields]);
    }
}

static void update(const struct ccdx_sweep *job, struct ccdx_slice slice, const double *rates,
                   void *sum) {
    const struct ccdx_shape shape = *job->shape;
    const struct update_weights weights = update_weights_of(job->update);
    const struct row brick = {job->values, job->update->base, sum, job->update->next, NULL};
    const vec *const forcing = job->forcing;
    const double dt = job->dt;
    const bool estimates = job->update->extrapolation != 0;
    for (ptrdiff_t cell = slice.cells.begin; cell < slice.cells.end; ++cell) {
        lane_mask in_grid = {0}; /* the padding stays zero */
        for (ptrdiff_t l = 0; l < ccdx_min(LANES, shape.count[0] - cell * LANES); ++l)
            in_grid[l] = -1;
        ptrdiff_t at = cell * shape.cell_size + slice.field;
        for (ptrdiff_t row = 0; row < shape.count[1] * shape.count[2]; ++row) {
            vec terms = (vec)(in_grid & (lane_mask) __builtin_convertvector(
                                            dt * *(const doubles *)rates, vec));
            if (forcing)
                terms = multiply_add(splat((real)dt), forcing[at], terms);
            update_point(&weights, brick, at, brick.values[at], terms, estimates);
            at += shape.format.fields;
            rates += LANES;
        }
    }
}

#endif
