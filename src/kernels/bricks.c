/* The Burgers terms of one axis of a brick. The velocity components are the streams.
 * nu q'' - U q' is linear in the modes, so each sweep adds its own share to the right-hand side,
 * straight from registers. */
#include "kernels/sweep.h"

/* A vector of lines. Offsets are the same in all arrays of the brick. */
struct lines {
    ptrdiff_t at, stride, rows, to_component;
    ptrdiff_t in_outlet;
};

/* Each row of a loop prefetches a step or two from here on. */
struct lookahead {
    uintptr_t at;
    ptrdiff_t step;
};

enum { STEPS_PER_ROW = VECTOR_BYTES == 64 ? 2 : 1, CACHE_LINE = 64 };

INLINE struct lookahead look_ahead(struct ccdx_prefetch *prefetch, ptrdiff_t rows) {
    if (prefetch->next == prefetch->count)
        return (struct lookahead){(uintptr_t)prefetch, 0};
    struct ccdx_prefetch_range *range = &prefetch->ranges[prefetch->next];
    const struct lookahead ahead = {
        range->at, ccdx_min(CACHE_LINE, prefetch->pace * LANES / CCDX_CELL / STEPS_PER_ROW)};
    range->at += (uintptr_t)(rows * STEPS_PER_ROW * ahead.step);
    prefetch->next += range->at >= range->end;
    return ahead;
}

INLINE void prefetch_row(struct lookahead *ahead) {
    UNROLLED (k, STEPS_PER_ROW)
        prefetch(ahead->at + (uintptr_t)(k * ahead->step), 0, 1);
    ahead->at += (uintptr_t)(STEPS_PER_ROW * ahead->step);
}

INLINE struct lines from_side(struct lines lines, int side) {
    if (side) {
        lines.at += (lines.rows - 1) * lines.stride;
        lines.stride = -lines.stride;
    }
    return lines;
}

/* Lines along y or z, at `x` and at `across` on the third axis. */
INLINE struct lines side_by_side(const struct ccdx_shape *shape, int axis, ptrdiff_t x,
                                 ptrdiff_t across, int components) {
    const ptrdiff_t row = (ptrdiff_t)components * CCDX_CELL, plane = shape->count[1] * row;
    const ptrdiff_t cell = (ptrdiff_t)((size_t)x / CCDX_CELL), lane = x - cell * CCDX_CELL;
    return (struct lines){cell * ccdx_cell_size(shape) + across * (axis == 1 ? plane : row) + lane,
                          axis == 1 ? row : plane, shape->count[axis], CCDX_CELL,
                          (cell * shape->count[3 - axis] + across) * row + lane};
}

/* Lines along x from row `first` on, once they are transposed. */
INLINE struct lines transposed(const struct ccdx_shape *shape, ptrdiff_t first, int components) {
    const ptrdiff_t lane = (ptrdiff_t)((size_t)first % CCDX_CELL);
    return (struct lines){0, (ptrdiff_t)components * LANES, shape->count[0], LANES,
                          (first - lane) * components + lane};
}

/* Between LANES rows of a brick and their transposed lines. */
INLINE void transpose_rows(const struct ccdx_shape *shape, real *rows, vec *lines, bool to_lines,
                           ptrdiff_t width, int components) {
    const ptrdiff_t cell_size = ccdx_cell_size(shape), row = (ptrdiff_t)components * CCDX_CELL;
    for (ptrdiff_t x = 0; x < width; x += LANES, lines += (ptrdiff_t)LANES * components) {
        real *const tiles =
            rows + (ptrdiff_t)((size_t)x / CCDX_CELL) * cell_size + (size_t)x % CCDX_CELL;
        UNROLLED (c, components) {
            real *const in_rows = tiles + (ptrdiff_t)c * CCDX_CELL;
            if (to_lines)
                load_transposed(lines + c, components, in_rows, row);
            else
                load_transposed((vec *)in_rows, row / LANES, (const real *)(lines + c),
                                (ptrdiff_t)components * LANES);
        }
    }
}

struct coefficients {
    vec decay[2], inverse_decay[2], slope[2], curvature[2];
};

INLINE struct coefficients coefficients_of(const struct ccdx_term_factors *terms) {
    struct coefficients c;
    UNROLLED (m, 2) {
        c.decay[m] = splat(terms->decay[m]);
        c.inverse_decay[m] = splat(1 / terms->decay[m]);
        c.slope[m] = splat(terms->slope[m]);
        c.curvature[m] = splat(terms->curvature[m]);
    }
    return c;
}

