#include "run/measure.h"

#include "case/blocks.h"
#include "ranks/ranks.h"
#include "run/fixed_sum.h"
#include "run/orders.h"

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

/* Of some of the grid's points. */
struct tally {
    struct fixed_sum squares;
    struct measures measures;
};

static void merge(struct tally *tally, const struct tally *other) {
    struct measures *a = &tally->measures;
    const struct measures *b = &other->measures;
    fixed_sum_merge(&tally->squares, &other->squares);
    for (int c = 0; c < CCDX_MAX_FIELDS; ++c)
        a->error[c] = worse(a->error[c], b->error[c]);
    a->threads = fmax(a->threads, b->threads);
    a->memory_bytes = fmax(a->memory_bytes, b->memory_bytes);
    a->bytes_sent = fmax(a->bytes_sent, b->bytes_sent);
    a->messages_sent = fmax(a->messages_sent, b->messages_sent);
}

/* A power of two by which to multiply the values, so that their weighted squares are below 1. */
static double find_scale(const struct simulation *simulation) {
    const ccdx_solver_state *state = simulation->state;
    double size = 0x1p-1000, weight = 1;
    for (int axis = 0; axis < simulation->problem->dimensions; ++axis) {
        double heaviest = 1;
        for (ptrdiff_t i = 0;
             simulation->coordinates[axis] && i < simulation->problem->points[axis]; ++i)
            heaviest = fmax(heaviest, trapezoid_weight(simulation, axis, i));
        weight *= heaviest;
    }
    for (int f = 0; f < simulation->problem->model.field_count; ++f)
        size = fmax(size, fmax(state->field_max[f], -state->field_min[f]));
    return ldexp(0.25, -ilogb(size) - ilogb(sqrt(weight)));
}

static bool measure_piece(struct simulation *simulation, const ccdx_block *piece, double scale,
                          struct tally *tally) {
    const struct problem *problem = simulation->problem;
    double values[PIECE_POINTS], room[CCDX_MAX_FIELDS][PIECE_POINTS], *exact[CCDX_MAX_FIELDS];
    double *const error = tally->measures.error;
    for (int f = 0; f < CCDX_MAX_FIELDS; ++f)
        exact[f] = room[f];
    const bool has_exact = problem_has_exact(problem);
    if (has_exact && fields_exact(&simulation->fields, simulation->state->t, piece, exact) != 0)
        return false;
    for (int c = 0; c < problem->model.field_count; ++c) {
        ccdx_solver_get_field(simulation->solver, c, piece->start, piece->count, values, NULL);
        for (ptrdiff_t k = 0, at = 0; k < piece->count[2]; ++k)
            for (ptrdiff_t j = 0; j < piece->count[1]; ++j) {
                const double weight = trapezoid_weight(simulation, 1, piece->start[1] + j) *
                                      trapezoid_weight(simulation, 2, piece->start[2] + k);
                for (ptrdiff_t i = 0; i < piece->count[0]; ++i, ++at) {
                    const double value = scale * values[at];
                    fixed_sum_add(&tally->squares,
                                  weight * trapezoid_weight(simulation, 0, piece->start[0] + i) *
                                      value * value);
                    if (has_exact)
                        error[c] = worse(error[c], fabs(values[at] - exact[c][at]));
                }
            }
    }
    return true;
}

static bool measure_box(struct simulation *simulation, double scale, struct tally *tally) {
    const ccdx_solver_state *state = simulation->state;
    const ccdx_block box = block_within(grid_block(simulation->problem, state->coordinates, -1),
                                        box_of(&simulation->fields.part));
    const ptrdiff_t pieces = piece_count(&box, PIECE_POINTS);
    *tally = (struct tally){.measures = {.threads = state->threads,
                                         .memory_bytes = (double)state->bytes,
                                         .bytes_sent = (double)state->bytes_sent,
                                         .messages_sent = (double)state->messages_sent}};
    bool ok = true;
#pragma omp parallel for num_threads(state->threads) reduction(&& : ok)
    for (ptrdiff_t k = 0; k < pieces; ++k) {
        const ccdx_block piece = piece_of(&box, PIECE_POINTS, k);
        struct tally of_piece = {0};
        ok = ok && measure_piece(simulation, &piece, scale, &of_piece);
#pragma omp critical(tally)
        merge(tally, &of_piece);
    }
    return ok;
}

bool measure(struct simulation *simulation, struct measures *measures) {
    if (simulation->execution.split)
        give_order((struct order){.kind = ORDER_MEASURE});
    const double scale = find_scale(simulation);
    struct tally tally;
    const bool ok = on_all_ranks(simulation, measure_box(simulation, scale, &tally));
    struct tally *all = simulation->execution.split ? ranks_gather(&tally, sizeof tally) : NULL;
    for (int rank = 1; all && rank < rank_count(); ++rank)
        merge(&tally, &all[rank]);
    free(all);
    *measures = tally.measures;
    const ccdx_solver_state *state = simulation->state;
    const double activities[ACTIVITIES] = {state->seconds_sweep[0],  state->seconds_sweep[1],
                                           state->seconds_sweep[2],  state->seconds_boundary,
                                           state->seconds_callbacks, state->seconds_waiting};
    memcpy(measures->activities, activities, sizeof activities);
    measures->energy = fixed_sum_value(&tally.squares) / 2;
    for (int axis = 0; axis < simulation->problem->dimensions; ++axis)
        measures->energy *= spacing(simulation->problem, axis);
    measures->energy = measures->energy / scale / scale;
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
