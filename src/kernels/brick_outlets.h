/* The outlets of scheme/segments.h. */
#ifndef CCDX_BRICK_OUTLETS_H
#define CCDX_BRICK_OUTLETS_H

#include "kernels/brick_lines.h"

/* One step of Horner's rule towards a side. */
INLINE void add_row(vec sums[2][MOST_STREAMS], const vec decay[2], const vec **row, ptrdiff_t step,
                    int modes, int fields) {
    *row += step;
    if (!__builtin_constant_p(step))
        *row = opaque(*row);
    UNROLLED (m, modes)
        UNROLLED (f, fields)
            recur_from(&sums[m][f], decay[m], *row + f);
}

/* Both sides go at once, which keeps many sums in flight. */
INLINE void add_rows(int count, int modes, vec sums[2][2][MOST_STREAMS], const vec decay[2],
                     const vec *rows[2], ptrdiff_t stride, int fields) {
    UNROLLED (k, count)
        UNROLLED (side, 2)
            add_row(sums[side], decay, &rows[side], side ? stride : -stride, modes, fields);
}

/* `row` is the wall's, and `step` leads inwards. */
INLINE void reflect(vec sums[2][MOST_STREAMS], const struct ccdx_wall_outlet *wall, const vec *row,
                    ptrdiff_t step, int first_field, int fields) {
    UNROLLED (f, fields) {
        const struct ccdx_wall_weights *weights = &wall->of[first_field + f];
        const vec rises[] = {sums[0][f] - row[f], sums[1][f] - row[f]};
        UNROLLED (m, 2)
            sums[m][f] =
                multiply_add(splat((real)weights->echo[m][0]), rises[0],
                             multiply_add(splat((real)weights->echo[m][1]), rises[1], row[f]));
    }
    for (int k = 0; k < wall->count; ++k, row += step)
        UNROLLED (f, fields) {
            const vec difference = row[step + f] - row[f];
            UNROLLED (m, 2)
                sums[m][f] = multiply_add(splat((real)wall->of[first_field + f].taps[k][m]),
                                          difference, sums[m][f]);
        }
}

enum {
    REACH = BY_PRECISION(CCDX_REACH, CCDX_REACH_FLOAT),
    FAST_REACH = BY_PRECISION(CCDX_FAST_REACH, CCDX_FAST_REACH_FLOAT) - 1,
};

/* What is known of the lines when compiling. */
struct line_kind {
    int first_field, fields;
    bool is_short, may_have_walls;
};

/* Of the bundle that starts at `first`. `size` leads from one mode's outlets to the next. */
INLINE void sum_outlets_of(const struct ccdx_outlets *job, const vec *first, ptrdiff_t stride,
                           vec *outlets, ptrdiff_t size, struct ccdx_lookahead *ahead,
                           struct line_kind kind) {
    /* A wall's echo is large, and hears the fast mode from further. */
    const int fields = kind.fields, both_modes = FAST_REACH + 2 * kind.may_have_walls;
    const vec decay[] = {splat((real)job->factors->decay[0]), splat((real)job->factors->decay[1])};
    const ptrdiff_t steps[] = {-stride, stride}, points = job->shape->count[job->axis];
    ptrdiff_t left = ccdx_min(points, REACH + 1) - 1;
    const vec *rows[] = {first + left * stride, first + (points - 1 - left) * stride};
    vec sums[2][2][MOST_STREAMS];
    UNROLLED (side, 2)
        UNROLLED (f, fields) {
            sums[side][0][f] = rows[side][f];
            /* What lies out of reach counts as constant, so that a constant sums without bias. */
            if (points > REACH)
                sums[side][0][f] *= (real)(1 / (1 - job->factors->decay[0]));
        }
    for (; !kind.is_short && left >= both_modes + 4; left -= 4) {
        add_rows(4, 1, sums, decay, rows, stride, fields);
        prefetch_block(ahead, 2, fields);
    }
    for (; !kind.is_short && left >= both_modes; --left)
        add_rows(1, 1, sums, decay, rows, stride, fields);
    UNROLLED (side, 2)
        UNROLLED (f, fields)
            sums[side][1][f] = rows[side][f];
    for (; kind.is_short && left > CCDX_WALL_DEPTH; --left)
        add_rows(1, 2, sums, decay, rows, stride, fields);
    const int unrolled = kind.is_short ? 0 : both_modes - 1 - CCDX_WALL_DEPTH;
    UNROLLED (k, unrolled) {
        add_rows(1, 2, sums, decay, rows, stride, fields);
        if (k % 4 == 0)
            prefetch_block(ahead, 4, fields);
    }
    UNROLLED (side, 2) {
        const struct ccdx_wall_outlet *wall = kind.may_have_walls ? job->walls[side] : NULL;
        UNROLLED (k, CCDX_WALL_DEPTH)
            if (!wall && (!kind.is_short || k < left))
                add_row(sums[side], decay, &rows[side], steps[side], 2, fields);
        UNROLLED (m, 2)
            UNROLLED (f, fields)
                sums[side][m][f] = multiply_subtract(decay[m], sums[side][m][f], sums[side][m][f]);
        if (wall)
            reflect(sums[side], wall, rows[side] + CCDX_WALL_DEPTH * steps[side], -steps[side],
                    kind.first_field, fields);
        UNROLLED (m, 2)
            UNROLLED (f, fields)
                outlets[(2 * side + m) * size + f] = sums[side][m][f];
    }
}

