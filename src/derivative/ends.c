#include "derivative/ends.h"

#include <math.h>

#define INLINE static inline __attribute__((always_inline))

enum { TILE = 256 };

INLINE double element(const void *array, ptrdiff_t at, bool single) {
    return single ? ((const float *)array)[at] : ((const double *)array)[at];
}

INLINE void add_to(void *array, ptrdiff_t at, double value, bool single) {
    if (single)
        ((float *)array)[at] += (float)value;
    else
        ((double *)array)[at] += value;
}

/* Adds `weight` times the plain outlet of the points from `first` on. */
static void add_plain(struct ccdx_outlet_sum *sum, int mode, double weight, double decay,
                      ptrdiff_t first, ptrdiff_t points) {
    sum->level[mode] += weight * (1 - pow(decay, (double)(points - first)));
    for (ptrdiff_t k = first; k < CCDX_END_ROWS; ++k)
        sum->weights[mode][k] += weight * (1 - decay) * pow(decay, (double)(k - first));
}

static void set_wall_sum(struct ccdx_outlet_sum *sum, const struct ccdx_segments *segments,
                         ptrdiff_t points) {
    const struct ccdx_wall_outlet *wall = &segments->walls[sum->side];
    for (int m = 0; m < 2; ++m) {
        sum->level[m] = 1 - wall->of[0].echo[m][0] - wall->of[0].echo[m][1];
        for (int from = 0; from < 2; ++from)
            add_plain(sum, m, wall->of[0].echo[m][from], segments->factors.decay[from],
                      CCDX_WALL_DEPTH, points);
        for (int k = 0; k < wall->count; ++k) {
            sum->weights[m][k + 1] += wall->of[0].taps[k][m];
            sum->weights[m][k] -= wall->of[0].taps[k][m];
        }
    }
}

void ccdx_ends_factor(struct ccdx_ends *ends, const struct ccdx_segments *segments, int wall,
                      const void *metric, double multiple) {
    const struct ccdx_term_factors *factors = &segments->factors;
    const ptrdiff_t points = ends->layout.along.count;
    ends->rows = ccdx_min(points, CCDX_WALL_DEPTH +
                                      (ends->single_precision ? CCDX_REACH_FLOAT : CCDX_REACH));
    ends->sum_count = wall < 0 ? 2 : 3;
    ends->sums[1].side = 1;
    if ((ends->sums[2].side = wall) >= 0)
        set_wall_sum(&ends->sums[2], segments, points);
    for (int side = 0; side < 2; ++side)
        for (int m = 0; m < 2; ++m) {
            add_plain(&ends->sums[side], m, 1, factors->decay[m], 0, points);
            for (ptrdiff_t k = 0; k < ends->rows; ++k) {
                double stretch[] = {1, 1, 0};
                for (int j = 0; j < 3 && metric; ++j)
                    stretch[j] = element(metric, 3 * (side ? points - 1 - k : k) + j,
                                         ends->single_precision);
                const double left = multiple * pow(factors->decay[m], (double)k);
                const double of_first = (side ? -left : left) * factors->of_first[m] * stretch[0];
                ends->gains[side][0][m][k] = of_first;
                ends->gains[side][1][m][k] =
                    stretch[2] * of_first - stretch[1] * left * factors->of_second[m];
            }
        }
}

/* Neighbouring lines of one array, seen from one side. Strides count elements. */
struct tile {
    ptrdiff_t number, lines; /* the first among all lines, and how many */
    ptrdiff_t at, to_next_line, to_next_row;
};

static ptrdiff_t count_tiles(const struct ccdx_layout *layout) {
    return layout->lines / layout->across[0].count * ccdx_ceil_div(layout->across[0].count, TILE);
}

static struct tile find_tile(const struct ccdx_layout *layout, ptrdiff_t index, int side,
                             bool output) {
    const struct ccdx_extent across = layout->across[0];
    const ptrdiff_t per_group = ccdx_ceil_div(across.count, TILE);
    const ptrdiff_t group = index / per_group, line = index % per_group * TILE;
    const struct ccdx_offsets start = ccdx_layout_locate(layout, group, line);
    const ptrdiff_t along = output ? layout->along.out : layout->along.in;
    return (struct tile){group * across.count + line, ccdx_min(TILE, across.count - line),
                         (output ? start.out : start.in) + side * (layout->along.count - 1) * along,
                         output ? across.out : across.in, side ? -along : along};
}

/* The inner loop should follow memory. */
static bool goes_by_lines(struct tile tile) {
    return tile.lines == 1 || ccdx_abs(tile.to_next_row) < ccdx_abs(tile.to_next_line);
}

