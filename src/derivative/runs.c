#include "derivative/runs.h"

#include <math.h>

static double value_at(const struct ccdx_gapped_lines *runs, ptrdiff_t lane, ptrdiff_t row) {
    return runs->job.u[row * runs->kernel->width + lane];
}

static double *work_at(const struct ccdx_gapped_lines *runs, ptrdiff_t lane, ptrdiff_t row,
                       int number) {
    return runs->job.work + (row * CCDX_RUN_WORK + number) * runs->kernel->width + lane;
}

static ptrdiff_t find_runs(const struct ccdx_gapped_lines *runs) {
    const ptrdiff_t rows = runs->job.count, width = runs->kernel->width;
    ptrdiff_t count = 0;
    int32_t firsts[CCDX_WIDEST_RUNS] = {0};
    for (ptrdiff_t row = 0; (row = runs->kernel->find_edge(&runs->job, row)) <= rows; ++row)
        for (int32_t lane = 0; lane < width; ++lane) {
            const bool is_gap = isnan(value_at(runs, lane, row));
            const bool was_gap = isnan(value_at(runs, lane, row - 1));
            runs->list[count] = (struct ccdx_run){lane, firsts[lane], (int32_t)row};
            count += is_gap & !was_gap;
            firsts[lane] = was_gap ? (int32_t)row : firsts[lane];
        }
    return count;
}

/* Sets y to the sum of the taps of the end at `row`, and returns its rows. */
static const struct ccdx_end_rows *sum_taps(const struct ccdx_gapped_lines *runs, ptrdiff_t lane,
                                            ptrdiff_t row, int side, double y[2]) {
    const struct ccdx_end_rows *end = &runs->job.rows[row * runs->job.row_step].ends[side];
    const ptrdiff_t inwards = side ? -1 : 1;
    y[0] = y[1] = 0;
    for (int k = 0; k < ccdx_min(CCDX_WALL_TAPS, runs->fewest_points - 1); ++k, row += inwards) {
        const double difference = value_at(runs, lane, row + inwards) - value_at(runs, lane, row);
        for (int r = 0; r < 2; ++r)
            y[r] += end->taps[k][r] * difference;
    }
    return end;
}

static void open_run(const struct ccdx_gapped_lines *runs, struct ccdx_run run) {
    double y[2];
    const struct ccdx_end_rows *end = sum_taps(runs, run.lane, run.first, 0, y);
    for (int k = 0; k < CCDX_RUN_WORK; ++k)
        *work_at(runs, run.lane, run.first, k) =
            k < CCDX_RUN_UPPER ? y[k] : end->neighbour[k - CCDX_RUN_UPPER];
}

/* Solves x = taps + neighbour (y + upper x), with y and upper from the row before. */
static void close_run(const struct ccdx_gapped_lines *runs, struct ccdx_run run) {
    const ptrdiff_t last = run.end - 1;
    double right[2], pivot[2][2] = {{1, 0}, {0, 1}};
    const struct ccdx_end_rows *end = sum_taps(runs, run.lane, last, 1, right);
    for (int r = 0; r < 2; ++r)
        for (int k = 0; k < 2; ++k) {
            const double weight = end->neighbour[2 * r + k];
            right[r] += weight * *work_at(runs, run.lane, last - 1, k);
            for (int c = 0; c < 2; ++c)
                pivot[r][c] -=
                    weight * *work_at(runs, run.lane, last - 1, CCDX_RUN_UPPER + 2 * k + c);
        }
    const double scale = 1 / (pivot[0][0] * pivot[1][1] - pivot[0][1] * pivot[1][0]);
    for (int r = 0; r < 2; ++r)
        *work_at(runs, run.lane, last, r) =
            scale * (pivot[1 - r][1 - r] * right[r] - pivot[r][1 - r] * right[1 - r]);
}

/* By Newton's divided differences, on points that start 1 apart so that nothing overflows. */
static void fit_polynomial(const struct ccdx_gapped_lines *runs, struct ccdx_run run) {
    const int count = run.end - run.first;
    const double *const given = runs->coordinates ? runs->coordinates + run.first : NULL;
    const double scale = count == 1 ? (double)NAN : given ? 1 / (given[1] - given[0]) : 1;
    double x[CCDX_WALL_POINTS], divided[CCDX_WALL_POINTS];
    for (int i = 0; i < count; ++i) {
        x[i] = given ? (given[i] - given[0]) * scale : i;
        divided[i] = value_at(runs, run.lane, run.first + i);
    }
    for (int order = 1; order < count; ++order)
        for (int i = count - 1; i >= order; --i)
            divided[i] = (divided[i] - divided[i - 1]) / (x[i] - x[i - order]);
    for (int i = 0; i < count; ++i) {
        double value = 0, first = 0, second = 0;
        for (int k = count - 1; k >= 0; --k) {
            second = second * (x[i] - x[k]) + 2 * first;
            first = first * (x[i] - x[k]) + value;
            value = value * (x[i] - x[k]) + divided[k];
        }
        *work_at(runs, run.lane, run.first + i, 0) = first * scale;
        *work_at(runs, run.lane, run.first + i, 1) = second * scale * scale;
    }
}

static bool is_short(const struct ccdx_gapped_lines *runs, const struct ccdx_run *run) {
    return run->end - run->first < runs->fewest_points;
}

void ccdx_runs_solve(const struct ccdx_gapped_lines *runs) {
    const struct ccdx_run *const end = runs->list + find_runs(runs);
    for (const struct ccdx_run *run = runs->list; run < end; ++run)
        if (!is_short(runs, run))
            open_run(runs, *run);
    runs->kernel->eliminate(&runs->job);
    for (const struct ccdx_run *run = runs->list; run < end; ++run)
        if (!is_short(runs, run))
            close_run(runs, *run);
    runs->kernel->substitute(&runs->job);
    for (const struct ccdx_run *run = runs->list; run < end; ++run)
        if (is_short(runs, run))
            fit_polynomial(runs, *run);
}
