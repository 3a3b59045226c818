/* The 2x2 block-tridiagonal Thomas algorithm of factor.h, with one line in each SIMD lane and
 * two or three streams of vectors in flight.
 *
 * The eliminated values of a long line overflow L1, and fetching them back costs more than
 * computing them. So a first pass keeps only a checkpoint for each chunk of rows. Then, from the
 * last chunk to the first, the elimination is repeated into L1 and substituted at once:
 *
 *     struct sweep sweep = {...};
 *     sweep_start(&sweep, streams);
 *     while (sweep_next_chunk(&sweep, streams))
 *         for (i = sweep.top; i >= sweep.bottom; --i) {
 *             sweep_substitute(&sweep, i, streams);
 *             ... use sweep.w ...
 *         }
 *
 * A row of the input may be overwritten once it has been substituted. */
#ifndef CCDX_SWEEP_H
#define CCDX_SWEEP_H

#include "kernels/kernels.h"
#include "kernels/simd.h"

typedef struct BY_PRECISION(ccdx_factors_double, ccdx_factors_float) factors;

/* A two-vector in every lane of every stream. */
typedef struct {
    vec at[CCDX_STREAMS][2];
} pairs;

struct sweep {
    const struct ccdx_line *line;
    /* The piece of the line. Unless it is all of it, u must hold CCDX_REACH more rows beyond
     * each end that is not a wall. Row numbers count from `begin`. */
    ptrdiff_t begin, rows;
    const real *u[CCDX_STREAMS];
    ptrdiff_t stride;
    ptrdiff_t ahead; /* prefetch the input this far on, unless 0 */
    const struct ccdx_scratch *scratch;

    /* Set by the functions below. */
    ptrdiff_t chunks_left, bottom, top;
    ptrdiff_t settled; /* counted from `begin` */
    const factors *table;
    const pairs *z;
    pairs w;
};

/* result = addend + matrix x, where result may be x */
INLINE void add_product(vec result[2], vec addend0, vec addend1, const real matrix[4],
                        const vec x[2]) {
    const vec x0 = x[0], x1 = x[1];
    result[0] = multiply_add(splat(matrix[1]), x1, multiply_add(splat(matrix[0]), x0, addend0));
    result[1] = multiply_add(splat(matrix[3]), x1, multiply_add(splat(matrix[2]), x0, addend1));
}

INLINE void copy_pairs(pairs *to, const pairs *from, int streams) {
    UNROLLED (s, streams) {
        to->at[s][0] = from->at[s][0];
        to->at[s][1] = from->at[s][1];
    }
}

INLINE ptrdiff_t table_row(const struct sweep *sweep, ptrdiff_t row) {
    return sweep->begin + ccdx_min(row, sweep->settled);
}

/* The weighted differences of one end. They wrap around if the piece is the whole line. */
INLINE void sum_end(const struct sweep *sweep, enum ccdx_end end, ptrdiff_t row, pairs *sum,
                    int streams) {
    const struct ccdx_line *line = sweep->line;
    const ptrdiff_t period = sweep->rows == line->points ? line->points : PTRDIFF_MAX;
    row += line->taps[end].first;
    if (row < 0 && period == line->points)
        row += period;

    vec here[CCDX_STREAMS];
    UNROLLED (s, streams) {
        here[s] = load(sweep->u[s] + row * sweep->stride);
        sum->at[s][0] = sum->at[s][1] = splat(0);
    }
    const real(*weight)[2] = sweep->table->weights[end];
    for (ptrdiff_t taps = line->taps[end].count; taps > 0; --taps, ++weight) {
        row = row + 1 == period ? 0 : row + 1;
        UNROLLED (s, streams) {
            const vec next = load(sweep->u[s] + row * sweep->stride), difference = next - here[s];
            here[s] = next;
            UNROLLED (r, 2)
                sum->at[s][r] = multiply_add(splat((*weight)[r]), difference, sum->at[s][r]);
        }
    }
}