INLINE void sum_outlets(const struct ccdx_outlets *job, const vec *first, ptrdiff_t stride,
                        vec *outlets, ptrdiff_t size, struct ccdx_lookahead *ahead, int first_field,
                        int fields) {
    if (job->shape->count[job->axis] < FAST_REACH + 2)
        sum_outlets_of(job, first, stride, outlets, size, ahead,
                       (struct line_kind){first_field, fields, true, true});
    else if (job->walls[0] || job->walls[1])
        sum_outlets_of(job, first, stride, outlets, size, ahead,
                       (struct line_kind){first_field, fields, false, true});
    else
        sum_outlets_of(job, first, stride, outlets, size, ahead,
                       (struct line_kind){first_field, fields, false, false});
}

/* `first` and `outlets` are that field's. */
static __attribute__((noinline)) void sum_outlets_of_field(const struct ccdx_outlets *job,
                                                           int field, const vec *first,
                                                           ptrdiff_t stride, vec *outlets,
                                                           ptrdiff_t size) {
    sum_outlets(job, first, stride, outlets, size, NULL, field, 1);
}

enum { OWN_OUTLET_SIZE = sizeof(struct ccdx_own_outlets) / 4 / sizeof(vec) };

static __attribute__((noinline)) void sum_own_outlets(const struct ccdx_outlets *job,
                                                      const vec *first, ptrdiff_t stride) {
    const ptrdiff_t size = OWN_OUTLET_SIZE;
    const int fields = job->shape->format.fields;
    if (fields == 3 && stride == 3)
        sum_outlets(job, first, 3, job->sides, size, NULL, 0, 3);
    else if (fields == 3)
        sum_outlets(job, first, stride, job->sides, size, NULL, 0, 3);
    else if (fields == 2)
        sum_outlets(job, first, 2, job->sides, size, NULL, 0, 2);
    else
        sum_outlets(job, first, 1, job->sides, size, NULL, 0, 1);
}

INLINE void write_outlets_along(int axis, const struct ccdx_outlets *given, vec *scratch,
                                struct ccdx_lookahead *ahead, int fields) {
    const struct ccdx_shape shape = *given->shape; /* copies, which no store can alias */
    struct ccdx_outlets job = *given;
    job.shape = &shape;
    job.axis = axis;
    const ptrdiff_t size = ccdx_outlet_size(&shape, axis);
    vec *outlets = job.sides;
    for (ptrdiff_t bundle = 0; axis == 0 && bundle < bundles_along_x(&shape);
         ++bundle, outlets += fields) {
        take_bundle(&shape, job.values, bundle, scratch, ahead, fields);
        sum_outlets(&job, scratch, fields, outlets, size, ahead, 0, fields);
    }
    for (ptrdiff_t cell = 0; axis > 0 && cell < shape.cells; ++cell)
        for (ptrdiff_t across = 0; across < shape.count[3 - axis]; ++across, outlets += fields) {
            const struct lines lines = side_by_side(&shape, axis, cell, across, fields);
            sum_outlets(&job, (const vec *)job.values + lines.at, lines.stride, outlets, size,
                        ahead, 0, fields);
        }
}

INLINE void write_outlets_of(const struct ccdx_outlets *job, vec *scratch,
                             struct ccdx_lookahead *ahead, int fields) {
    if (job->axis == 0)
        write_outlets_along(0, job, scratch, ahead, fields);
    else if (job->axis == 1)
        write_outlets_along(1, job, scratch, ahead, fields);
    else
        write_outlets_along(2, job, scratch, ahead, fields);
}

/* For more fields than the registers hold. */
static void write_outlets_in_turn(const struct ccdx_outlets *job, vec *scratch) {
    const struct ccdx_shape *shape = job->shape;
    const int axis = job->axis, fields = shape->format.fields;
    const ptrdiff_t size = ccdx_outlet_size(shape, axis), padded = shape->cells * LANES;
    vec *outlets = job->sides;
    for (ptrdiff_t bundle = 0; axis == 0 && bundle < bundles_along_x(shape); ++bundle) {
        take_fields_of_bundle(shape, job->values, bundle, scratch, padded);
        for (int f = 0; f < fields; ++f)
            sum_outlets_of_field(job, f, scratch + f * padded, 1, outlets++, size);
    }
    for (ptrdiff_t cell = 0; axis > 0 && cell < shape->cells; ++cell)
        for (ptrdiff_t across = 0; across < shape->count[3 - axis]; ++across) {
            const struct lines lines = side_by_side(shape, axis, cell, across, fields);
            for (int f = 0; f < fields; ++f)
                sum_outlets_of_field(job, f, (const vec *)job->values + lines.at + f, lines.stride,
                                     outlets++, size);
        }
}

static void write_outlets(const struct ccdx_outlets *job, void *scratch,
                          struct ccdx_lookahead *given) {
    struct ccdx_lookahead ahead = *given;
    if (job->shape->format.fields > MOST_STREAMS)
        write_outlets_in_turn(job, scratch);
    else if (job->shape->format.fields == 3)
        write_outlets_of(job, scratch, &ahead, 3);
    else if (job->shape->format.fields == 2)
        write_outlets_of(job, scratch, &ahead, 2);
    else
        write_outlets_of(job, scratch, &ahead, 1);
    *given = ahead;
}

#endif
