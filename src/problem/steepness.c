#include "problem/tables.h"

#include "machine/memory.h"

#include <math.h>
#include <stdlib.h>

/* Lines that are looked at, along each other axis. */
enum { LINES = 9 };
/* Of a sixth difference, over the coefficient's size. A tanh that is one cell wide has about this,
 * and leaves an error of 0.1%. */
static const double steepest_allowed = 1.2;
/* Of the jump from one end of a periodic axis to the other, over that size. */
static const double widest_seam = 1e-3;

struct steepness {
    double difference, size, at_seam;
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

/* An array has no value at the upper end, and keeps that of the lower one. */
static double jump_at_seam(const struct ccdx_problem *problem, int node, double t, ccdx_block line,
                           int axis, double *values) {
    const double at_lower = values[0];
    line.count[axis] = 1;
    line.coordinates[axis] = &problem->options.upper[axis];
    ccdx_program_run(&problem->equation.text->rates, node, t, &line, values, values + 1);
    return fabs(values[0] - at_lower);
}

/* `values` has room for a line, and then for the program's scratch memory. */
static struct steepness steepness_of(const struct ccdx_problem *problem,
                                     const double *const coordinates[3], int node, int axis,
                                     double *values) {
    const struct program *rates = &problem->equation.text->rates;
    const ccdx_solver_options *options = &problem->options;
    const double times[] = {options->start_time, fmax(options->start_time, options->span[1])};
    const int dimensions = problem->dimensions;
    struct steepness found = {0};
    for (int k = 0; k < (int)pow(LINES, dimensions - 1); ++k) {
        const double none = 0;
        ccdx_block line = {.count = {1, 1, 1}, .coordinates = {&none, &none, &none}};
        for (int a = 0, rest = k; a < dimensions; ++a) {
            line.start[a] = a == axis ? 0 : rest % LINES * (problem->points[a] - 1) / (LINES - 1);
            line.coordinates[a] = coordinates[a] + line.start[a];
            rest /= a == axis ? 1 : LINES;
        }
        line.count[axis] = problem->points[axis];
        for (int at_end = 0; at_end < 2; ++at_end) {
            ccdx_program_run(rates, node, times[at_end], &line, values, values + line.count[axis]);
            scan_line(&found, values, &line, axis);
            if (problem->axes[axis].periodic)
                found.at_seam = fmax(
                    found.at_seam, jump_at_seam(problem, node, times[at_end], line, axis, values));
        }
    }
    return found;
}

ccdx_status ccdx_check_steepness(const struct ccdx_problem *problem,
                                 const double *const coordinates[3], ccdx_error *error) {
    struct ccdx_text *text = problem->equation.text;
    const struct program *rates = &text->rates;
    const ptrdiff_t *points = problem->points;
    double *const values =
        ccdx_allocate(sizeof(double) * (size_t)ccdx_max(points[0], ccdx_max(points[1], points[2])) +
                          ccdx_program_scratch_bytes(rates),
                      error);
    if (!values)
        return CCDX_ERROR_MEMORY;
    for (int k = 0; k < rates->count * problem->dimensions && !*text->steepness.message; ++k) {
        const int node = k / problem->dimensions, axis = k % problem->dimensions;
        if (!(rates->nodes[node].differentiated >> axis & 1))
            continue;
        const struct steepness found = steepness_of(problem, coordinates, node, axis, values);
        if (found.difference > steepest_allowed * found.size)
            ccdx_describe(
                &text->steepness,
                "the equation differentiates a coefficient that changes within a cell near %c "
                "= %.4g: use more points, or smooth the change, as with tanh((%c - a)/w) for a w "
                "of two cells",
                'x' + axis, found.place[axis], 'x' + axis);
        text->jumps_at_seam[axis] |= found.at_seam > widest_seam * found.size;
    }
    free(values);
    return CCDX_OK;
}