INLINE void sum_tile(const struct ccdx_outlet_sum *sum, ptrdiff_t rows, struct tile tile,
                     const void *u, bool single) {
    double *restrict const slow = sum->values[0] + tile.number;
    double *restrict const fast = sum->values[1] + tile.number;
    const bool by_lines = goes_by_lines(tile);
    double levels[TILE];
    for (ptrdiff_t l = 0; l < tile.lines; ++l) {
        const ptrdiff_t first = tile.at + l * tile.to_next_line;
        const double level = levels[l] = element(u, first, single);
        const ptrdiff_t end = by_lines ? rows : 0;
        double a = 0, b = 0;
#pragma omp simd reduction(+ : a, b)
        for (ptrdiff_t k = 1; k < end; ++k) {
            const double rise = element(u, first + k * tile.to_next_row, single) - level;
            a += sum->weights[0][k] * rise;
            b += sum->weights[1][k] * rise;
        }
        slow[l] = a;
        fast[l] = b;
    }
    for (ptrdiff_t k = rows - 1; k > 0 && !by_lines; --k) {
        const double weights[] = {sum->weights[0][k], sum->weights[1][k]};
        const ptrdiff_t row = tile.at + k * tile.to_next_row;
        for (ptrdiff_t l = 0; l < tile.lines; ++l) {
            const double rise = element(u, row + l * tile.to_next_line, single) - levels[l];
            slow[l] += weights[0] * rise;
            fast[l] += weights[1] * rise;
        }
    }
    for (ptrdiff_t l = 0; l < tile.lines; ++l) {
        slow[l] += sum->level[0] * levels[l];
        fast[l] += sum->level[1] * levels[l];
    }
}

void ccdx_ends_sum(const struct ccdx_ends *ends, const void *u, struct ccdx_worker worker) {
    const struct ccdx_span mine = ccdx_share(worker, count_tiles(&ends->layout));
    for (ptrdiff_t index = mine.begin; index < mine.end; ++index)
        for (const struct ccdx_outlet_sum *sum = ends->sums; sum < ends->sums + ends->sum_count;
             ++sum) {
            const struct tile tile = find_tile(&ends->layout, index, sum->side, false);
            if (ends->single_precision)
                sum_tile(sum, ends->rows, tile, u, true);
            else
                sum_tile(sum, ends->rows, tile, u, false);
        }
}

static void find_errors(const struct ccdx_inlet_error *error, struct tile tile,
                        double *restrict errors) {
    memset(errors, 0, sizeof *errors * (size_t)tile.lines);
    for (const struct ccdx_inlet_term *term = error->terms; term < error->terms + error->count;
         ++term)
        for (ptrdiff_t l = 0; l < tile.lines; ++l)
            errors[l] += term->weight * term->values[tile.number + l];
}

INLINE void correct_tile(const double gains[restrict 2][CCDX_END_ROWS], ptrdiff_t rows,
                         struct tile tile, double errors[restrict 2][TILE], void *restrict result,
                         bool single) {
    const bool by_lines = goes_by_lines(tile);
    for (ptrdiff_t l = 0; l < tile.lines && by_lines; ++l)
        for (ptrdiff_t k = 0; k < rows; ++k)
            add_to(result, tile.at + l * tile.to_next_line + k * tile.to_next_row,
                   gains[0][k] * errors[0][l] + gains[1][k] * errors[1][l], single);
    for (ptrdiff_t k = 0; k < rows && !by_lines; ++k)
        for (ptrdiff_t l = 0; l < tile.lines; ++l)
            add_to(result, tile.at + l * tile.to_next_line + k * tile.to_next_row,
                   gains[0][k] * errors[0][l] + gains[1][k] * errors[1][l], single);
}

void ccdx_ends_correct(const struct ccdx_ends *ends, const struct ccdx_operands *operands,
                       struct ccdx_worker worker) {
    const struct ccdx_span mine = ccdx_share(worker, count_tiles(&ends->layout));
    void *const results[] = {operands->du, operands->d2u};
    for (ptrdiff_t index = mine.begin; index < mine.end; ++index)
        for (int side = 0; side < 2; ++side) {
            const struct tile tile = find_tile(&ends->layout, index, side, true);
            double errors[2][TILE];
            for (int m = 0; m < 2; ++m)
                find_errors(&ends->errors[side][m], tile, errors[m]);
            for (int d = 0; d < 2; ++d)
                if (results[d] && ends->single_precision)
                    correct_tile(ends->gains[side][d], ends->rows, tile, errors, results[d], true);
                else if (results[d])
                    correct_tile(ends->gains[side][d], ends->rows, tile, errors, results[d], false);
        }
}
