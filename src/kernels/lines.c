/* u' and u'' of lines in a caller's arrays. The sweep up keeps its modes, and the way down is the
 * back substitution y[i-1] = up[i] + decay y[i], for y = (decay up - down) / (1 - decay^2). It
 * needs no second look at u, since
 *
 *     up - down = (1 - decay) (y[i-1] + y[i])   and   up + down = (1 + decay) (y[i-1] - y[i]). */
#include "kernels/packing.h"
#include "kernels/sweep.h"
#include "kernels/thomas.h"

enum { STREAMS = CCDX_STREAMS, WIDTH = STREAMS * LANES, PAIRS = 2 * STREAMS };

typedef vec pairs[STREAMS][2];

struct substitution {
    pairs y;
    pairs halves; /* a derivative is the sum or the difference of two rows' halves */
};

/* Of one group of WIDTH lines, between blocks of rows. */
union state {
    struct front up;
    struct substitution down;
};

INLINE void copy_substitution(struct substitution *to, const struct substitution *from) {
    UNROLLED (s, STREAMS)
        UNROLLED (k, 2) {
            to->y[s][k] = from->y[s][k];
            to->halves[s][k] = from->halves[s][k];
        }
}

struct coefficients {
    vec decay[2], half[2][2], y_scale[2];
};

INLINE struct coefficients coefficients_of(const struct ccdx_line *line) {
    const factors *table = factors_of(line);
    struct coefficients c;
    UNROLLED (m, 2) {
        const real decay = table->decay[m];
        c.decay[m] = splat(decay);
        c.half[0][m] = splat(table->slope[m] * (1 - decay));
        c.half[1][m] = splat(table->curvature[m] * (1 + decay));
        c.y_scale[m] = splat(decay / (1 - decay * decay));
    }
    return c;
}

INLINE vec half_of(const struct coefficients *c, int derivative, const vec y[2]) {
    return multiply_add(c->half[derivative][0], y[0], c->half[derivative][1] * y[1]);
}

/* Memory that later work will need. Each row of a loop prefetches WIDTH elements of it. */
struct lookahead {
    uintptr_t at;
    ptrdiff_t stride;
};

/* With nothing to fetch, a loop stays on memory that is in use. A prefetch of a page that was never
 * touched costs a walk of the page tables every time. */
INLINE struct lookahead idle(const void *in_use) {
    return (struct lookahead){(uintptr_t)in_use, 0};
}

INLINE struct lookahead next_bundles(const void *first, struct ccdx_strides strides,
                                     const void *in_use) {
    return first && strides.ahead && strides.row == 1
               ? (struct lookahead){address_of(first, strides.ahead), WIDTH}
               : idle(in_use);
}

INLINE void start_elimination(union state *state, const struct piece *piece) {
    struct front front;
    start_sweep(&front, piece, 1, STREAMS);
    copy_front(&state->up, &front, STREAMS);
}

INLINE void eliminate(union state *state, const struct coefficients *c, const struct piece *piece,
                      ptrdiff_t first, ptrdiff_t rows, pairs *kept, struct lookahead next) {
    struct front front;
    copy_front(&front, &state->up, STREAMS);
#pragma GCC unroll 2
    for (ptrdiff_t i = 0; i < rows; ++i) {
        UNROLLED (s, STREAMS) {
            const real *u = piece->u + (first + i) * piece->stride + s * piece->stream_stride;
            advance(&front, s, load(u), c->decay);
            UNROLLED (m, 2)
                kept[i][s][m] = front.modes[s][m];
        }
        prefetch(next.at, i * next.stride, WIDTH);
    }
    copy_front(&state->up, &front, STREAMS);
}

/* `down` is the start of the sweep down. */
INLINE void start_substitution(union state *state, const struct coefficients *c,
                               const struct front *down) {
    struct substitution start;
    UNROLLED (s, STREAMS) {
        UNROLLED (m, 2)
            start.y[s][m] = c->y_scale[m] * (state->up.modes[s][m] - down->modes[s][m]);
        UNROLLED (d, 2)
            start.halves[s][d] = half_of(c, d, start.y[s]);
    }
    copy_substitution(&state->down, &start);
}

INLINE void substitute_row(struct substitution *down, const struct coefficients *c, int s,
                           const vec kept[2], vec result[2]) {
    UNROLLED (m, 2)
        down->y[s][m] = multiply_add(c->decay[m], down->y[s][m], kept[m]);
    UNROLLED (d, 2) {
        const vec half = half_of(c, d, down->y[s]);
        result[d] = d == 0 ? half + down->halves[s][d] : half - down->halves[s][d];
        down->halves[s][d] = half;
    }
}

/* A block's results go to to[derivative] + row * stride + stream * stream_stride. */
struct sink {
    real *to[2];
    ptrdiff_t stride, stream_stride;
    const real *metric; /* of the block's first row, or NULL */
    struct lookahead next[2];
};

/* A `plain` sink has both outputs and no metric. */
INLINE void substitute_into(union state *state, const struct coefficients *c, ptrdiff_t rows,
                            pairs *kept, struct sink sink, bool plain) {
    struct substitution down;
    copy_substitution(&down, &state->down);
#pragma GCC unroll 2
    for (ptrdiff_t i = rows - 1; i >= 0; --i) {
        UNROLLED (s, STREAMS) {
            vec result[2];
            substitute_row(&down, c, s, kept[i][s], result);
            if (!plain && sink.metric) {
                const real *metric = sink.metric + 3 * i;
                result[0] *= metric[0];
                result[1] = multiply_add(splat(metric[2]), result[0], metric[1] * result[1]);
            }
            UNROLLED (d, 2)
                if (plain || sink.to[d])
                    store(sink.to[d] + i * sink.stride + s * sink.stream_stride, result[d]);
        }
        UNROLLED (k, 2)
            prefetch(sink.next[k].at, i * sink.next[k].stride, WIDTH);
    }
    copy_substitution(&state->down, &down);
}

