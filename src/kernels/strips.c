/* The Burgers terms of one axis, on the solver's cells. The velocity components are the sweep's
 * streams, and derivatives go from registers straight into the right-hand side. */
#include "kernels/sweep.h"
#include "scheme/runge_kutta.h"

enum { ONLY_ADD = -1 }; /* in place of a stage */

INLINE struct sweep whole_line(const struct ccdx_strip *strip, const real *u, ptrdiff_t row_stride,
                               ptrdiff_t component_stride, const struct ccdx_scratch *scratch,
                               int components) {
    struct sweep sweep = {
        .line = strip->line, .rows = strip->line->points, .stride = row_stride, .scratch = scratch};
    UNROLLED (c, components)
        sweep.u[c] = u + c * component_stride;
    return sweep;
}

/* nu q'' - U q' is linear in w, with two weights that all components share. */
INLINE void term_weights(const struct sweep *sweep, ptrdiff_t row, vec velocity, vec weights[2]) {
    const real *output = sweep->table->output[table_row(sweep, row)];
    UNROLLED (r, 2)
        weights[r] = multiply_add(velocity, splat(output[r]), splat(output[2 + r]));
}

INLINE vec add_term(vec sum, const vec weights[2], const vec w[2]) {
    return multiply_add(weights[1], w[1], multiply_add(weights[0], w[0], sum));
}

INLINE void sweep_strip(const struct ccdx_strip *strip, int stage, double dt, real *saved,
                        const struct ccdx_scratch *scratch, int components) {
    const ptrdiff_t width = (ptrdiff_t)components * CCDX_CELL;
    const ptrdiff_t stride = strip->stride, ahead = strip->ahead;
    const ptrdiff_t velocity = (ptrdiff_t)strip->axis * CCDX_CELL;
    const ptrdiff_t saved_ahead = strip->line->points * width;
    for (ptrdiff_t lane = 0; lane < CCDX_CELL; lane += LANES) {
        real *const cells = strip->cells + lane;
        struct sweep sweep = whole_line(strip, cells, stride, CCDX_CELL, scratch, components);
        sweep_start(&sweep, components);
        while (sweep_next_chunk(&sweep, components))
            for (ptrdiff_t i = sweep.top; i >= sweep.bottom; --i) {
                real *const cell = cells + i * stride;
                vec weights[2];
                sweep_substitute(&sweep, i, components);
                term_weights(&sweep, i, load(cell + velocity), weights);
                UNROLLED (c, components) {
                    real *const value = cell + (ptrdiff_t)c * CCDX_CELL;
                    vec sum = add_term(load(value + width), weights, sweep.w.at[c]);
                    if (stage != ONLY_ADD) {
                        vec q = load(value);
                        real *const start = saved + i * width + (ptrdiff_t)c * CCDX_CELL + lane;
                        CCDX_APPLY_STAGE(stage, dt, q, sum, *(vec *)start);
                        store(value, q);
                        if (stage != 1)
                            prefetch(start, saved_ahead);
                    }
                    store(value + width, sum);
                    prefetch(value, ahead + (stage == ONLY_ADD ? width : 0));
                    if (components == 2)
                        prefetch(value, ahead + width);
                }
            }
    }
}

INLINE void sweep_strip_of(const struct ccdx_strip *strip, int stage, double dt, real *saved,
                           const struct ccdx_scratch *scratch) {
    if (strip->components == 3)
        sweep_strip(strip, stage, dt, saved, scratch, 3);
    else
        sweep_strip(strip, stage, dt, saved, scratch, 2);
}

static void add_terms(const struct ccdx_strip *strip, const struct ccdx_scratch *scratch) {
    sweep_strip_of(strip, ONLY_ADD, 0, NULL, scratch);
}

static void finish_stage(const struct ccdx_strip *strip, int stage, double dt, double *saved,
                         const struct ccdx_scratch *scratch) {
    if (stage == 0)
        sweep_strip_of(strip, 0, dt, saved, scratch);
    else if (stage == 1)
        sweep_strip_of(strip, 1, dt, saved, scratch);
    else
        sweep_strip_of(strip, 2, dt, saved, scratch);
}

INLINE ptrdiff_t offset_in_line(ptrdiff_t x, int components) {
    return x / CCDX_CELL * 2 * components * CCDX_CELL + x % CCDX_CELL;
}

