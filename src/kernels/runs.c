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

/* Row r of its inverse is scale (own[r], -other[r]). */
struct pivot {
    vec scale, own[2], other[2];
};

/* Element (r, c) of the matrix, divided by the pivot from the left. */
INLINE vec over_pivot(const double matrix[4], const struct pivot *pivot, int r, int c) {
    return pivot->scale * multiply_subtract(pivot->other[r], splat(matrix[2 * (1 - r) + c]),
                                            pivot->own[r] * splat(matrix[2 * r + c]));
}

/* For one vector of lanes: a row's three matrices over its pivot. */
struct factors {
    vec data[2][2], lower[2][2], upper[2][2];
};

typedef vec work_row[CCDX_RUN_WORK][CCDX_STREAMS];

/* Goes on from the factors of the row before. Returns the lanes in which they have changed. */
INLINE lane_mask factor_row(struct factors *factors, const struct ccdx_point_rows *rows,
                            lane_mask continues, work_row work, int stream) {
    vec(*const upper)[2] = factors->upper;
    struct pivot pivot;
    UNROLLED (r, 2) { /* these are of minus the pivot, which the scale's sign undoes */
        pivot.own[1 - r] = plus_row(splat(-1), rows->below, r, upper[0][r], upper[1][r]);
        pivot.other[r] = plus_row(splat(0), rows->below, r, upper[0][1 - r], upper[1][1 - r]);
    }
    pivot.scale =
        1 / multiply_subtract(pivot.own[0], pivot.own[1], pivot.other[0] * pivot.other[1]);
    lane_mask changed = {0};
    UNROLLED (r, 2)
        UNROLLED (c, 2) {
            const vec next = over_pivot(rows->above, &pivot, r, c);
            changed |= (lane_mask)(next != upper[r][c]);
            upper[r][c] = choose(continues, next, work[CCDX_RUN_UPPER + 2 * r + c][stream]);
            factors->data[r][c] = over_pivot(rows->data, &pivot, r, c);
            factors->lower[r][c] = over_pivot(rows->below, &pivot, r, c);
        }
    return changed;
}

/* Takes y one row on, in the lanes whose runs continue. */
INLINE void eliminate_row(vec y[2], const struct factors *factors, const double *u,
                          lane_mask continues, work_row work, int stream) {
    const vec ahead = load(u + WIDTH) - load(u), behind = load(u) - load(u - WIDTH);
    const vec before[] = {y[0], y[1]};
    UNROLLED (r, 2) {
        vec sum = multiply_add(factors->data[r][0], ahead, factors->data[r][1] * behind);
        UNROLLED (c, 2) {
            sum = multiply_add(factors->lower[r][c], before[c], sum);
            work[CCDX_RUN_UPPER + 2 * r + c][stream] = factors->upper[r][c];
        }
        work[r][stream] = y[r] = choose(continues, sum, work[r][stream]);
    }
}

INLINE bool a_run_starts(const double *u) {
    lane_mask starts = {0};
    UNROLLED (s, CCDX_STREAMS) {
        const double *const here = u + (ptrdiff_t)s * LANES;
        starts |= is_number(load(here)) & ~is_number(load(here - WIDTH));
    }
    return any_lane(starts);
}

static void eliminate(const struct ccdx_runs_job *given) {
    const struct ccdx_runs_job job = *given;
    work_row *const work = (work_row *)job.work;
    struct factors factors[CCDX_STREAMS] = {0};
    vec y[CCDX_STREAMS][2] = {{{0}}};
    for (ptrdiff_t i = 0; i < job.count;) {
        lane_mask unsettled = {0};
        UNROLLED (s, CCDX_STREAMS) {
            const double *const u = job.u + i * WIDTH + (ptrdiff_t)s * LANES;
            const lane_mask continues = is_number(load(u - WIDTH));
            const lane_mask changed =
                factor_row(&factors[s], job.rows + i * job.row_step, continues, work[i], s);
            unsettled |= is_number(load(u)) & (changed | ~continues);
            eliminate_row(y[s], &factors[s], u, continues, work[i], s);
        }
        ++i;
        /* Soon after the start of a run, the factors of an even line come out the same again. */
        if (job.row_step == 0 && !any_lane(unsettled))
            for (; i < job.count && !a_run_starts(job.u + i * WIDTH); ++i)
                UNROLLED (s, CCDX_STREAMS)
                    eliminate_row(y[s], &factors[s], job.u + i * WIDTH + (ptrdiff_t)s * LANES,
                                  ~(lane_mask){0}, work[i], s);
    }
}

static void substitute(const struct ccdx_runs_job *given) {
    const struct ccdx_runs_job job = *given;
    vec x[CCDX_STREAMS][2] = {{{0}}};
    for (ptrdiff_t i = job.count - 1; i >= 0; --i)
        UNROLLED (s, CCDX_STREAMS) {
            const double *const u = job.u + i * WIDTH + (ptrdiff_t)s * LANES;
            vec(*const work)[CCDX_STREAMS] = ((work_row *)job.work)[i];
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
