/* Copies lines with any strides into the lanes of vectors, and back. Contiguous lines, run forwards
 * or backwards, go through register transposes. */
#ifndef CCDX_PACKING_H
#define CCDX_PACKING_H

#include "kernels/kernels.h"
#include "kernels/simd.h"

/* Row i of the lanes is at vectors[i * stride]. */
struct lanes {
    vec *vectors;
    ptrdiff_t stride, rows, lines;
};

INLINE bool transposable(struct lanes lanes, struct ccdx_strides strides) {
    return ccdx_abs(strides.row) == 1 && lanes.rows >= LANES && lanes.lines > 1;
}

/* Turns a backward run of rows into a forward one, and returns where that starts. */
INLINE ptrdiff_t face_forward(struct lanes *lanes, struct ccdx_strides strides) {
    if (strides.row > 0)
        return 0;
    lanes->vectors += (lanes->rows - 1) * lanes->stride;
    lanes->stride = -lanes->stride;
    return 1 - lanes->rows;
}

/* The last tile overlaps the one before. Spare lanes repeat the last line. */
INLINE void pack_tiles(struct lanes to, const real *from, struct ccdx_strides strides,
                       ptrdiff_t lines) {
    from += face_forward(&to, strides);
    for (ptrdiff_t next = 0; next < to.rows; next += LANES) {
        const ptrdiff_t i = ccdx_min(next, to.rows - LANES);
        vec tile[LANES];
        UNROLLED (l, LANES)
            tile[l] = load(from + i + ccdx_min(l, lines - 1) * strides.lane);
        transpose(tile);
        UNROLLED (r, LANES)
            to.vectors[(i + r) * to.stride] = tile[r];
    }
}

INLINE void unpack_tiles(real *to, struct lanes from, struct ccdx_strides strides,
                         ptrdiff_t lines) {
    to += face_forward(&from, strides);
    for (ptrdiff_t next = 0; next < from.rows; next += LANES) {
        const ptrdiff_t i = ccdx_min(next, from.rows - LANES);
        vec tile[LANES];
        UNROLLED (r, LANES)
            tile[r] = from.vectors[(i + r) * from.stride];
        transpose(tile);
        UNROLLED (l, LANES)
            if (l < lines)
                store(to + i + l * strides.lane, tile[l]);
    }
}

/* For strided lines. Row by row, the lanes take turns to prefetch a part of the next bundle. */
INLINE void prefetch_along(const real *lines, ptrdiff_t row, struct ccdx_strides strides) {
    const ptrdiff_t lane = (ptrdiff_t)((size_t)row % LANES), stride = ccdx_abs(strides.row);
    const uintptr_t next =
        address_of(lines, strides.ahead + lane * strides.lane + (row - lane) * strides.row);
    for (ptrdiff_t k = 0; strides.ahead && stride > 1 && k < stride; ++k)
        prefetch(next, k * (strides.row < 0 ? -LANES : LANES), LANES);
}

static void pack(struct lanes to, const real *from, struct ccdx_strides strides) {
    const bool full = to.lines == LANES;
    if (transposable(to, strides) && full)
        pack_tiles(to, from, strides, LANES);
    else if (transposable(to, strides))
        pack_tiles(to, from, strides, to.lines);
    else
        for (ptrdiff_t i = 0; i < to.rows; ++i) {
            const real *row = from + i * strides.row;
            vec *const vector = &to.vectors[i * to.stride];
            prefetch_along(from, i, strides);
            if (full && ccdx_abs(strides.lane) == 1) {
                *vector = strides.lane == 1 ? load(row) : reverse(load(row - (LANES - 1)));
            } else if (full) {
                UNROLLED (l, LANES)
                    ((real *)vector)[l] = row[l * strides.lane];
            } else {
                *vector = splat(*row);
                for (ptrdiff_t l = 1; l < to.lines; ++l)
                    ((real *)vector)[l] = row[l * strides.lane];
            }
        }
}

static void unpack(real *to, struct lanes from, struct ccdx_strides strides) {
    const bool full = from.lines == LANES;
    if (transposable(from, strides) && full)
        unpack_tiles(to, from, strides, LANES);
    else if (transposable(from, strides))
        unpack_tiles(to, from, strides, from.lines);
    else
        for (ptrdiff_t i = 0; i < from.rows; ++i) {
            real *const row = to + i * strides.row;
            const real *const vector = (const real *)&from.vectors[i * from.stride];
            prefetch_along(to, i, strides);
            if (full && strides.lane == 1) {
                store(row, load(vector));
            } else if (full) {
                UNROLLED (l, LANES)
                    row[l * strides.lane] = vector[l];
            } else {
                for (ptrdiff_t l = 0; l < from.lines; ++l)
                    row[l * strides.lane] = vector[l];
            }
        }
}

/* The same, but adds a multiple, and only to the lines from `first` on. So no tile may overlap. */
static void add_unpacked(real *to, struct lanes from, struct ccdx_strides strides, real multiple,
                         ptrdiff_t first) {
    ptrdiff_t i = 0;
    if (transposable(from, strides)) {
        to += face_forward(&from, strides);
        strides.row = 1;
        for (; i + LANES <= from.rows; i += LANES) {
            vec tile[LANES];
            UNROLLED (r, LANES)
                tile[r] = multiple * from.vectors[(i + r) * from.stride];
            transpose(tile);
            UNROLLED (l, LANES)
                if (l >= first && l < from.lines)
                    store(to + i + l * strides.lane, load(to + i + l * strides.lane) + tile[l]);
        }
    }
    for (; i < from.rows; ++i) {
        const vec addends = multiple * from.vectors[i * from.stride];
        prefetch_along(to, i, strides);
        for (ptrdiff_t l = first; l < from.lines; ++l)
            to[i * strides.row + l * strides.lane] += addends[l];
    }
}

/* Of one bundle of a job. */
INLINE void deliver(real *to, struct lanes from, const struct ccdx_lines_job *job, int bundle) {
    if (job->addition.on)
        add_unpacked(to, from, job->out, (real)job->addition.multiple, job->repeated[bundle]);
    else
        unpack(to, from, job->out);
}

/* Each side prefetches the row that is `ahead`. */
static void copy_panel(void *to, struct ccdx_strides to_strides, const void *from,
                       struct ccdx_strides from_strides, ptrdiff_t rows, ptrdiff_t lines,
                       struct ccdx_addition addition) {
    enum { RUN = 32 / sizeof(real) }; /* half a cache line, which a stride of two makes whole */
    for (ptrdiff_t i = 0; i < rows; ++i) {
        real *into = (real *)to + i * to_strides.row;
        const real *next = (const real *)from + i * from_strides.row;
        ptrdiff_t left = lines;
        for (; left >= RUN && !addition.on; left -= RUN) {
            prefetch(address_of(next, from_strides.ahead), 0, 1);
            prefetch(address_of(into, to_strides.ahead), 0, 1);
            UNROLLED (k, RUN)
                into[k * to_strides.lane] = next[k * from_strides.lane];
            into += RUN * to_strides.lane;
            next += RUN * from_strides.lane;
        }
        for (ptrdiff_t k = 0; k < left; ++k)
            if (addition.on)
                into[k * to_strides.lane] += (real)addition.multiple * next[k * from_strides.lane];
            else
                into[k * to_strides.lane] = next[k * from_strides.lane];
    }
}

#endif
