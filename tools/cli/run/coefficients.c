#include "run/coefficients.h"

#include <math.h>
#include <stdlib.h>

/* Lines that are looked at, along each other axis. */
enum { LINES = 9 };
/* Of a sixth difference, over the coefficient's size. A tanh that is one cell wide has about this,
 * and leaves an error of 0.1%. */
static const double steepest_allowed = 1.2;

struct steepness {
    double difference, size;
    double place[3];
};

static void scan_line(struct steepness *found, const double *values, const ccdx_block *line,
                      int axis) {
    for (ptrdiff_t i = 0; i < line->count[axis]; ++i)
        found->size = fmax(found->size, fabs(values[i]));
    for (ptrdiff_t i = 3; i < line->count[axis] - 3; ++i) {
        const double *v = values + i;
        const double difference =
            fabs(v[-3] + v[3] - 6 * (v[-2] + v[2]) + 15 * (v[-1] + v[1]) - 20 * v[0]);
        for (int a = 0; a < 3 && difference > found->difference; ++a)
            found->place[a] = line->coordinates[a][a == axis ? i : 0];
        found->difference = fmax(found->difference, difference);
    }
}

static struct steepness steepness_of(const struct fields *fields, const ccdx_burgers_state *state,
                                     int node, int axis) {
    const struct problem *problem = fields->problem;
    const int dimensions = problem->dimensions;
    double *const values = allocate((size_t)problem->points[axis], sizeof *values);
    struct steepness found = {0};
    for (int k = 0; k < (int)pow(LINES, dimensions - 1); ++k) {
        const double none = 0;
        ccdx_block line = {.count = {1, 1, 1}, .coordinates = {&none, &none, &none}};
        for (int a = 0, rest = k; a < dimensions; ++a) {
            line.start[a] = a == axis ? 0 : rest % LINES * (problem->points[a] - 1) / (LINES - 1);
            line.coordinates[a] = state->coordinates[a] + line.start[a];
            rest /= a == axis ? 1 : LINES;
        }
        line.count[axis] = problem->points[axis];
        for (int at_end = 0; at_end < 2; ++at_end) {
            program_run(&fields->terms, node, (struct program_fields){0},
                        at_end ? problem->t_end : state->t, &line, values);
            scan_line(&found, values, &line, axis);
        }
    }
    free(values);
    return found;
}

void warn_of_steep_coefficients(const struct fields *fields, const ccdx_burgers_state *state) {
    for (int node = 0; node < fields->terms.count; ++node)
        for (int axis = 0; axis < fields->problem->dimensions; ++axis) {
            if (!(fields->terms.nodes[node].differentiated >> axis & 1))
                continue;
            const struct steepness found = steepness_of(fields, state, node, axis);
            if (found.difference > steepest_allowed * found.size) {
                warn("the equation differentiates a coefficient that changes within a cell near %c "
                     "= %.4g: use more points, or spread the change over four cells or more",
                     'x' + axis, found.place[axis]);
                return;
            }
        }
}
