/* Reads and replaces a solver's fields. */
#include "problem/single.h"
#include "stepping/solver.h"

ccdx_status ccdx_solver_get_field(const ccdx_solver *solver, int component, const ptrdiff_t *start,
                                  const ptrdiff_t *count, double *values, ccdx_error *error) {
    if (!solver || !values)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "%s is NULL", solver ? "values" : "solver");
    const struct ccdx_problem *problem = &solver->setup.problem;
    if (component < 0 || component >= problem->equation.fields)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "component is %d: it must be from 0 to %d",
                         component, problem->equation.fields - 1);
    if (!start != !count)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "only one of start and count is NULL");
    struct ccdx_box box = problem->partition.box;
    for (int axis = 0; start && axis < problem->dimensions; ++axis) {
        if (start[axis] < 0 || count[axis] < 0 || count[axis] > problem->points[axis] - start[axis])
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "start %td and count %td lie outside the %td points of axis %c",
                             start[axis], count[axis], problem->points[axis], 'x' + axis);
        const struct ccdx_span own = ccdx_box_span(&box, axis);
        if (count[axis] > 0 && (start[axis] < own.begin || start[axis] + count[axis] > own.end))
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "start %td and count %td lie outside this rank's points of axis %c, "
                             "which are %td to %td",
                             start[axis], count[axis], 'x' + axis, own.begin, own.end - 1);
        box.start[axis] = start[axis];
        box.count[axis] = count[axis];
    }
    solver->engine->transfer(solver->engine, CCDX_READ_SOLUTION, component, &box, values);
    return CCDX_OK;
}

static ccdx_status find_range(struct ccdx_range *range, const struct ccdx_problem *problem,
                              const double *const fields[], ccdx_error *error) {
    if (!fields)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "fields is NULL");
    for (int c = 0; c < problem->equation.fields; ++c) {
        if (!fields[c])
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "fields[%d] is NULL", c);
        ccdx_range_include(range, c, fields[c], ccdx_box_points(&problem->partition.box));
        const ccdx_precision precision = problem->options.precision;
        if (ccdx_range_is_usable(range, precision))
            continue;
        ptrdiff_t i = 0;
        while (!ccdx_objection_to(fields[c][i], precision))
            ++i;
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "element %td of field %s is %g: %s", i,
                         problem->equation.names[c], fields[c][i],
                         ccdx_objection_to(fields[c][i], precision));
    }
    return CCDX_OK;
}

static CCDX_NOINLINE ccdx_status set_fields(ccdx_solver *solver, const double *const fields[],
                                            double t, int64_t step, ccdx_error *error) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const struct ccdx_setting settings[] = {{"t", t}, {"step", (double)step}};
    struct ccdx_findings found = {.range = ccdx_range_empty()};
    ccdx_status status = ccdx_check_start(t, step, error);
    if (status == CCDX_OK)
        status = find_range(&found.range, problem, fields, error);
    CCDX_TRY(ccdx_ranks_agree(problem->ranks, status, error));
    CCDX_TRY(ccdx_ranks_check_same(problem->ranks, settings, 2, error));
    ccdx_findings_share(&found, problem->ranks);
    CCDX_TRY(ccdx_check_size_at_start(&found.range, step, problem->options.precision, error));
    for (int c = 0; c < problem->equation.fields; ++c)
        solver->engine->transfer(solver->engine, CCDX_WRITE_SOLUTION, c, &problem->partition.box,
                                 (double *)fields[c]);
    ccdx_solver_start_from(solver, &found.range, t, step);
    return ccdx_ranks_status(problem->ranks, error);
}

ccdx_status ccdx_solver_set_fields(ccdx_solver *solver, const double *const fields[], double t,
                                   int64_t step, ccdx_error *error) {
    if (!solver)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "solver is NULL");
    const ccdx_float_mode host = ccdx_float_mode_enter();
    const ccdx_status status = set_fields(solver, fields, t, step, error);
    ccdx_float_mode_set(host);
    return status;
}
