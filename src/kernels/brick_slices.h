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
    double *results[2]; /* or else these take them, */
    ptrdiff_t result_strides[2];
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

/* What is known of a line when compiling. With `keeps`, the results stay in its scratch memory. */
struct line_use {
    bool keeps, stretched;
};

struct mode_factors {
    vec decay[2], of_first[2], of_second[2];
};

INLINE struct mode_factors mode_factors_of(const struct ccdx_term_factors *given) {
    struct mode_factors result;
    UNROLLED (m, 2) {
        result.decay[m] = splat((real)given->decay[m]);
        result.of_first[m] = splat((real)given->of_first[m]);
        result.of_second[m] = splat((real)given->of_second[m]);
    }
    return result;
}

INLINE void finish_row(const struct line *line, const struct mode_factors *c, ptrdiff_t row,
                       const vec up[2], const vec down[2], struct line_use use) {
    vec derivatives[] = {
        multiply_add(c->of_first[0], down[0] - up[0], c->of_first[1] * (down[1] - up[1])),
        multiply_add(c->of_second[0], down[0] + up[0], c->of_second[1] * (down[1] + up[1]))};
    if (use.stretched)
        stretch_row(derivatives, line, row);
    UNROLLED (order, 2)
        if (use.keeps)
            line->kept[row][order] = derivatives[order];
        else
            put_doubles(line->results[order] + row * line->result_strides[order],
                        derivatives[order]);
}

/* The two sweeps go at once, so that neither waits for its own results. Up to the middle each keeps
 * its modes, and from there on it meets those of the other. */
INLINE void differentiate_line(const struct ccdx_sweep *job, const struct mode_factors *c,
                               struct line line, struct line_use use,
                               struct ccdx_lookahead *ahead) {
    enum { PAIRS_PER_PREFETCH = 4 };
    const ptrdiff_t stride = line.lines.stride;
    if (job->own_outlets) {
        line.lines.in_outlet = 0;
        sum_outlets_of_field(job->own_outlets, line.field, line.values, stride,
                             (vec *)job->own_outlets->sides + line.field, OWN_OUTLET_SIZE);
    }
    ptrdiff_t rising = 0, falling = line.lines.rows - 1;
    struct front up, down;
    start_line(&up, job->inlets[0], line.values[0], &line);
    start_line(&down, job->inlets[1], line.values[falling * stride], &line);
    while (rising < falling) {
        UNROLLED (m, 2) {
            line.kept[rising][m] = up.modes[0][m];
            line.kept[falling][m] = down.modes[0][m];
        }
        advance(&up, 0, line.values[++rising * stride], c->decay);
        advance(&down, 0, line.values[--falling * stride], c->decay);
        if (rising % PAIRS_PER_PREFETCH == 0)
            prefetch_block(ahead, 2 * PAIRS_PER_PREFETCH, 1);
    }
    if (rising == falling) {
        finish_row(&line, c, rising, up.modes[0], down.modes[0], use);
    } else {
        finish_row(&line, c, rising, up.modes[0], line.kept[rising], use);
        finish_row(&line, c, falling, line.kept[falling], down.modes[0], use);
    }
    while (falling > 0) {
        advance(&up, 0, line.values[++rising * stride], c->decay);
        advance(&down, 0, line.values[--falling * stride], c->decay);
        finish_row(&line, c, rising, up.modes[0], line.kept[rising], use);
        finish_row(&line, c, falling, line.kept[falling], down.modes[0], use);
    }
}

INLINE void put_bundle_of(const struct ccdx_shape *shape, const struct line *line, int order,
                          ptrdiff_t bundle) {
    const ptrdiff_t rows = shape->count[1] * shape->count[2];
    for (ptrdiff_t cell = 0; line->results[order] && cell < shape->cells; ++cell) {
        vec tile[LANES];
        UNROLLED (l, LANES)
            tile[l] = line->kept[cell * LANES + l][order];
        transpose(tile);
        double *const to = line->results[order] + (cell * rows + bundle * LANES) * LANES;
        UNROLLED (l, LANES)
            put_doubles(to + (ptrdiff_t)l * LANES, tile[l]);
    }
}

/* The fields take turns at each bundle, since they share its cache lines. The last bundle may reach
 * into the next cell's first rows, so it goes first. */
