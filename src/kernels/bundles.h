/* Derivatives of lines with any strides, which are packed into lanes. */
#ifndef CCDX_BUNDLES_H
#define CCDX_BUNDLES_H

#include "kernels/packing.h"
#include "kernels/substitution.h"
#include "kernels/thomas.h"

INLINE struct lookahead next_bundles(const void *first, struct ccdx_strides strides,
                                     const void *in_use) {
    return first && strides.ahead && strides.row == 1
               ? (struct lookahead){address_of(first, strides.ahead), WIDTH}
               : idle(in_use);
}

/* Packs a piece with the rows that its open ends reach for. */
static void pack_piece(const struct ccdx_lines_job *job, const real *from, vec *to) {
    const ptrdiff_t points = job->line->points;
    const ptrdiff_t halo = job->rows == points ? 0 : CCDX_REACH;
    const ptrdiff_t before = job->begin > 0 ? halo : 0;
    const ptrdiff_t after = job->begin + job->rows < points ? halo : 0;
    pack((struct lanes){to - before * PAIRS, PAIRS, before + job->rows + after, job->lines},
         from - before * job->in.row, job->in);
    if (job->line->periodic && before < halo)
        pack((struct lanes){to - halo * PAIRS, PAIRS, halo, job->lines},
             from + (points - halo) * job->in.row, job->in);
    if (job->line->periodic && after < halo)
        pack((struct lanes){to + job->rows * PAIRS, PAIRS, halo, job->lines},
             from - job->begin * job->in.row, job->in);
}

/* For full bundles of contiguous lines: square tiles go from registers to both outputs. */
INLINE void substitute_tiles(union state *state, const struct coefficients *c,
                             const struct ccdx_lines_job *job, ptrdiff_t rows, pairs *kept,
                             const struct lookahead next[2]) {
    real *const outputs[STREAMS][2] = {{job->du[0], job->d2u[0]}, {job->du[1], job->d2u[1]}};
    const ptrdiff_t to_next_line = job->out.lane;
    struct substitution down;
    copy_substitution(&down, &state->down);
    UNROLLED (s, STREAMS) /* one at a time, or lines 2^k apart would overfill their cache set */
        for (ptrdiff_t i = rows - LANES; i >= 0; i -= LANES) {
            vec tiles[2][LANES];
            UNROLLED (r, LANES) {
                vec result[2];
                substitute_row(&down, c, s, kept[i + LANES - 1 - r][s], result);
                UNROLLED (d, 2)
                    tiles[d][LANES - 1 - r] = result[d];
            }
            UNROLLED (d, 2) {
                transpose(tiles[d]);
                UNROLLED (l, LANES)
                    store(outputs[s][d] + i + l * to_next_line, tiles[d][l]);
            }
            if (next[s].stride)
                prefetch(next[s].at, (rows - LANES - i) * WIDTH, LANES * WIDTH);
        }
}

/* The results of some rows take the place of their modes. */
INLINE void substitute_in_place(union state *state, const struct coefficients *c, ptrdiff_t rows,
                                pairs *kept, struct lookahead next) {
    const struct sink sink = {{(real *)&kept[0][0][0], (real *)&kept[0][0][1]},
                              2L * WIDTH,
                              2L * LANES,
                              .next = {next, idle(kept)}};
    substitute_into(state, c, rows, kept, sink, PLAIN);
}

static void substitute_line_ends(union state *state, const struct coefficients *c,
                                 const struct ccdx_lines_job *job, struct ccdx_span rows,
                                 pairs *kept) {
    substitute_in_place(state, c, rows.end - rows.begin, kept + rows.begin, idle(kept));
    UNROLLED (k, PAIRS)
        for (ptrdiff_t l = 0; l < LANES; ++l) {
            real *const to = (real *)(k % 2 ? job->d2u : job->du)[k / 2] + l * job->out.lane;
            const real *const from = (const real *)&kept[0][k / 2][k % 2] + l;
            for (ptrdiff_t i = rows.begin; i < rows.end; ++i)
                to[i] = from[i * 2 * WIDTH];
        }
}

/* The same bundles, two tiles at a time, from the start of a cache line. */
INLINE void substitute_tiles_past_cache(union state *state, const struct coefficients *c,
                                        const struct ccdx_lines_job *job, pairs *kept,
                                        struct lookahead next) {
    real *const outputs[STREAMS][2] = {{job->du[0], job->d2u[0]}, {job->du[1], job->d2u[1]}};
    const ptrdiff_t to_next_line = job->out.lane, lead = job->lead;
    const ptrdiff_t end = job->rows - (job->rows - lead) % WIDTH;
    substitute_line_ends(state, c, job, (struct ccdx_span){end, job->rows}, kept);
    for (ptrdiff_t i = end - WIDTH; i >= lead; i -= WIDTH) {
        substitute_in_place(state, c, WIDTH, kept + i, next);
        next.at += (uintptr_t)(WIDTH * next.stride) * sizeof(real);
        UNROLLED (k, PAIRS) {
            vec tiles[2][LANES];
            UNROLLED (half, 2) {
                UNROLLED (r, LANES)
                    tiles[half][r] = kept[i + (ptrdiff_t)half * LANES + r][k / 2][k % 2];
                transpose(tiles[half]);
            }
            UNROLLED (l, LANES)
                UNROLLED (half, 2)
                    store_past_cache(outputs[k / 2][k % 2] + i + l * to_next_line +
                                         (ptrdiff_t)half * LANES,
                                     tiles[half][l]);
        }
    }
    substitute_line_ends(state, c, job, (struct ccdx_span){0, lead}, kept);
}

