/* The derivatives that a remainder takes, one field at a time. */
#ifndef CCDX_BRICK_DERIVATIVES_H
#define CCDX_BRICK_DERIVATIVES_H

#include "kernels/brick_outlets.h"

/* One bundle of one field. */
struct line {
    const vec *values;
    struct lines lines;
    int field;
    const real *stretch; /* of the first row, or NULL */
    bool stretch_by_lane;
    vec (*kept)[2];  /* the modes of the sweep up, and in the end the two derivatives */
    vec *results[2]; /* or else these take them, */
    ptrdiff_t result_strides[2];
};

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
            line->results[order][row * line->result_strides[order]] = derivatives[order];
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
    start_field(&up, 0, job->inlets[0], line.values[0], line.lines, line.field);
    start_field(&down, 0, job->inlets[1], line.values[falling * stride], line.lines, line.field);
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
        vec *const to = line->results[order] + cell * rows + bundle * LANES;
        UNROLLED (l, LANES)
            to[l] = tile[l];
    }
}

/* The fields take turns at each bundle, since they share its cache lines. The last bundle may reach
 * into the next cell's first rows, so it goes first. */
INLINE void differentiate_along_x(const struct ccdx_sweep *job, void *const results[][2],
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
    vec unwanted;
    struct line line = all;
    UNROLLED (order, 2)
        line.result_strides[order] = !all.results[order] ? 0 : axis == 1 ? 1 : shape.count[1];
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
                line.results[order] = all.results[order] ? all.results[order] + row : &unwanted;
            differentiate_line(job, &c, line, (struct line_use){false, stretched}, ahead);
        }
}

static void differentiate(const struct ccdx_sweep *job, struct ccdx_span cells,
                          void *const results[][2], void *scratch, struct ccdx_lookahead *given) {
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

#endif