INLINE void differentiate_along_x(const struct ccdx_sweep *job, double *const results[][2],
                                  vec *scratch, bool stretched, struct ccdx_lookahead *ahead) {
    const struct ccdx_shape shape = *job->shape;
    const struct mode_factors c = mode_factors_of(job->factors);
    const int fields = shape.format.fields;
    const ptrdiff_t padded = shape.cells * LANES;
    struct line line = {.stretch = job->stretch, .kept = (vec(*)[2])scratch};
    vec *const values = scratch + 2 * padded;
    for (ptrdiff_t row = shape.count[0]; row < padded; ++row)
        line.kept[row][0] = line.kept[row][1] = splat(0);
    for (ptrdiff_t bundle = bundles_along_x(&shape) - 1; bundle >= 0; --bundle) {
        take_fields_of_bundle(&shape, job->values, bundle, values, padded);
        line.lines = transposed(&shape, bundle, fields);
        line.lines.stride = 1;
        for (line.field = 0; line.field < fields; ++line.field) {
            line.values = values + line.field * padded;
            memcpy(line.results, results[line.field], sizeof line.results);
            if (line.results[0] || line.results[1])
                differentiate_line(job, &c, line, (struct line_use){true, stretched}, ahead);
            UNROLLED (order, 2)
                put_bundle_of(&shape, &line, order, bundle);
        }
    }
}

/* A result that is not wanted goes to one spare vector, which is cheaper than a branch. */
INLINE void differentiate_side_by_side(const struct ccdx_sweep *job, struct ccdx_span cells,
                                       struct line all, bool stretched,
                                       struct ccdx_lookahead *ahead) {
    const struct ccdx_shape shape = *job->shape;
    const struct mode_factors c = mode_factors_of(job->factors);
    const int axis = job->axis, fields = shape.format.fields;
    double unwanted[LANES];
    struct line line = all;
    UNROLLED (order, 2)
        line.result_strides[order] =
            !all.results[order] ? 0 : (axis == 1 ? 1 : shape.count[1]) * LANES;
    line.stretch_by_lane = ccdx_in_pieces(&shape.format);
    for (ptrdiff_t cell = cells.begin; cell < cells.end; ++cell)
        for (ptrdiff_t across = 0; across < shape.count[3 - axis]; ++across) {
            const ptrdiff_t row = (cell - cells.begin) * shape.count[1] * shape.count[2] +
                                  across * (axis == 1 ? shape.count[1] : 1);
            line.lines = side_by_side(&shape, axis, cell, across, fields);
            line.values = (const vec *)job->values + line.lines.at + line.field;
            if (stretched && line.stretch_by_lane)
                line.stretch = all.stretch + line.lines.at / fields * 3 * LANES;
            UNROLLED (order, 2)
                line.results[order] =
                    all.results[order] ? all.results[order] + row * LANES : unwanted;
            differentiate_line(job, &c, line, (struct line_use){false, stretched}, ahead);
        }
}

static void differentiate(const struct ccdx_sweep *job, struct ccdx_span cells,
                          double *const results[][2], void *scratch, struct ccdx_lookahead *given) {
    struct ccdx_lookahead ahead = *given;
    if (job->axis == 0 && job->stretch)
        differentiate_along_x(job, results, scratch, true, &ahead);
    else if (job->axis == 0)
        differentiate_along_x(job, results, scratch, false, &ahead);
    for (int f = 0; job->axis > 0 && f < job->shape->format.fields; ++f) {
        const struct line line = {.field = f,
                                  .stretch = job->stretch,
                                  .kept = scratch,
                                  .results = {results[f][0], results[f][1]}};
        if (!line.results[0] && !line.results[1])
            continue;
        if (job->stretch)
            differentiate_side_by_side(job, cells, line, true, &ahead);
        else
            differentiate_side_by_side(job, cells, line, false, &ahead);
    }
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

INLINE void update_cells(const struct ccdx_sweep *job, struct ccdx_slice slice, const double *rates,
                         void *sum, const vec *forcing, bool estimates) {
    const struct ccdx_shape shape = *job->shape;
    const struct update_weights weights = update_weights_of(job->update);
    const struct row brick = {job->values, job->update->base, sum, job->update->next, NULL};
    const double dt = job->dt;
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

static void update(const struct ccdx_sweep *job, struct ccdx_slice slice, const double *rates,
                   void *sum) {
    const bool estimates = job->update->extrapolation != 0;
    if (job->forcing || estimates)
        update_cells(job, slice, rates, sum, job->forcing, estimates);
    else
        update_cells(job, slice, rates, sum, NULL, false);
}

#endif