/* The cache lines that neighbouring lines share. */
INLINE void prefetch_line_ends(const struct ccdx_lines_job *job) {
    UNROLLED (s, STREAMS)
        for (ptrdiff_t l = 0; l <= LANES; ++l) {
            prefetch(address_of(job->du[s], l * job->out.lane), 0, 1);
            prefetch(address_of(job->d2u[s], l * job->out.lane), 0, 1);
        }
}

static void differentiate_uneven(const struct ccdx_lines_job *job, vec *scratch) {
    const struct table table = {job->line->table, false, CCDX_HEAD_SIZE, CCDX_ROW_SIZE};
    for (int s = 0; s < job->bundles; ++s) {
        vec walls[2][2] = {{splat(0), splat(0)}, {splat(0), splat(0)}};
        pack((struct lanes){scratch, 2, job->rows, job->lines}, job->u[s], job->in);
        solve_between_walls(table, (struct system){scratch, scratch, 2, 2, job->rows}, walls, 0);
        void *const outputs[] = {job->du[s], job->d2u[s]};
        for (int d = 0; d < 2; ++d)
            if (outputs[d])
                deliver(outputs[d], (struct lanes){scratch + d, 2, job->rows, job->lines}, job, s);
    }
}

/* One scratch array holds in turn the packed lines, their modes and their derivatives. The next
 * job's part of each array is prefetched on the way. */
static void differentiate_bundles(const struct ccdx_lines_job *job, void *scratch) {
    if (job->line->table) {
        differentiate_uneven(job, scratch);
        return;
    }
    const struct coefficients c = coefficients_of(job->line);
    pairs *const kept = (pairs *)scratch + CCDX_REACH;
    for (int s = 0; s < job->bundles; ++s)
        pack_piece(job, job->u[s], kept[0][s]);
    const struct piece piece = {.line = job->line,
                                .begin = job->begin,
                                .rows = job->rows,
                                .u = (real *)kept,
                                .stride = 2L * WIDTH,
                                /* A stream without a bundle idles on the first one's slots. */
                                .stream_stride = job->bundles > 1 ? 2L * LANES : 0,
                                .has_halo = job->rows < job->line->points};
    union state state;
    struct front down;
    start_sweep(&down, &piece, find_end_rows(&piece, 1), STREAMS);
    copy_front(&state.up, &down, STREAMS);
    start_sweep(&down, &piece, find_end_rows(&piece, -1), STREAMS);
    const bool in_tiles = job->bundles == STREAMS && job->lines == LANES && job->out.row == 1 &&
                          job->du[0] && job->d2u[0] && !job->line->metric && !job->addition.on;
    const bool past_cache = CAN_STORE_PAST_CACHE && in_tiles && job->past_cache;
    const struct lookahead next_input = next_bundles(job->u[0], job->in, kept);
    if (past_cache && job->lead > 0)
        prefetch_line_ends(job);
    eliminate(&state, &c, &piece, 0, job->rows, kept, past_cache ? idle(kept) : next_input);
    start_substitution(&state, &c, &down);
    if (past_cache) {
        substitute_tiles_past_cache(&state, &c, job, kept, next_input);
        return;
    }

    void *const *const outputs[2] = {job->du, job->d2u};
    const struct lookahead next[] = {next_bundles(job->du[0], job->out, kept),
                                     next_bundles(job->d2u[0], job->out, kept)};
    const ptrdiff_t tiled = in_tiles ? job->rows / LANES * LANES : 0, rest = job->rows - tiled;
    if (rest > 0) {
        const struct sink sink = {.to = {(real *)&kept[tiled][0][0], (real *)&kept[tiled][0][1]},
                                  .stride = piece.stride,
                                  .stream_stride = 2L * LANES,
                                  .metric = metric_at(job, tiled),
                                  .next = {next[0], next[1]}};
        substitute(&state, &c, rest, kept + tiled, sink);
        for (int d = 0; d < 2; ++d)
            for (int s = 0; s < job->bundles && outputs[d][0]; ++s)
                deliver((real *)outputs[d][s] + tiled,
                        (struct lanes){&kept[tiled][s][d], PAIRS, rest, job->lines}, job, s);
    }
    if (tiled > 0)
        substitute_tiles(&state, &c, job, tiled, kept, next);
}

#endif