INLINE void substitute(union state *state, const struct coefficients *c, ptrdiff_t rows,
                       pairs *kept, struct sink sink) {
    if (sink.to[0] && sink.to[1] && !sink.metric)
        substitute_into(state, c, rows, kept, sink, true);
    else
        substitute_into(state, c, rows, kept, sink, false);
}

INLINE const real *metric_at(const struct ccdx_lines_job *job, ptrdiff_t row) {
    return job->line->metric ? (const real *)job->line->metric + 3 * (job->begin + row) : NULL;
}

/* The last group of a panel steps back to be full, or else repeats lines in its streams. */
INLINE struct piece group_of(const struct ccdx_lines_job *job, ptrdiff_t group, ptrdiff_t *line) {
    *line = ccdx_max(0, ccdx_min(group * WIDTH, job->lines - WIDTH));
    return (struct piece){.line = job->line,
                          .begin = job->begin,
                          .rows = job->rows,
                          .u = (const real *)job->u[0] + *line,
                          .stride = job->in.row,
                          .stream_stride = ccdx_min(LANES, job->lines - LANES)};
}

/* Blocks of rows, each taken across the whole panel, make the memory traffic a few steady streams.
 */
static void differentiate_panel(const struct ccdx_lines_job *given, void *scratch) {
    const struct ccdx_lines_job copy = *given, *const job = &copy; /* which no store can alias */
    const struct coefficients c = coefficients_of(job->line);
    const ptrdiff_t groups = ccdx_ceil_div(job->lines, WIDTH);
    const ptrdiff_t block = groups > 2 ? CCDX_BLOCK_ROWS : job->rows;
    union state *const states = scratch;
    pairs *const kept = (pairs *)(states + groups);
    ptrdiff_t line, first;
    for (first = 0; first < job->rows; first += block)
        for (ptrdiff_t g = 0, rows = ccdx_min(block, job->rows - first); g < groups; ++g) {
            const struct piece piece = group_of(job, g, &line);
            if (first == 0)
                start_elimination(&states[g], &piece);
            const struct lookahead next = {address_of(piece.u, first * job->in.row + job->in.ahead),
                                           job->in.row};
            eliminate(&states[g], &c, &piece, first, rows, kept + first * groups + g * rows, next);
        }
    while ((first -= block) >= 0)
        for (ptrdiff_t g = 0, rows = ccdx_min(block, job->rows - first); g < groups; ++g) {
            const struct piece piece = group_of(job, g, &line);
            if (first + rows == job->rows) {
                struct front down;
                start_sweep(&down, &piece, -1, STREAMS);
                start_substitution(&states[g], &c, &down);
            }
            struct sink sink = {.stride = job->out.row,
                                .stream_stride = piece.stream_stride,
                                .metric = metric_at(job, first)};
            UNROLLED (d, 2) {
                real *const output = d == 0 ? job->du[0] : job->d2u[0];
                sink.to[d] = output ? output + first * job->out.row + line : NULL;
                sink.next[d] = output ? (struct lookahead){address_of(sink.to[d], job->out.ahead),
                                                           job->out.row}
                                      : idle(states);
            }
            substitute(&states[g], &c, rows, kept + first * groups + g * rows, sink);
        }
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

static void differentiate_uneven(const struct ccdx_lines_job *job, vec *scratch) {
    const struct table table = {job->line->table, false, CCDX_HEAD_SIZE, CCDX_ROW_SIZE};
    for (int s = 0; s < job->bundles; ++s) {
        vec walls[2][2] = {{splat(0), splat(0)}, {splat(0), splat(0)}};
        pack((struct lanes){scratch, 2, job->rows, job->lines}, job->u[s], job->in);
        solve_between_walls(table, (struct system){scratch, scratch, 2, 2, job->rows}, walls, 0);
        void *const outputs[] = {job->du[s], job->d2u[s]};
        for (int d = 0; d < 2; ++d)
            if (outputs[d])
                unpack(outputs[d], (struct lanes){scratch + d, 2, job->rows, job->lines}, job->out);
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
    start_elimination(&state, &piece);
    start_sweep(&down, &piece, -1, STREAMS);
    eliminate(&state, &c, &piece, 0, job->rows, kept, next_bundles(job->u[0], job->in, kept));
    start_substitution(&state, &c, &down);

    void *const *const outputs[2] = {job->du, job->d2u};
    const struct lookahead next[] = {next_bundles(job->du[0], job->out, kept),
                                     next_bundles(job->d2u[0], job->out, kept)};
    const bool in_tiles = job->bundles == STREAMS && job->lines == LANES && job->out.row == 1 &&
                          job->du[0] && job->d2u[0] && !job->line->metric;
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
                unpack((real *)outputs[d][s] + tiled,
                       (struct lanes){&kept[tiled][s][d], PAIRS, rest, job->lines}, job->out);
    }
    if (tiled > 0)
        substitute_tiles(&state, &c, job, tiled, kept, next);
}

static size_t scratch_bytes(ptrdiff_t rows, ptrdiff_t lines) {
    const size_t group = sizeof(union state) + sizeof(pairs) * (size_t)rows;
    return group * (size_t)ccdx_ceil_div(lines, WIDTH) + 2 * sizeof(pairs) * CCDX_REACH;
}

const struct ccdx_lines_kernel KERNEL_NAME(ccdx_lines) = {
    LANES, differentiate_bundles, differentiate_panel, copy_panel, scratch_bytes};
