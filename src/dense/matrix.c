#include "dense/matrix.h"

#include "machine/float_mode.h"
#include "machine/memory.h"

#include <omp.h>
#include <stdlib.h>

/* LAPACK's general solver, which OpenBLAS provides without a header. */
void dgesv_(const int *order, const int *columns, double *a, const int *a_pitch, int *pivots,
            double *b, const int *b_pitch, int *info);

struct system {
    ptrdiff_t points;
    double *a, *b;
};

static void add_block(const struct system *system, ptrdiff_t i, ptrdiff_t j, ccdx_matrix block) {
    const ptrdiff_t n = system->points;
    for (int r = 0; r < 2; ++r)
        for (int c = 0; c < 2; ++c)
            system->a[(c * n + (j + n) % n) * 2 * n + r * n + i] += (double)block.at[r][c];
}

static void add_data(const struct system *system, ptrdiff_t i, ptrdiff_t j, int r,
                     long double weight) {
    const ptrdiff_t n = system->points;
    system->b[(j + n) % n * 2 * n + r * n + i] += (double)weight;
}

static void assemble_row(const struct system *system, const struct ccdx_axis *axis, int component,
                         ptrdiff_t i) {
    add_block(system, i, i, (ccdx_matrix){{{1, 0}, {0, 1}}});
    if (!axis->periodic && (i == 0 || i == axis->points - 1)) {
        const struct ccdx_wall_rows wall = ccdx_axis_wall(axis, i > 0, component, i > 0);
        const ptrdiff_t inwards = i > 0 ? -1 : 1;
        add_block(system, i, i + inwards, wall.neighbour);
        for (int k = 0; k < wall.points; ++k)
            for (int r = 0; r < 2; ++r)
                add_data(system, i, i + k * inwards, r, wall.data[k][r]);
        for (ptrdiff_t r = 0, n = axis->points; r < 2; ++r)
            system->b[(n + (i > 0)) * 2 * n + r * n + i] = (double)wall.slope[r];
        return;
    }
    add_block(system, i, i - 1, ccdx_inner_rows.below);
    add_block(system, i, i + 1, ccdx_inner_rows.above);
    for (int r = 0; r < 2; ++r) {
        const long double *weights = ccdx_inner_rows.data.at[r];
        add_data(system, i, i + 1, r, weights[0]);
        add_data(system, i, i, r, weights[1] - weights[0]);
        add_data(system, i, i - 1, r, -weights[1]);
    }
}

/* On one thread, so that the bits do not depend on the team, and denormals are flushed. */
static int invert(const struct system *system, int *pivots) {
    const int order = 2 * (int)system->points, columns = order / 2 + 2,
              threads = omp_get_max_threads();
    int info;
    const ccdx_float_mode host = ccdx_float_mode_enter();
    omp_set_num_threads(1);
    dgesv_(&order, &columns, system->a, &order, pivots, system->b, &order, &info);
    omp_set_num_threads(threads);
    ccdx_float_mode_set(host);
    return info;
}

ccdx_status ccdx_dense_matrix(double **matrix, const struct ccdx_axis *axis, int component,
                              ccdx_error *error) {
    const ptrdiff_t n = axis->points;
    const size_t bytes = sizeof(double) * (size_t)(2 * n * (n + 2));
    CCDX_TRY(ccdx_memory_check(3.0 * (double)bytes, "building the dense matrix", error));
    const struct system system = {n, ccdx_allocate_zeros(2 * bytes, error),
                                  ccdx_allocate_zeros(bytes, error)};
    int *const pivots = ccdx_allocate(sizeof(int) * (size_t)(2 * n), error);
    ccdx_status status = system.a && system.b && pivots ? CCDX_OK : CCDX_ERROR_MEMORY;
    for (ptrdiff_t i = 0; status == CCDX_OK && i < n; ++i)
        assemble_row(&system, axis, component, i);
    if (status == CCDX_OK && invert(&system, pivots) != 0)
        status = CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the scheme is singular on %td points", n);
    free(system.a);
    free(pivots);
    if (status != CCDX_OK) {
        free(system.b);
        return status;
    }
    const double even[] = {1 / axis->spacing, 1 / (axis->spacing * axis->spacing), 0};
    for (ptrdiff_t k = 0; k < n * (n + 2); ++k) {
        const double *metric = axis->metric ? axis->metric + 3 * (k % n) : even;
        double *const first = system.b + k / n * 2 * n + k % n;
        first[0] *= metric[0];
        first[n] = metric[1] * first[n] + metric[2] * first[0];
    }
    *matrix = system.b;
    return CCDX_OK;
}
