/* The Burgers terms of one axis, on the solver's cells. The velocity components are the streams.
 * nu q'' - U q' is linear in the modes, so each sweep adds its own share to the right-hand side,
 * straight from registers. */
#include "kernels/sweep.h"
#include "scheme/runge_kutta.h"

struct coefficients {
    vec decay[2], slope[2], curvature[2];
};

INLINE struct coefficients coefficients_of(const struct ccdx_line *line, int direction) {
    struct coefficients c;
    UNROLLED (m, 2) {
        c.decay[m] = splat(factors_of(line)->decay[m]);
        c.slope[m] = splat(direction * factors_of(line)->slope[m]);
        c.curvature[m] = splat(factors_of(line)->curvature[m]);
    }
    return c;
}

/* The weights of the modes, which all components share. */
INLINE void weigh(vec weights[2], const struct coefficients *c, vec velocity) {
    UNROLLED (m, 2)
        weights[m] = multiply_add(velocity, c->slope[m], c->curvature[m]);
}

INLINE vec add_term(vec sum, const vec weights[2], const vec modes[2]) {
    return multiply_add(weights[1], modes[1], multiply_add(weights[0], modes[0], sum));
}

/* In a row whose cells hold `runs` runs of CCDX_CELL values. */
INLINE ptrdiff_t offset_of(ptrdiff_t x, int runs) {
    return (ptrdiff_t)((size_t)x / CCDX_CELL * CCDX_CELL) * (runs - 1) + x;
}

INLINE void start_whole_line(struct front *front, const struct ccdx_line *line, const real *q,
                             ptrdiff_t stride, ptrdiff_t to_component, int direction,
                             int components) {
    const struct piece whole = {line, 0, line->points, q, stride, to_component, false};
    struct front started;
    start_sweep(&started, &whole, direction, direction < 0 ? front : NULL, components);
    copy_front(front, &started, components);
}

/* One row of one vector of lines along y or z. */
INLINE void sweep_row(struct front *front, const struct coefficients *coefficients, real *cell,
                      ptrdiff_t to_velocity, int stage, double dt, real *saved, int components) {
    const ptrdiff_t to_sum = (ptrdiff_t)components * CCDX_CELL;
    vec weights[2];
    weigh(weights, coefficients, load(cell + to_velocity));
    UNROLLED (c, components) {
        const ptrdiff_t at = (ptrdiff_t)c * CCDX_CELL;
        vec q = load(cell + at);
        advance(front, c, q, coefficients->decay);
        vec sum = add_term(load(cell + at + to_sum), weights, front->modes[c]);
        if (stage != CCDX_ONLY_ADD) {
            CCDX_APPLY_STAGE(stage, dt, q, sum, *(vec *)(saved + at));
            store(cell + at, q);
        }
        store(cell + at + to_sum, sum);
    }
}

/* A few rows, taken across the whole panel, make the memory traffic a few steady streams. */
INLINE void sweep_block(const struct ccdx_panel *panel, const struct ccdx_pass *pass,
                        const struct coefficients *coefficients, ptrdiff_t row, int rows, int stage,
                        struct front *fronts, int components) {
    const ptrdiff_t stride = pass->direction * panel->stride;
    const ptrdiff_t saved_row = ccdx_round_up(panel->width, CCDX_CELL) * components;
    real *const cells = panel->cells + row * panel->stride;
    const uintptr_t next = address_of(cells, pass->ahead - row % CCDX_BLOCK_ROWS * panel->stride);
    for (ptrdiff_t x = 0; x < panel->width; x += LANES, ++fronts) {
        if (components == 3)
            prefetch(next, 2 * x * components, 2 * components * LANES);
        real *const cell = cells + offset_of(x, 2 * components);
        const ptrdiff_t in_saved = row * saved_row + offset_of(x, components);
        struct front front;
        copy_front(&front, fronts, components);
        UNROLLED (r, rows) /* only a sweep down applies a stage */
            sweep_row(&front, coefficients, cell + r * stride, (ptrdiff_t)panel->axis * CCDX_CELL,
                      stage, pass->dt,
                      stage == CCDX_ONLY_ADD ? NULL : pass->saved + in_saved - r * saved_row,
                      components);
        copy_front(fronts, &front, components);
    }
}

