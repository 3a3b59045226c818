/* Copies lines with gaps into lanes of doubles, and their results back. */
#ifndef CCDX_RUN_PACKING_H
#define CCDX_RUN_PACKING_H

#include "kernels/kernels.h"
#include "kernels/simd.h"

#include <math.h>

enum { WIDTH = CCDX_STREAMS * LANES, WORK_PITCH = CCDX_RUN_WORK * WIDTH };
/* The hardware does not prefetch rows that are far apart. */
enum { ROWS_AHEAD = 12 };

typedef float floats __attribute__((vector_size(VECTOR_BYTES / 2), aligned(sizeof(float))));

INLINE vec load_from(const void *array, ptrdiff_t at, bool single_precision) {
    return single_precision
               ? __builtin_convertvector(*(const floats *)((const float *)array + at), vec)
               : load((const double *)array + at);
}

INLINE void store_in(void *array, ptrdiff_t at, vec value, bool single_precision) {
    if (single_precision)
        *(floats *)((float *)array + at) = __builtin_convertvector(value, floats);
    else
        store((double *)array + at, value);
}

INLINE void prefetch_row(const void *array, ptrdiff_t at,
                         const struct ccdx_stretch_of_rows *stretch) {
    const size_t size = stretch->single_precision ? sizeof(float) : sizeof(double);
    prefetch((uintptr_t)array + (uintptr_t)(at + ROWS_AHEAD * stretch->stride) * size, 0, 1);
}

/* Of the `count` lanes from `first` on. */
INLINE bool all_take_part(const struct ccdx_stretch_of_rows *stretch, int first, int count) {
    return (~stretch->lanes >> first & ((1U << count) - 1)) == 0;
}

INLINE bool are_neighbours(const struct ccdx_stretch_of_rows *stretch, int first, int count) {
    bool neighbours = all_take_part(stretch, first, count);
    for (int l = 1; l < count; ++l)
        neighbours &= stretch->at[first + l] == stretch->at[first] + l;
    return neighbours;
}

/* These two do some vectors of neighbours from lane `first` on. The more at once the better: rows
 * that are far apart do not stay in the cache for a second pass. */
INLINE void pack_neighbours(double *u, const void *array, struct ccdx_stretch_of_rows stretch,
                            int first, int vectors) {
    for (ptrdiff_t row = 0; row < stretch.rows; ++row)
        UNROLLED (v, vectors) {
            const ptrdiff_t lane = (ptrdiff_t)v * LANES;
            const ptrdiff_t at = stretch.at[first] + row * stretch.stride + lane;
            prefetch_row(array, at + (v ? LANES - 1 : 0), &stretch);
            store(u + row * WIDTH + lane, load_from(array, at, stretch.single_precision));
        }
}

INLINE void unpack_neighbours(void *array, const double *work, double scale,
                              struct ccdx_stretch_of_rows stretch, int first, int vectors) {
    for (ptrdiff_t row = 0; row < stretch.rows; ++row)
        UNROLLED (v, vectors) {
            const ptrdiff_t lane = (ptrdiff_t)v * LANES;
            const ptrdiff_t at = stretch.at[first] + row * stretch.stride + lane;
            prefetch_row(array, at + (v ? LANES - 1 : 0), &stretch);
            store_in(array, at, scale * load(work + row * WORK_PITCH + lane),
                     stretch.single_precision);
        }
}

/* Each of these two does the LANES lanes from `first` on in vectors, as far as their layout allows,
 * and returns the number of rows that it did. */
INLINE ptrdiff_t pack_vectors(double *u, const void *array, struct ccdx_stretch_of_rows stretch,
                              int first) {
    if (are_neighbours(&stretch, first, LANES)) {
        pack_neighbours(u, array, stretch, first, 1);
        return stretch.rows;
    }
    ptrdiff_t row = 0;
    if (stretch.stride == 1 && all_take_part(&stretch, first, LANES))
        for (vec tile[LANES]; row + LANES <= stretch.rows; row += LANES) {
            UNROLLED (l, LANES)
                tile[l] = load_from(array, stretch.at[first + l] + row, stretch.single_precision);
            transpose(tile);
            UNROLLED (r, LANES)
                store(u + (row + r) * WIDTH, tile[r]);
        }
    return row;
}

INLINE ptrdiff_t unpack_vectors(void *array, const double *work, double scale,
                                struct ccdx_stretch_of_rows stretch, int first) {
    if (are_neighbours(&stretch, first, LANES)) {
        unpack_neighbours(array, work, scale, stretch, first, 1);
        return stretch.rows;
    }
    ptrdiff_t row = 0;
    if (stretch.stride == 1 && all_take_part(&stretch, first, LANES))
        for (vec tile[LANES]; row + LANES <= stretch.rows; row += LANES) {
            UNROLLED (r, LANES)
                tile[r] = scale * load(work + (row + r) * WORK_PITCH);
            transpose(tile);
            UNROLLED (l, LANES)
                store_in(array, stretch.at[first + l] + row, tile[l], stretch.single_precision);
        }
    return row;
}

static void pack(double *u, const void *array, const struct ccdx_stretch_of_rows *stretch) {
    if (are_neighbours(stretch, 0, WIDTH)) {
        pack_neighbours(u, array, *stretch, 0, CCDX_STREAMS);
        return;
    }
    for (int first = 0; first < WIDTH; first += LANES)
        for (ptrdiff_t row = pack_vectors(u + first, array, *stretch, first); row < stretch->rows;
             ++row)
            for (int l = first; l < first + LANES; ++l) {
                const ptrdiff_t at = stretch->at[l] + row * stretch->stride;
                u[row * WIDTH + l] = !(stretch->lanes >> l & 1)  ? NAN
                                     : stretch->single_precision ? ((const float *)array)[at]
                                                                 : ((const double *)array)[at];
            }
}

static void unpack(void *array, const double *work, double scale,
                   const struct ccdx_stretch_of_rows *stretch) {
    if (are_neighbours(stretch, 0, WIDTH)) {
        unpack_neighbours(array, work, scale, *stretch, 0, CCDX_STREAMS);
        return;
    }
    for (int first = 0; first < WIDTH; first += LANES)
        for (ptrdiff_t row = unpack_vectors(array, work + first, scale, *stretch, first);
             row < stretch->rows; ++row)
            for (int l = first; l < first + LANES; ++l) {
                const ptrdiff_t at = stretch->at[l] + row * stretch->stride;
                const double value = scale * work[row * WORK_PITCH + l];
                if (stretch->lanes >> l & 1 && stretch->single_precision)
                    ((float *)array)[at] = (float)value;
                else if (stretch->lanes >> l & 1)
                    ((double *)array)[at] = value;
            }
}

#endif
