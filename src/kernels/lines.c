/* u' and u'' of lines in a caller's arrays. Where neighbouring lines are neighbours in memory the
 * sweep works on the arrays themselves. Otherwise lines are packed into lanes on the way in and
 * unpacked on the way out, by register transposes if they are contiguous. */
#include "kernels/sweep.h"

enum { PACKED_ROW = CCDX_STREAMS * LANES, TILE_ROW = 2 * PACKED_ROW };

/* Rows of contiguous lines, run forwards or backwards, that fill a square tile. */
static bool transposable(struct ccdx_strides strides, ptrdiff_t rows) {
    return ccdx_abs(strides.row) == 1 && rows >= LANES;
}

/* Turns a backward run of rows into a forward one. */
#define FACE_FORWARD(array, lanes, lanes_stride)                                                   \
    if (strides.row < 0) {                                                                         \
        (array) -= rows - 1;                                                                       \
        (lanes) += (rows - 1) * (lanes_stride);                                                    \
        (lanes_stride) = -(lanes_stride);                                                          \
    }

INLINE void pack_tiles(real *to, const real *from, struct ccdx_strides strides, ptrdiff_t rows,
                       int lanes) {
    ptrdiff_t to_stride = PACKED_ROW;
    FACE_FORWARD(from, to, to_stride)
    for (ptrdiff_t next = 0; next < rows; next += LANES) {
        const ptrdiff_t i = ccdx_min(next, rows - LANES); /* the last tile overlaps */
        vec tile[LANES];
        const real *line = from + i;
        UNROLLED (l, LANES) {
            if (strides.ahead)
                prefetch(line, strides.ahead);
            tile[l] = load(line);
            line += l + 1 < lanes ? strides.lane : 0;
        }
        transpose(tile);
        UNROLLED (r, LANES)
            store(to + (i + r) * to_stride, tile[r]);
    }
}

INLINE void unpack_tiles(real *to, const real *from, struct ccdx_strides strides, ptrdiff_t rows,
                         int lanes) {
    ptrdiff_t from_stride = TILE_ROW;
    FACE_FORWARD(to, from, from_stride)
    for (ptrdiff_t next = 0; next < rows; next += LANES) {
        const ptrdiff_t i = ccdx_min(next, rows - LANES);
        vec tile[LANES];
        UNROLLED (r, LANES)
            tile[r] = load(from + (i + r) * from_stride);
        transpose(tile);
        real *line = to + i;
        UNROLLED (l, LANES)
            if (l < lanes) {
                if (strides.ahead)
                    prefetch(line, strides.ahead);
                store(line, tile[l]);
                line += l + 1 < lanes ? strides.lane : 0;
            }
    }
}

static void pack(real *to, const real *from, struct ccdx_strides strides, ptrdiff_t rows,
                 int lanes) {
    if (lanes == LANES && transposable(strides, rows))
        pack_tiles(to, from, strides, rows, LANES);
    else if (lanes > 1 && transposable(strides, rows))
        pack_tiles(to, from, strides, rows, lanes);
    else
        for (ptrdiff_t i = 0; i < rows; ++i, to += PACKED_ROW) {
            const real *row = from + i * strides.row;
            store(to, lanes == LANES && strides.lane == 1 ? load(row) : splat(*row));
            if (lanes < LANES || strides.lane != 1)
                for (int l = 1; l < lanes; ++l)
                    to[l] = row[l * strides.lane];
        }
}

static void unpack(real *to, const real *from, struct ccdx_strides strides, ptrdiff_t rows,
                   int lanes) {
    if (lanes == LANES && transposable(strides, rows))
        unpack_tiles(to, from, strides, rows, LANES);
    else if (lanes > 1 && transposable(strides, rows))
        unpack_tiles(to, from, strides, rows, lanes);
    else
        for (ptrdiff_t i = 0; i < rows; ++i)
            for (int l = 0; l < lanes; ++l)
                to[i * strides.row + l * strides.lane] = from[i * TILE_ROW + l];
}

