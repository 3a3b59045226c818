/* The sweeps of factor.h, with one line in each SIMD lane and a few streams of vectors in flight.
 */
#ifndef CCDX_SWEEP_H
#define CCDX_SWEEP_H

#include "kernels/kernels.h"
#include "kernels/simd.h"

enum { MOST_STREAMS = 3 };

typedef struct BY_PRECISION(ccdx_factors_double, ccdx_factors_float) factors;

INLINE const factors *factors_of(const struct ccdx_line *line) {
    return &line->BY_PRECISION(in_double, in_float);
}

/* Where a sweep stands. */
struct front {
    vec modes[MOST_STREAMS][2];
    vec last[MOST_STREAMS]; /* u in the row before */
};

/* Copying only the streams in use lets a local front live in registers. */
INLINE void copy_front(struct front *to, const struct front *from, int streams) {
    UNROLLED (s, streams) {
        to->modes[s][0] = from->modes[s][0];
        to->modes[s][1] = from->modes[s][1];
        to->last[s] = from->last[s];
    }
}

INLINE void advance(struct front *front, int s, vec u, const vec decay[2]) {
    const vec difference = u - front->last[s];
    front->last[s] = u;
    UNROLLED (m, 2)
        recur(&front->modes[s][m], decay[m], difference);
}

/* The input of a sweep. */
struct piece {
    const struct ccdx_line *line;
    ptrdiff_t begin, rows;
    const real *u; /* row `begin` of the first stream */
    ptrdiff_t stride, stream_stride;
    bool has_halo; /* the rows beyond a periodic line's ends lie beside them */
};

INLINE vec next_difference(const struct piece *piece, const real *row, int s, vec previous[]) {
    const vec u = load(row + s * piece->stream_stride), difference = u - previous[s];
    previous[s] = u;
    return difference;
}

/* Adds an end's weighted differences. `row` is its second row, and `step` leads on from there. */
INLINE void add_taps(struct front *front, const struct piece *piece, enum ccdx_end end,
                     const real *row, ptrdiff_t step, int streams) {
    const factors *table = factors_of(piece->line);
    const int near = piece->line->taps[end].near, all = piece->line->taps[end].all;
    vec previous[MOST_STREAMS], far[2][MOST_STREAMS];
    UNROLLED (s, streams) {
        previous[s] = front->last[s];
        far[0][s] = far[1][s] = splat(0);
    }
    int k = 0;
#pragma GCC unroll 2
    for (; k < near; ++k, row += step)
        UNROLLED (s, streams) {
            const vec difference = next_difference(piece, row, s, previous);
            UNROLLED (m, 2)
                front->modes[s][m] =
                    multiply_add(splat(table->near[end][k][m]), difference, front->modes[s][m]);
        }
    if (k == all)
        return;
    /* Two sums in turn halve the wait for the last result. */
    for (; k + 1 < all; k += 2)
        UNROLLED (turn, 2) {
            UNROLLED (s, streams)
                far[turn][s] = multiply_add(splat(table->far[end][k + turn]),
                                            next_difference(piece, row, s, previous), far[turn][s]);
            row += step;
        }
    UNROLLED (s, streams) {
        vec sum = far[0][s] + far[1][s];
        if (k < all)
            sum = multiply_add(splat(table->far[end][k]), next_difference(piece, row, s, previous),
                               sum);
        UNROLLED (m, 2)
            front->modes[s][m] =
                multiply_add(splat(table->far_modes[end][m]), sum, front->modes[s][m]);
    }
}

/* The rows that start a sweep: its first one, and the taps', which follow one another by `step`. */
struct end_rows {
    enum ccdx_end end;
    const real *first, *taps;
    ptrdiff_t step;
};

/* For the sweep up from row 0 (direction 1), or down from the last row (-1). */
INLINE struct end_rows find_end_rows(const struct piece *piece, int direction) {
    const struct ccdx_line *line = piece->line;
    const bool at_line_end =
        direction > 0 ? piece->begin == 0 : piece->begin + piece->rows == line->points;
    const bool wall = at_line_end && !line->periodic;
    const real *const row = piece->u + (direction > 0 ? 0 : (piece->rows - 1) * piece->stride);
    const ptrdiff_t inwards = direction * piece->stride, step = wall ? inwards : -inwards;
    const ptrdiff_t wrap = at_line_end && !wall && !piece->has_halo ? line->points * inwards : 0;
    return (struct end_rows){wall ? CCDX_WALL : CCDX_OPEN_END, row, row + (step + wrap), step};
}

INLINE void start_sweep(struct front *front, const struct piece *piece, struct end_rows rows,
                        int streams) {
    UNROLLED (s, streams) {
        front->modes[s][0] = front->modes[s][1] = splat(0);
        front->last[s] = load(rows.first + s * piece->stream_stride);
    }
    add_taps(front, piece, rows.end, rows.taps, rows.step, streams);
}

#endif