/* Sets the state before the first row, whose own difference then counts as zero. */
INLINE void start_from_inlet(struct front *front, const struct ccdx_inlet inlets[2],
                             const struct coefficients *coefficients, const real *values,
                             struct lines lines, int components) {
    UNROLLED (c, components)
        front->last[c] = load(values + lines.at + c * lines.to_component);
    UNROLLED (m, 2) {
        vec sums[MOST_STREAMS];
        UNROLLED (c, components)
            sums[c] = splat(0);
        for (int k = 0; k < inlets[m].count; ++k) {
            const struct ccdx_inlet_source source = inlets[m].sources[k];
            UNROLLED (c, components)
                sums[c] = multiply_add(
                    splat(source.weight[c]),
                    load(source.outlet + lines.in_outlet + (ptrdiff_t)c * CCDX_CELL), sums[c]);
        }
        UNROLLED (c, components)
            front->modes[c][m] =
                coefficients->inverse_decay[m] *
                multiply_add(coefficients->decay[m], sums[c], front->last[c] - sums[c]);
    }
}

/* What a sweep does with its share of the terms. */
enum action { WRITE, ADD, UPDATE, UPDATE_AND_ESTIMATE };

struct arrays {
    const real *values, *solution;
    real *sum, *next;
    vec weight, dt, error;
};

INLINE void update_point(struct arrays *arrays, ptrdiff_t at, vec last, vec rate, bool estimate) {
    const vec solution = load(arrays->solution + at), so_far = last - solution;
    const vec change = multiply_add(arrays->dt, rate, so_far);
    store(arrays->next + at, multiply_add(arrays->weight, change, solution));
    if (estimate)
        arrays->error =
            maximum(arrays->error, absolute(multiply_add(arrays->weight, change, -2 * so_far)));
}

INLINE void sweep_from(int side, const struct ccdx_sweep *job,
                       const struct coefficients *coefficients, struct arrays *arrays,
                       struct lines lines, int velocity, enum action action,
                       struct lookahead *ahead, int components) {
    lines = from_side(lines, side);
    struct front front;
    start_from_inlet(&front, job->inlets[side], coefficients, arrays->values, lines, components);
    const ptrdiff_t end = lines.at + lines.rows * lines.stride;
#pragma GCC unroll 2
    for (ptrdiff_t row = lines.at; row != end; row += lines.stride) {
        const vec speed = load(arrays->values + row + velocity * lines.to_component);
        vec weights[2];
        UNROLLED (m, 2)
            weights[m] = multiply_add(side ? -speed : speed, coefficients->slope[m],
                                      coefficients->curvature[m]);
        UNROLLED (c, components) {
            const ptrdiff_t at = row + c * lines.to_component;
            const vec q = c == velocity ? speed : load(arrays->values + at);
            advance(&front, c, q, coefficients->decay);
            const vec slow = action == WRITE ? weights[0] * front.modes[c][0]
                                             : multiply_add(weights[0], front.modes[c][0],
                                                            load(arrays->sum + at));
            const vec rate = multiply_add(weights[1], front.modes[c][1], slow);
            if (action < UPDATE)
                store(arrays->sum + at, rate);
            else
                update_point(arrays, at, q, rate, action == UPDATE_AND_ESTIMATE);
        }
        prefetch_row(ahead);
    }
}

INLINE void sweep_x(const struct ccdx_sweep *job, real *sum, vec *scratch,
                    struct ccdx_prefetch *prefetch, int components) {
    const struct ccdx_shape shape = *job->shape;
    const struct coefficients coefficients = coefficients_of(job->factors);
    const ptrdiff_t points = shape.count[0], padded = ccdx_round_up(points, CCDX_CELL);
    vec *const terms = scratch + padded * components;
    struct arrays arrays = {.values = (real *)scratch, .sum = (real *)terms};
    for (ptrdiff_t k = points * components; k < padded * components; ++k)
        terms[k] = splat(0);
    for (ptrdiff_t first = 0; first < shape.count[1] * shape.count[2]; first += LANES) {
        const ptrdiff_t at = first * components * CCDX_CELL;
        const struct lines lines = transposed(&shape, first, components);
        struct lookahead ahead = look_ahead(prefetch, 2 * points);
        transpose_rows(&shape, (real *)job->values + at, scratch, true, points, components);
        sweep_from(0, job, &coefficients, &arrays, lines, 0, WRITE, &ahead, components);
        sweep_from(1, job, &coefficients, &arrays, lines, 0, ADD, &ahead, components);
        transpose_rows(&shape, sum + at, terms, false, points, components);
    }
}