/* Packs a piece with the rows that its open ends reach for. Returns where its row 0 went. */
static const real *pack_piece(const struct ccdx_lines_job *job, int bundle, real *packed) {
    const ptrdiff_t points = job->line->points;
    const ptrdiff_t halo = job->rows == points ? 0 : CCDX_REACH;
    real *const to = packed + halo * PACKED_ROW + (ptrdiff_t)bundle * LANES;
    const real *const from = job->u[bundle];

    const ptrdiff_t before = job->begin > 0 ? halo : 0;
    const ptrdiff_t after = job->begin + job->rows < points ? halo : 0;
    pack(to - before * PACKED_ROW, from - before * job->in.row, job->in, before + job->rows + after,
         job->lanes);
    if (job->line->periodic && before < halo)
        pack(to - halo * PACKED_ROW, from + (points - halo) * job->in.row, job->in, halo,
             job->lanes);
    if (job->line->periodic && after < halo)
        pack(to + job->rows * PACKED_ROW, from - job->begin * job->in.row, job->in, halo,
             job->lanes);
    return to;
}

/* Where a chunk's results go: to[stream][derivative] + row * stride[derivative]. */
struct sink {
    real *to[CCDX_STREAMS][2];
    ptrdiff_t stride[2], ahead[2];
};

INLINE void substitute_chunk(struct sweep *sweep, const struct sink *sink, bool prefetching) {
    const real(*stretched)[4] = (const real(*)[4])sweep->line->stretched_output;
    const real(*output)[4] = stretched ? stretched : sweep->table->output;
    const ptrdiff_t settled = stretched ? PTRDIFF_MAX : sweep->settled;
    for (ptrdiff_t i = sweep->top; i >= sweep->bottom; --i) {
        sweep_substitute(sweep, i, CCDX_STREAMS);
        const real *matrix = output[sweep->begin + ccdx_min(i, settled)];
        UNROLLED (d, 2) {
            const ptrdiff_t at = (i - sweep->bottom) * sink->stride[d];
            const vec first = splat(*matrix++), second = splat(*matrix++);
            UNROLLED (s, CCDX_STREAMS) {
                if (prefetching)
                    prefetch(sink->to[s][d], at + sink->ahead[d]);
                store(sink->to[s][d] + at,
                      multiply_add(second, sweep->w.at[s][1], first * sweep->w.at[s][0]));
            }
        }
    }
}

static void differentiate(const struct ccdx_lines_job *job, const struct ccdx_scratch *scratch) {
    const bool full = job->lanes == LANES;
    const bool read_directly = full && job->in.lane == 1 && job->rows == job->line->points;
    const bool write_directly = full && job->out.lane == 1;
    void *const *const outputs[2] = {job->du, job->d2u};

    /* Streams without a bundle of their own repeat the first. */
    struct sweep sweep = {.line = job->line,
                          .begin = job->begin,
                          .rows = job->rows,
                          .stride = read_directly ? job->in.row : PACKED_ROW,
                          .ahead = read_directly ? job->in.ahead : 0,
                          .scratch = scratch};
    UNROLLED (s, CCDX_STREAMS)
        sweep.u[s] = s > 0 && s >= job->bundles ? sweep.u[0]
                     : read_directly            ? job->u[s]
                                                : pack_piece(job, s, scratch->packed);

    sweep_start(&sweep, CCDX_STREAMS);
    while (sweep_next_chunk(&sweep, CCDX_STREAMS)) {
        const ptrdiff_t first = sweep.bottom * job->out.row;
        struct sink sink;
        UNROLLED (d, 2) {
            const bool direct = write_directly && outputs[d][0];
            sink.stride[d] = direct ? job->out.row : outputs[d][0] ? TILE_ROW : 0;
            sink.ahead[d] = direct ? job->out.ahead : 0;
            UNROLLED (s, CCDX_STREAMS)
                sink.to[s][d] = direct ? (real *)outputs[d][s < job->bundles ? s : 0] + first
                                       : (real *)scratch->tile + (ptrdiff_t)(2 * s + d) * LANES;
        }
        if (write_directly && job->out.ahead)
            substitute_chunk(&sweep, &sink, true);
        else
            substitute_chunk(&sweep, &sink, false);

        for (int d = 0; d < 2 && !write_directly; ++d)
            for (int s = 0; s < job->bundles && outputs[d][0]; ++s)
                unpack((real *)outputs[d][s] + first,
                       (real *)scratch->tile + (ptrdiff_t)(2 * s + d) * LANES, job->out,
                       sweep.top - sweep.bottom + 1, job->lanes);
    }
}

const struct ccdx_lines_kernel KERNEL_NAME(ccdx_lines) = {LANES, differentiate};