/* Carries z from row `first - 1` to row `end - 1`, and keeps every row's if `keep` is not NULL. */
INLINE void eliminate(const struct sweep *sweep, ptrdiff_t first, ptrdiff_t end, pairs *z,
                      pairs *keep, ptrdiff_t ahead, int streams) {
    ptrdiff_t at = first * sweep->stride;
    vec here[CCDX_STREAMS], behind[CCDX_STREAMS];
    UNROLLED (s, streams) {
        here[s] = load(sweep->u[s] + at);
        behind[s] = here[s] - load(sweep->u[s] + at - sweep->stride);
    }
#pragma GCC unroll 2
    for (ptrdiff_t i = first; i < end; ++i) {
        const real *forward = sweep->table->forward[table_row(sweep, i)];
        at += sweep->stride;
        UNROLLED (s, streams) {
            if (ahead)
                prefetch(sweep->u[s], at + ahead);
            const vec next = load(sweep->u[s] + at), difference = next - here[s];
            add_product(z->at[s], difference, behind[s], forward, z->at[s]);
            here[s] = next;
            behind[s] = difference;
        }
        if (keep)
            copy_pairs(keep++, z, streams);
    }
}

INLINE void sweep_start(struct sweep *sweep, int streams) {
    const struct ccdx_line *line = sweep->line;
    const ptrdiff_t chunk = sweep->scratch->chunk;
    sweep->table = &line->BY_PRECISION(in_double, in_float);
    sweep->settled = line->settled - sweep->begin;
    sweep->z = sweep->scratch->eliminated;
    sweep->chunks_left = 1;
    sweep->bottom = sweep->rows;

    pairs z, *const checkpoints = sweep->scratch->checkpoints;
    const bool wall = sweep->begin == 0 && !line->periodic;
    sum_end(sweep, wall ? CCDX_WALL_HEAD : CCDX_OPEN_HEAD, 0, &z, streams);
    copy_pairs(checkpoints, &z, streams);
    for (ptrdiff_t first = 1, end = chunk; end + chunk / 2 < sweep->rows; end += chunk) {
        eliminate(sweep, first, end, &z, NULL, sweep->ahead, streams);
        copy_pairs(&checkpoints[sweep->chunks_left++], &z, streams);
        first = end;
    }
    UNROLLED (s, streams)
        sweep->w.at[s][0] = sweep->w.at[s][1] = splat(0);
}

INLINE bool sweep_next_chunk(struct sweep *sweep, int streams) {
    if (sweep->chunks_left == 0)
        return false;
    const ptrdiff_t index = --sweep->chunks_left;
    sweep->top = sweep->bottom - 1;
    sweep->bottom = index * sweep->scratch->chunk;
    const bool last = sweep->top == sweep->rows - 1;

    const pairs *const checkpoints = sweep->scratch->checkpoints;
    pairs z, *const kept = sweep->scratch->eliminated;
    copy_pairs(&z, &checkpoints[index], streams);
    copy_pairs(kept, &z, streams); /* the first chunk's checkpoint is its own row 0 */
    const ptrdiff_t first = ccdx_max(sweep->bottom, 1);
    eliminate(sweep, first, sweep->top, &z, kept + (first - sweep->bottom), last ? sweep->ahead : 0,
              streams);

    /* The top row would need the input above it, which may be gone by now. */
    pairs *const top = kept + (sweep->top - sweep->bottom);
    if (last) {
        const struct ccdx_line *line = sweep->line;
        const bool wall = sweep->begin + sweep->rows == line->points && !line->periodic;
        const enum ccdx_end end = wall ? CCDX_WALL_TAIL : CCDX_OPEN_TAIL;
        pairs sum;
        sum_end(sweep, end, sweep->top, &sum, streams);
        UNROLLED (s, streams)
            add_product(top->at[s], sum.at[s][0], sum.at[s][1], sweep->table->coupling[end],
                        z.at[s]);
    } else {
        copy_pairs(top, &checkpoints[index + 1], streams);
    }
    return true;
}

INLINE void sweep_substitute(struct sweep *sweep, ptrdiff_t row, int streams) {
    const real *backward = sweep->table->backward[table_row(sweep, row)];
    const pairs *z = &sweep->z[row - sweep->bottom];
    UNROLLED (s, streams)
        add_product(sweep->w.at[s], z->at[s][0], z->at[s][1], backward, sweep->w.at[s]);
}

#endif