INLINE void sweep_side_by_side(const struct ccdx_sweep *job, int axis, enum action action,
                               real *sum, struct ccdx_prefetch *prefetch, int components) {
    const struct ccdx_shape shape = *job->shape;
    const struct coefficients coefficients = coefficients_of(job->factors);
    const struct ccdx_update *update = job->update;
    const int velocity = components == 1 ? 0 : axis;
    struct arrays arrays = {.values = job->values, .sum = sum};
    if (action >= UPDATE)
        arrays = (struct arrays){job->values,           update->solution,  sum,     update->next,
                                 splat(update->weight), splat(update->dt), splat(0)};
    for (ptrdiff_t cell = 0; cell < shape.count[0]; cell += CCDX_CELL)
        for (ptrdiff_t across = 0; across < shape.count[3 - axis]; ++across)
            for (ptrdiff_t x = cell; x < ccdx_min(cell + CCDX_CELL, shape.count[0]); x += LANES) {
                const struct lines lines = side_by_side(&shape, axis, x, across, components);
                struct lookahead ahead = look_ahead(prefetch, 2 * lines.rows);
                sweep_from(0, job, &coefficients, &arrays, lines, velocity, ADD, &ahead,
                           components);
                sweep_from(1, job, &coefficients, &arrays, lines, velocity, action, &ahead,
                           components);
            }
    if (action == UPDATE_AND_ESTIMATE)
        UNROLLED (l, LANES)
            *update->error = arrays.error[l] > *update->error ? arrays.error[l] : *update->error;
}

INLINE void sweep_of(const struct ccdx_sweep *job, real *sum, vec *scratch,
                     struct ccdx_prefetch *prefetch, int components) {
    if (components > 1 && job->axis == 0)
        sweep_x(job, sum, scratch, prefetch, components);
    else if (components > 2 && job->axis == 2)
        sweep_side_by_side(job, 2, ADD, sum, prefetch, components);
    else if (job->update->error)
        sweep_side_by_side(job, 1, UPDATE_AND_ESTIMATE, sum, prefetch, components);
    else
        sweep_side_by_side(job, 1, UPDATE, sum, prefetch, components);
}

static void sweep(const struct ccdx_sweep *job, double *sum, void *lines,
                  struct ccdx_prefetch *prefetch) {
    if (job->shape->components == 3)
        sweep_of(job, sum, lines, prefetch, 3);
    else if (job->shape->components == 2)
        sweep_of(job, sum, lines, prefetch, 2);
    else
        sweep_of(job, sum, lines, prefetch, 1);
}

/* Horner's rule towards both sides at once, which keeps many sums in flight. */
INLINE void sum_outlets(vec sums[2][2][MOST_STREAMS], const struct ccdx_term_factors *terms,
                        const real *values, struct lines lines, struct lookahead *ahead,
                        int components) {
    const vec decay[] = {splat(terms->decay[0]), splat(terms->decay[1])};
    const real *const ends[] = {values + lines.at, values + from_side(lines, 1).at};
    ptrdiff_t k = ccdx_min(lines.rows, CCDX_REACH);
    UNROLLED (side, 2)
        UNROLLED (c, components) {
            sums[side][0][c] = sums[side][1][c] = splat(0);
            /* What lies out of reach counts as constant, so that a constant sums without bias. */
            if (lines.rows > k)
                sums[side][0][c] =
                    load(ends[side] + (side ? -k : k) * lines.stride + c * lines.to_component) *
                    (1 / (1 - terms->decay[0]));
        }
    UNROLLED (fast, 2)
        while (k > (fast ? 0 : CCDX_FAST_REACH)) {
            --k;
            UNROLLED (side, 2)
                UNROLLED (c, components) {
                    const vec q =
                        load(ends[side] + (side ? -k : k) * lines.stride + c * lines.to_component);
                    UNROLLED (m, 1 + fast)
                        sums[side][m][c] = multiply_add(decay[m], sums[side][m][c], q);
                }
            prefetch_row(ahead);
        }
}

INLINE void sum_wall_outlet(vec sums[2][MOST_STREAMS], const struct ccdx_wall_outlet *wall,
                            const real *values, struct lines lines, int components) {
    const real *row = values + lines.at + wall->count * lines.stride;
    vec further[MOST_STREAMS];
    UNROLLED (c, components) {
        further[c] = load(row + c * lines.to_component);
        sums[0][c] = sums[1][c] = splat(0);
    }
    for (ptrdiff_t k = wall->count - 1; k >= 0; --k) {
        row -= lines.stride;
        UNROLLED (c, components) {
            const vec q = load(row + c * lines.to_component);
            UNROLLED (m, 2)
                sums[m][c] = multiply_add(splat(wall->taps[k][c][m]), further[c] - q, sums[m][c]);
            further[c] = q;
        }
    }
    UNROLLED (c, components)
        UNROLLED (m, 2)
            sums[m][c] = multiply_add(splat(wall->level[c][m]), further[c], sums[m][c]);
}

