/* u' and u'' of lines in a caller's arrays. The sweep up keeps its modes, and the way down is the
 * back substitution y[i-1] = up[i] + decay y[i], for y = (decay up - down) / (1 - decay^2). It
 * needs no second look at u, since
 *
 *     up - down = (1 - decay) (y[i-1] + y[i])   and   up + down = (1 + decay) (y[i-1] - y[i]). */
#ifndef CCDX_SUBSTITUTION_H
#define CCDX_SUBSTITUTION_H

#include "kernels/sweep.h"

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
        c.half[0][m] = splat(table->of_first[m] * (1 - decay));
        c.half[1][m] = splat(table->of_second[m] * (1 + decay));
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

INLINE void eliminate(union state *state, const struct coefficients *c, const struct piece *piece,
                      ptrdiff_t first, ptrdiff_t rows, pairs *kept, struct lookahead next) {
    struct front front;
    copy_front(&front, &state->up, STREAMS);
#pragma GCC unroll 4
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
    struct ccdx_addition addition;
    ptrdiff_t repeated; /* the first lines, which the group before has too */
};

/* Those of a stream's lanes that no group or stream before it has. */
INLINE lane_mask fresh_lanes(const struct sink *sink, int s) {
    const ptrdiff_t first =
        ccdx_max(sink->repeated, (ptrdiff_t)s * LANES) - s * sink->stream_stride;
    return (lane_mask)(lane_numbers() >= splat((real)first));
}

/* The last two kinds have both outputs and no metric. */
enum sink_kind { GENERAL, ADDING, PLAIN, PAST_CACHE };

INLINE void substitute_into(union state *state, const struct coefficients *c, ptrdiff_t rows,
                            pairs *kept, struct sink sink, enum sink_kind kind) {
    struct substitution down;
    copy_substitution(&down, &state->down);
#pragma GCC unroll 4
    for (ptrdiff_t i = rows - 1; i >= 0; --i) {
        vec results[STREAMS][2];
        UNROLLED (s, STREAMS) {
            vec *const result = results[s];
            substitute_row(&down, c, s, kept[i][s], result);
            if (kind < PLAIN && sink.metric) {
                const real *metric = sink.metric + 3 * i;
                result[0] *= metric[0];
                result[1] = multiply_add(splat(metric[2]), result[0], metric[1] * result[1]);
            }
            UNROLLED (d, 2) {
                if (kind == PAST_CACHE || (kind < PLAIN && !sink.to[d]))
                    continue;
                real *const to = sink.to[d] + i * sink.stride + s * sink.stream_stride;
                if (kind == ADDING)
                    result[d] =
                        choose(fresh_lanes(&sink, s),
                               load(to) + (real)sink.addition.multiple * result[d], load(to));
                store(to, result[d]);
            }
        }
        UNROLLED (d, 2)
            UNROLLED (s, STREAMS)
                if (kind == PAST_CACHE)
                    store_past_cache(sink.to[d] + i * sink.stride + (ptrdiff_t)s * LANES,
                                     results[s][d]);
        UNROLLED (k, 2)
            if (k == 0 || kind != PAST_CACHE)
                prefetch(sink.next[k].at, i * sink.next[k].stride, WIDTH);
    }
    copy_substitution(&state->down, &down);
}

INLINE void substitute(union state *state, const struct coefficients *c, ptrdiff_t rows,
                       pairs *kept, struct sink sink) {
    if (sink.addition.on)
        substitute_into(state, c, rows, kept, sink, ADDING);
    else if (sink.to[0] && sink.to[1] && !sink.metric)
        substitute_into(state, c, rows, kept, sink, PLAIN);
    else
        substitute_into(state, c, rows, kept, sink, GENERAL);
}

INLINE const real *metric_at(const struct ccdx_lines_job *job, ptrdiff_t row) {
    return job->line->metric ? (const real *)job->line->metric + 3 * (job->begin + row) : NULL;
}

#endif