/* The structs are copies, which no store can alias. */
INLINE void sweep_band(struct ccdx_panel panel, struct ccdx_pass pass, int stage,
                       struct front *fronts, int components) {
    const struct coefficients coefficients = coefficients_of(panel.line, pass.direction);
    ptrdiff_t row = pass.direction > 0 ? panel.first : panel.first + panel.rows - 1,
              left = panel.rows;
    for (; left >= CCDX_BLOCK_ROWS;
         left -= CCDX_BLOCK_ROWS, row += (ptrdiff_t)pass.direction * CCDX_BLOCK_ROWS)
        sweep_block(&panel, &pass, &coefficients, row, CCDX_BLOCK_ROWS, stage, fronts, components);
    for (; left > 0; --left, row += pass.direction)
        sweep_block(&panel, &pass, &coefficients, row, 1, stage, fronts, components);
}

INLINE void sweep_of(const struct ccdx_panel *panel, const struct ccdx_pass *pass,
                     struct front *fronts, int components) {
    if (pass->direction > 0 ? panel->first == 0 : panel->first + panel->rows == panel->line->points)
        for (ptrdiff_t x = 0; x < panel->width; x += LANES)
            start_whole_line(&fronts[x / LANES], panel->line,
                             panel->cells + offset_of(x, 2 * components), panel->stride, CCDX_CELL,
                             pass->direction, components);
    if (pass->stage == CCDX_ONLY_ADD)
        sweep_band(*panel, *pass, CCDX_ONLY_ADD, fronts, components);
    else if (pass->stage == 0)
        sweep_band(*panel, *pass, 0, fronts, components);
    else if (pass->stage == 1)
        sweep_band(*panel, *pass, 1, fronts, components);
    else
        sweep_band(*panel, *pass, 2, fronts, components);
}

static void sweep(const struct ccdx_panel *panel, const struct ccdx_pass *pass, void *fronts) {
    if (panel->components == 3)
        sweep_of(panel, pass, fronts, 3);
    else
        sweep_of(panel, pass, fronts, 2);
}

/* Up to LANES lines along x. Spare lanes repeat the last line. */
struct bundle {
    const struct ccdx_line *line;
    real *cells;
    ptrdiff_t stride, lines;
};

INLINE void pack_lines(struct bundle bundle, ptrdiff_t lines, vec *packed, int components) {
    for (ptrdiff_t x = 0, points = bundle.line->points; x < points; x += LANES)
        UNROLLED (c, components) {
            const real *from =
                bundle.cells + offset_of(x, 2 * components) + (ptrdiff_t)c * CCDX_CELL;
            vec tile[LANES];
            UNROLLED (l, LANES)
                tile[l] = load(from + ccdx_min(l, lines - 1) * bundle.stride);
            transpose(tile);
            UNROLLED (r, LANES)
                packed[(x + r) * components + c] = tile[r];
        }
}

INLINE void add_transposed(struct bundle bundle, ptrdiff_t lines, const vec *terms,
                           int components) {
    for (ptrdiff_t x = 0, points = bundle.line->points; x < points; x += LANES)
        UNROLLED (c, components) {
            vec tile[LANES];
            UNROLLED (r, LANES)
                tile[r] = terms[(x + r) * components + c];
            transpose(tile);
            real *to = bundle.cells + offset_of(x, 2 * components) +
                       (ptrdiff_t)(components + c) * CCDX_CELL;
            UNROLLED (l, LANES)
                if (l < lines)
                    store(to + l * bundle.stride, load(to + l * bundle.stride) + tile[l]);
        }
}

/* Each of the two sweeps prefetches half of the next bundle. */
INLINE void sweep_packed(struct front *front, struct bundle bundle, const vec *q, int direction,
                         vec *terms, int components) {
    const struct coefficients coefficients = coefficients_of(bundle.line, direction);
    const ptrdiff_t points = bundle.line->points, row_size = (ptrdiff_t)components * LANES;
    const uintptr_t next =
        address_of(bundle.cells, (direction > 0 ? LANES : LANES + LANES / 2) * bundle.stride);
    start_whole_line(front, bundle.line, (const real *)q, row_size, LANES, direction, components);
#pragma GCC unroll 2
    for (ptrdiff_t k = 0; k < points; ++k) {
        const ptrdiff_t row = (direction > 0 ? k : points - 1 - k) * components;
        vec weights[2];
        weigh(weights, &coefficients, q[row]);
        UNROLLED (c, components) {
            advance(front, c, q[row + c], coefficients.decay);
            terms[row + c] =
                add_term(direction > 0 ? splat(0) : terms[row + c], weights, front->modes[c]);
        }
        prefetch(next, k * row_size, components * LANES);
    }
}

