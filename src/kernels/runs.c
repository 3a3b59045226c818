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

/* `state` has the work of the row before, and then that of this one. */
INLINE void eliminate_row(vec state[CCDX_RUN_WORK], const struct ccdx_point_rows *rows,
                          const double *u, vec *work) {
    const vec before = load(u - WIDTH), here = load(u), after = load(u + WIDTH);
    const vec *const upper = state + CCDX_RUN_UPPER;
    vec right[2], minus_pivot[2][2];
    UNROLLED (r, 2) {
        right[r] = plus_row(plus_row(splat(0), rows->data, r, after - here, here - before),
                            rows->below, r, state[0], state[1]);
        UNROLLED (c, 2)
            minus_pivot[r][c] =
                plus_row(splat(r == c ? -1 : 0), rows->below, r, upper[c], upper[2 + c]);
    }
    const vec scale = 1 / multiply_subtract(minus_pivot[0][0], minus_pivot[1][1],
                                            minus_pivot[0][1] * minus_pivot[1][0]);
    const lane_mask continues = is_number(before);
    UNROLLED (r, 2) { /* a row of the inverse pivot is scale (own, -other) */
        const vec own = minus_pivot[1 - r][1 - r], other = minus_pivot[r][1 - r];
        state[r] = scale * multiply_subtract(other, right[1 - r], own * right[r]);
        UNROLLED (c, 2)
            state[CCDX_RUN_UPPER + 2 * r + c] =
                scale * multiply_subtract(other, splat(rows->above[2 * (1 - r) + c]),
                                          own * rows->above[2 * r + c]);
    }
    UNROLLED (k, CCDX_RUN_WORK) {
        vec *const place = work + (ptrdiff_t)k * CCDX_STREAMS;
        *place = state[k] = choose(continues, state[k], *place);
    }
}

static void eliminate(const struct ccdx_runs_job *given) {
    const struct ccdx_runs_job job = *given;
    vec states[CCDX_STREAMS][CCDX_RUN_WORK] = {{{0}}};
    for (ptrdiff_t i = 0; i < job.count; ++i)
        UNROLLED (s, CCDX_STREAMS)
            eliminate_row(states[s], job.rows + i * job.row_step,
                          job.u + i * WIDTH + (ptrdiff_t)s * LANES,
                          (vec *)job.work + i * CCDX_RUN_WORK * CCDX_STREAMS + s);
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
