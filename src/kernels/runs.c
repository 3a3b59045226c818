/* Lines with gaps, one in each lane. */
#include "kernels/run_packing.h"

_Static_assert((int)WIDTH <= (int)CCDX_WIDEST_RUNS, "callers have room for every lane");

INLINE lane_mask is_number(vec value) {
    return (lane_mask)(value == value); // NOLINT(misc-redundant-expression): NaN differs
}

static ptrdiff_t find_edge(const struct ccdx_runs_job *job, ptrdiff_t row) {
    for (; row <= job->count; ++row) {
        lane_mask changes = {0};
        UNROLLED (s, CCDX_STREAMS) {
            const double *const u = job->u + row * WIDTH + (ptrdiff_t)s * LANES;
            changes |= is_number(load(u)) ^ is_number(load(u - WIDTH));
        }
        if (any_lane(changes))
            break;
    }
    return row;
}

/* Element r of `sum` + matrix (top, bottom). */
INLINE vec plus_row(vec sum, const double matrix[4], int r, vec top, vec bottom) {
    return multiply_add(splat(matrix[2L * r]), top,
                        multiply_add(splat(matrix[2L * r + 1]), bottom, sum));
}

/* One vector of lanes on its way up. Row r of the inverse pivot is scale (own[r], -other[r]). */
struct sweep {
    vec y[2], upper[2][2];
    vec scale, own[2], other[2];
    bool settled; /* the factors of an even line would come out the same again */
};

INLINE vec solve_pivot(const struct sweep *sweep, int r, vec of_own_row, vec of_other_row) {
    return sweep->scale *
           multiply_subtract(sweep->other[r], of_other_row, sweep->own[r] * of_own_row);
}

/* Returns the lanes in which the upper factor has changed. */
INLINE lane_mask factor_row(struct sweep *sweep, const struct ccdx_point_rows *rows,
                            lane_mask continues, vec (*work)[CCDX_STREAMS]) {
    UNROLLED (r, 2) { /* these are of minus the pivot, which the scale's sign undoes */
        sweep->own[1 - r] =
            plus_row(splat(-1), rows->below, r, sweep->upper[0][r], sweep->upper[1][r]);
        sweep->other[r] =
            plus_row(splat(0), rows->below, r, sweep->upper[0][1 - r], sweep->upper[1][1 - r]);
    }
    sweep->scale =
        1 / multiply_subtract(sweep->own[0], sweep->own[1], sweep->other[0] * sweep->other[1]);
    lane_mask changed = {0};
    UNROLLED (r, 2)
        UNROLLED (c, 2) {
            const vec upper = solve_pivot(sweep, r, splat(rows->above[2 * r + c]),
                                          splat(rows->above[2 * (1 - r) + c]));
            changed |= (lane_mask)(upper != sweep->upper[r][c]);
            sweep->upper[r][c] = choose(continues, upper, *work[CCDX_RUN_UPPER + 2 * r + c]);
        }
    return changed;
}

INLINE void eliminate_row(struct sweep *sweep, const struct ccdx_point_rows *rows, bool is_even,
                          const double *u, vec (*work)[CCDX_STREAMS]) {
    const vec before = load(u - WIDTH), here = load(u), after = load(u + WIDTH);
    const lane_mask continues = is_number(before), is_valid = is_number(here);
    if (!sweep->settled || any_lane(is_valid & ~continues)) {
        const lane_mask changed = factor_row(sweep, rows, continues, work);
        sweep->settled = is_even && !any_lane(is_valid & (changed | ~continues));
    }
    vec right[2];
    UNROLLED (r, 2)
        right[r] = plus_row(plus_row(splat(0), rows->data, r, after - here, here - before),
                            rows->below, r, sweep->y[0], sweep->y[1]);
    UNROLLED (r, 2) {
        *work[r] = sweep->y[r] =
            choose(continues, solve_pivot(sweep, r, right[r], right[1 - r]), *work[r]);
        UNROLLED (c, 2)
            *work[CCDX_RUN_UPPER + 2 * r + c] = sweep->upper[r][c];
    }
}

static void eliminate(const struct ccdx_runs_job *given) {
    const struct ccdx_runs_job job = *given;
    struct sweep sweeps[CCDX_STREAMS] = {0};
    for (ptrdiff_t i = 0; i < job.count; ++i)
        UNROLLED (s, CCDX_STREAMS) {
            const ptrdiff_t lane = (ptrdiff_t)s * LANES;
            eliminate_row(&sweeps[s], job.rows + i * job.row_step, job.row_step == 0,
                          job.u + i * WIDTH + lane,
                          (vec(*)[CCDX_STREAMS])(job.work + i * WORK_PITCH + lane));
        }
}

static void substitute(const struct ccdx_runs_job *given) {
    const struct ccdx_runs_job job = *given;
    vec x[CCDX_STREAMS][2] = {{{0}}};
    for (ptrdiff_t i = job.count - 1; i >= 0; --i)
        UNROLLED (s, CCDX_STREAMS) {
            const double *const u = job.u + i * WIDTH + (ptrdiff_t)s * LANES;
            vec(*const work)[CCDX_STREAMS] = (vec(*)[CCDX_STREAMS])job.work + i * CCDX_RUN_WORK;
            const vec here = load(u), after[] = {x[s][0], x[s][1]};
            const lane_mask is_valid = is_number(here), continues = is_number(load(u + WIDTH));
            UNROLLED (r, 2) {
                const vec y = choose(is_valid, work[r][s], here);
                const vec first = work[CCDX_RUN_UPPER + 2 * r][s];
                const vec second = work[CCDX_RUN_UPPER + 2 * r + 1][s];
                work[r][s] = x[s][r] = choose(
                    continues, multiply_add(first, after[0], multiply_add(second, after[1], y)), y);
            }
        }
}

const struct ccdx_runs_kernel KERNEL_NAME(ccdx_runs) = {WIDTH,     pack,      unpack,
                                                        find_edge, eliminate, substitute};