/* Transposes up to LANES lines along x into lanes. Spare lanes repeat the last line. */
INLINE void pack_lines(const struct ccdx_strip *strip, const real *cells, ptrdiff_t lines,
                       vec *packed, int components) {
    const ptrdiff_t points = strip->line->points, stride = strip->stride, ahead = strip->ahead;
    for (ptrdiff_t x = 0; x < points; x += LANES)
        UNROLLED (c, components) {
            const real *from = cells + offset_in_line(x, components) + (ptrdiff_t)c * CCDX_CELL;
            vec tile[LANES];
            UNROLLED (l, LANES) {
                prefetch(from, ahead);
                tile[l] = load(from);
                from += l + 1 < lines ? stride : 0;
            }
            transpose(tile);
            UNROLLED (r, LANES)
                packed[(x + r) * components + c] = tile[r];
        }
}

/* Adds terms[row - bottom][component] of rows [bottom, top] to the lines' right-hand sides. */
INLINE void add_transposed(const struct ccdx_strip *strip, real *cells, ptrdiff_t lines,
                           const vec *terms, ptrdiff_t bottom, ptrdiff_t top, int components) {
    const ptrdiff_t stride = strip->stride, ahead = strip->ahead;
    for (ptrdiff_t x = bottom; x <= top; x += LANES)
        UNROLLED (c, components) {
            vec tile[LANES];
            UNROLLED (r, LANES)
                tile[r] = terms[(x - bottom + r) * components + c];
            transpose(tile);
            real *to =
                cells + offset_in_line(x, components) + (ptrdiff_t)(components + c) * CCDX_CELL;
            UNROLLED (l, LANES)
                if (l < lines) {
                    prefetch(to, ahead);
                    store(to, load(to) + tile[l]);
                    to += l + 1 < lines ? stride : 0;
                }
        }
}

INLINE void sweep_x(const struct ccdx_strip *strip, real *cells, ptrdiff_t lines,
                    const struct ccdx_scratch *scratch, int components) {
    vec *const packed = scratch->packed, *const terms = scratch->tile;
    pack_lines(strip, cells, lines, packed, components);

    struct sweep sweep = whole_line(strip, scratch->packed, (ptrdiff_t)components * LANES, LANES,
                                    scratch, components);
    sweep_start(&sweep, components);
    while (sweep_next_chunk(&sweep, components)) {
        /* The padding at the end of a line must stay zero. */
        for (ptrdiff_t i = sweep.top + 1; i % LANES; ++i)
            UNROLLED (c, components)
                terms[(i - sweep.bottom) * components + c] = splat(0);
        for (ptrdiff_t i = sweep.top; i >= sweep.bottom; --i) {
            vec weights[2];
            sweep_substitute(&sweep, i, components);
            term_weights(&sweep, i, packed[i * components], weights);
            UNROLLED (c, components)
                terms[(i - sweep.bottom) * components + c] =
                    add_term(splat(0), weights, sweep.w.at[c]);
        }
        add_transposed(strip, cells, lines, terms, sweep.bottom, sweep.top, components);
    }
}

static void add_x_terms(const struct ccdx_strip *strip, ptrdiff_t lines,
                        const struct ccdx_scratch *scratch) {
    for (ptrdiff_t first = 0; first < lines; first += LANES) {
        real *const cells = strip->cells + first * strip->stride;
        if (strip->components == 3)
            sweep_x(strip, cells, lines - first, scratch, 3);
        else
            sweep_x(strip, cells, lines - first, scratch, 2);
    }
}

INLINE void measure_lanes(const struct ccdx_strip *strip, ptrdiff_t lane,
                          struct ccdx_lane_range *range, int components) {
    vec low[3], high[3], poison[3];
    UNROLLED (c, components) {
        low[c] = load(range->min[c] + lane);
        high[c] = load(range->max[c] + lane);
        poison[c] = splat(0);
    }
    for (ptrdiff_t i = 0; i < strip->line->points; ++i)
        UNROLLED (c, components) {
            const vec q = load(strip->cells + i * strip->stride + (ptrdiff_t)c * CCDX_CELL + lane);
            low[c] = minimum(low[c], q);
            high[c] = maximum(high[c], q);
            poison[c] = multiply_add(q, splat(0), poison[c]);
        }
    UNROLLED (c, components) {
        store(range->min[c] + lane, low[c]);
        store(range->max[c] + lane, high[c]);
        store(range->poison + lane, load(range->poison + lane) + poison[c]);
    }
}

static void measure(const struct ccdx_strip *strip, struct ccdx_lane_range *range) {
    for (ptrdiff_t lane = 0; lane < CCDX_CELL; lane += LANES)
        if (strip->components == 3)
            measure_lanes(strip, lane, range, 3);
        else
            measure_lanes(strip, lane, range, 2);
}

const struct ccdx_burgers_kernels KERNEL_NAME(ccdx_strips) = {add_x_terms, add_terms, finish_stage,
                                                              measure};
