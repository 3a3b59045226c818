#include "run/measure.h"

#include "case/blocks.h"

#include <math.h>
#include <stdlib.h>

enum { STENCIL = 8 };

static double spacing(const struct problem *problem, int axis) {
    return (problem->upper[axis] - problem->lower[axis]) /
           (double)(problem->points[axis] - !problem->periodic[axis]);
}

/* In units of the mean spacing. */
static double trapezoid_weight(const struct simulation *simulation, int axis, ptrdiff_t index) {
    const struct problem *problem = simulation->problem;
    if (axis >= problem->dimensions || problem->periodic[axis])
        return 1;
    const ptrdiff_t below = index - (index > 0),
                    above = index + (index < problem->points[axis] - 1);
    const double *x = simulation->state->coordinates[axis];
    return problem->stretch[axis] ? (x[above] - x[below]) / (2 * spacing(problem, axis))
                                  : 0.5 * (double)(above - below);
}

/* Unlike fmax, this keeps a NaN. */
static double worse(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

static bool measure_piece(struct simulation *simulation, const ccdx_block *piece,
                          struct measures *measures) {
    const struct problem *problem = simulation->problem;
    double values[PIECE_POINTS], exact[3][PIECE_POINTS];
    const bool has_exact = problem_has_exact(problem);
    if (has_exact && fields_exact(&simulation->fields, simulation->state->t, piece,
                                  (double *[]){exact[0], exact[1], exact[2]}) != 0)
        return false;
    for (int c = 0; c < problem->dimensions; ++c) {
        read_block(simulation, c, piece, values);
        for (ptrdiff_t k = 0, at = 0; k < piece->count[2]; ++k)
            for (ptrdiff_t j = 0; j < piece->count[1]; ++j) {
                double row = 0;
                for (ptrdiff_t i = 0; i < piece->count[0]; ++i, ++at) {
                    row += trapezoid_weight(simulation, 0, piece->start[0] + i) * values[at] *
                           values[at];
                    if (has_exact)
                        measures->error[c] =
                            worse(measures->error[c], fabs(values[at] - exact[c][at]));
                }
                measures->energy += row / 2 * trapezoid_weight(simulation, 1, piece->start[1] + j) *
                                    trapezoid_weight(simulation, 2, piece->start[2] + k);
            }
    }
    return true;
}

bool measure(struct simulation *simulation, struct measures *measures) {
    const struct problem *problem = simulation->problem;
    const ccdx_block whole = grid_block(problem, simulation->state->coordinates, -1);
    const ptrdiff_t pieces = piece_count(&whole, PIECE_POINTS);
    struct measures *parts = allocate((size_t)pieces, sizeof *parts);
    bool ok = true;
#pragma omp parallel for num_threads(simulation->state->threads) reduction(&& : ok)
    for (ptrdiff_t k = 0; k < pieces; ++k) {
        const ccdx_block piece = piece_of(&whole, PIECE_POINTS, k);
        ok = ok && measure_piece(simulation, &piece, &parts[k]);
    }
    *measures = (struct measures){0};
    for (ptrdiff_t k = 0; k < pieces; ++k) {
        measures->energy += parts[k].energy;
        for (int c = 0; c < 3; ++c)
            measures->error[c] = worse(measures->error[c], parts[k].error[c]);
    }
    for (int axis = 0; axis < problem->dimensions; ++axis)
        measures->energy *= spacing(problem, axis);
    free(parts);
    return ok;
}

struct stencil {
    int count;
    ptrdiff_t index[STENCIL];
    double weight[STENCIL];
};

static struct stencil stencil_at(const struct simulation *simulation, int axis, double position) {
    const struct problem *problem = simulation->problem;
    if (axis >= problem->dimensions)
        return (struct stencil){1, {0}, {1}};
    const ptrdiff_t n = problem->points[axis];
    /* On an even axis, positions count points, and so go on past the seam. */
    const double *x = problem->stretch[axis] ? simulation->state->coordinates[axis] : NULL;
    const double at = x ? position : (position - problem->lower[axis]) / spacing(problem, axis);
    struct stencil stencil = {.count = n < STENCIL && !problem->periodic[axis] ? (int)n : STENCIL};
    double first = (x ? (double)last_not_above(x, n, at) : floor(at)) + 1 - 0.5 * STENCIL;
    if (!problem->periodic[axis])
        first = fmax(0, fmin(first, (double)(n - stencil.count)));
    double nodes[STENCIL];
    for (int k = 0; k < stencil.count; ++k) {
        stencil.index[k] = ((ptrdiff_t)first + k + STENCIL * n) % n;
        nodes[k] = x ? x[stencil.index[k]] : first + k;
    }
    for (int k = 0; k < stencil.count; ++k) {
        stencil.weight[k] = 1;
        for (int other = 0; other < stencil.count; ++other)
            if (other != k)
                stencil.weight[k] *= (at - nodes[other]) / (nodes[k] - nodes[other]);
    }
    return stencil;
}

double value_at(const struct simulation *simulation, int component, const double position[3]) {
    const struct stencil x = stencil_at(simulation, 0, position[0]);
    const struct stencil y = stencil_at(simulation, 1, position[1]);
    const struct stencil z = stencil_at(simulation, 2, position[2]);
    double sum = 0;
    for (int k = 0; k < z.count; ++k)
        for (int j = 0; j < y.count; ++j)
            for (int i = 0; i < x.count; ++i) {
                const ccdx_block point = {.start = {x.index[i], y.index[j], z.index[k]},
                                          .count = {1, 1, 1}};
                double value;
                read_block(simulation, component, &point, &value);
                sum += x.weight[i] * y.weight[j] * z.weight[k] * value;
            }
    return sum;
}

double largest_difference(const struct simulation *coarse, const struct simulation *fine,
                          ptrdiff_t stride, int component) {
    const ptrdiff_t *points = coarse->problem->points, fine_length = fine->problem->points[0];
    double *const a = allocate((size_t)(points[0] + fine_length), sizeof *a), *const b =
                                                                                  a + points[0];
    double largest = 0;
    for (ptrdiff_t z = 0; z < points[2]; ++z)
        for (ptrdiff_t y = 0; y < points[1]; ++y) {
            read_block(coarse, component,
                       &(ccdx_block){.start = {0, y, z}, .count = {points[0], 1, 1}}, a);
            read_block(
                fine, component,
                &(ccdx_block){.start = {0, stride * y, stride * z}, .count = {fine_length, 1, 1}},
                b);
            for (ptrdiff_t x = 0; x < points[0]; ++x)
                largest = worse(largest, fabs(a[x] - b[stride * x]));
        }
    free(a);
    return largest;
}