INLINE void sweep_x(struct bundle bundle, vec *packed, int components) {
    const ptrdiff_t points = bundle.line->points, padded = ccdx_round_up(points, LANES);
    vec *const terms = packed + padded * components;
    if (bundle.lines >= LANES)
        pack_lines(bundle, LANES, packed, components);
    else
        pack_lines(bundle, bundle.lines, packed, components);
    for (ptrdiff_t k = points * components; k < padded * components; ++k)
        terms[k] = splat(0); /* the padding at the end of a line must stay zero */

    struct front front;
    sweep_packed(&front, bundle, packed, 1, terms, components);
    sweep_packed(&front, bundle, packed, -1, terms, components);
    if (bundle.lines >= LANES)
        add_transposed(bundle, LANES, terms, components);
    else
        add_transposed(bundle, bundle.lines, terms, components);
}

static void add_x_terms(const struct ccdx_panel *panel, const struct ccdx_line *line,
                        void *scratch) {
    for (ptrdiff_t done = 0; done < panel->rows; done += LANES) {
        const struct bundle bundle = {line, panel->cells + (panel->first + done) * panel->stride,
                                      panel->stride, panel->rows - done};
        if (panel->components == 3)
            sweep_x(bundle, scratch, 3);
        else
            sweep_x(bundle, scratch, 2);
    }
}

struct extremes {
    vec low[3], high[3], poison[3]; /* the poison is NaN once a value was not finite */
};

INLINE void include(struct extremes *extremes, int c, vec q) {
    extremes->low[c] = minimum(extremes->low[c], q);
    extremes->high[c] = maximum(extremes->high[c], q);
    extremes->poison[c] = multiply_add(q, splat(0), extremes->poison[c]);
}

INLINE bool measure_of(const struct ccdx_panel *panel, double min[3], double max[3],
                       int components) {
    const ptrdiff_t whole = panel->width / LANES * LANES;
    struct extremes extremes;
    lane_mask in_use = {0};
    UNROLLED (l, LANES)
        in_use[l] = whole + l < panel->width ? -1 : 0;
    UNROLLED (c, components) {
        extremes.low[c] = splat(min[c]);
        extremes.high[c] = splat(max[c]);
        extremes.poison[c] = splat(0);
    }
    for (ptrdiff_t i = panel->first; i < panel->first + panel->rows; ++i) {
        const real *const row = panel->cells + i * panel->stride;
        for (ptrdiff_t x = 0; x < whole; x += LANES)
            UNROLLED (c, components)
                include(&extremes, c,
                        load(row + offset_of(x, 2 * components) + (ptrdiff_t)c * CCDX_CELL));
        if (whole < panel->width)
            UNROLLED (c, components) {
                const real *rest =
                    row + offset_of(whole, 2 * components) + (ptrdiff_t)c * CCDX_CELL;
                include(&extremes, c, choose(in_use, load(rest), splat(*rest)));
            }
    }
    bool finite = true;
    UNROLLED (c, components)
        UNROLLED (l, LANES) {
            min[c] = extremes.low[c][l] < min[c] ? extremes.low[c][l] : min[c];
            max[c] = extremes.high[c][l] > max[c] ? extremes.high[c][l] : max[c];
            finite &= extremes.poison[c][l] == 0;
        }
    return finite;
}

static bool measure(const struct ccdx_panel *panel, double min[3], double max[3]) {
    return panel->components == 3 ? measure_of(panel, min, max, 3) : measure_of(panel, min, max, 2);
}

const struct ccdx_burgers_kernels KERNEL_NAME(ccdx_terms) = {
    .front_bytes = sizeof(struct front) / LANES,
    .x_scratch_bytes = 2 * sizeof(vec) * MOST_STREAMS,
    .add_x_terms = add_x_terms,
    .sweep = sweep,
    .measure = measure,
};