INLINE void store_outlet(real *to, ptrdiff_t to_mode, vec sums[2][MOST_STREAMS], int components) {
    UNROLLED (m, 2)
        UNROLLED (c, components)
            store(to + m * to_mode + (ptrdiff_t)c * CCDX_CELL, sums[m][c]);
}

INLINE void outlets_of_lines(const struct ccdx_outlets *job, ptrdiff_t size, const real *values,
                             struct lines lines, struct ccdx_prefetch *prefetch, int components) {
    struct lookahead ahead = look_ahead(prefetch, ccdx_min(lines.rows, CCDX_REACH));
    real *const sides = job->sides + lines.in_outlet;
    vec sums[2][2][MOST_STREAMS];
    if (!job->walls[0] || !job->walls[1]) {
        sum_outlets(sums, job->factors, values, lines, &ahead, components);
        UNROLLED (side, 2)
            store_outlet(sides + 2L * side * size, size, sums[side], components);
    }
    UNROLLED (side, 2)
        if (job->walls[side]) {
            sum_wall_outlet(sums[0], job->walls[side], values, from_side(lines, side), components);
            store_outlet(sides + 2L * side * size, size, sums[0], components);
        }
}

INLINE void outlets_of(struct ccdx_outlets job, vec *scratch, struct ccdx_prefetch *prefetch,
                       int components) {
    const struct ccdx_shape shape = *job.shape;
    const ptrdiff_t size = ccdx_outlet_size(&shape, job.axis);
    if (components > 1 && job.axis == 0) {
        for (ptrdiff_t first = 0; first < shape.count[1] * shape.count[2]; first += LANES) {
            transpose_rows(&shape, (real *)job.values + first * components * CCDX_CELL, scratch,
                           true, shape.count[0], components);
            outlets_of_lines(&job, size, (real *)scratch, transposed(&shape, first, components),
                             prefetch, components);
        }
        return;
    }
    for (ptrdiff_t cell = 0; cell < shape.count[0]; cell += CCDX_CELL)
        for (ptrdiff_t across = 0; across < shape.count[3 - job.axis]; ++across)
            for (ptrdiff_t x = cell; x < ccdx_min(cell + CCDX_CELL, shape.count[0]); x += LANES)
                outlets_of_lines(&job, size, job.values,
                                 side_by_side(&shape, job.axis, x, across, components), prefetch,
                                 components);
}

static void write_outlets(const struct ccdx_outlets *job, void *lines,
                          struct ccdx_prefetch *prefetch) {
    if (job->shape->components == 3)
        outlets_of(*job, lines, prefetch, 3);
    else if (job->shape->components == 2)
        outlets_of(*job, lines, prefetch, 2);
    else
        outlets_of(*job, lines, prefetch, 1);
}

INLINE void widen_range_of(const struct ccdx_shape *shape, const real *values,
                           struct ccdx_range *range, int components) {
    for (ptrdiff_t x = 0; x < shape->count[0]; x += LANES) {
        const real *row = values + side_by_side(shape, 1, x, 0, components).at;
        vec low[MOST_STREAMS], high[MOST_STREAMS];
        vec poison[MOST_STREAMS]; /* NaN once a value was not finite */
        UNROLLED (c, components) {
            low[c] = splat(range->min[c]);
            high[c] = splat(range->max[c]);
            poison[c] = splat(0);
        }
        for (ptrdiff_t i = shape->count[1] * shape->count[2]; i > 0; --i)
            UNROLLED (c, components) {
                const vec q = load(row);
                low[c] = minimum(low[c], q);
                high[c] = maximum(high[c], q);
                poison[c] = multiply_add(q, splat(0), poison[c]);
                row += CCDX_CELL;
            }
        UNROLLED (c, components)
            for (ptrdiff_t l = 0; l < ccdx_min(LANES, shape->count[0] - x); ++l) {
                range->min[c] = low[c][l] < range->min[c] ? low[c][l] : range->min[c];
                range->max[c] = high[c][l] > range->max[c] ? high[c][l] : range->max[c];
                range->finite &= poison[c][l] == 0;
            }
    }
}

static void widen_range(const struct ccdx_shape *shape, const double *values,
                        struct ccdx_range *range) {
    if (shape->components == 3)
        widen_range_of(shape, values, range, 3);
    else if (shape->components == 2)
        widen_range_of(shape, values, range, 2);
    else
        widen_range_of(shape, values, range, 1);
}

const struct ccdx_brick_kernels KERNEL_NAME(ccdx_bricks) = {sweep, write_outlets, widen_range};
