/* The first names of the solver's functions. */
#include <ccdx/burgers.h>

ccdx_status ccdx_burgers_create(ccdx_burgers **solver, ccdx_context *context,
                                const ccdx_burgers_options *options, ccdx_error *error) {
    return ccdx_solver_create(solver, context, options, error);
}

void ccdx_burgers_destroy(ccdx_burgers *solver) {
    ccdx_solver_destroy(solver);
}

ccdx_status ccdx_burgers_step(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    return ccdx_solver_step(solver, t_end, error);
}

ccdx_status ccdx_burgers_advance(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    return ccdx_solver_advance(solver, t_end, error);
}

ccdx_status ccdx_burgers_advance_for(ccdx_burgers *solver, double t_end, double seconds,
                                     ccdx_error *error) {
    return ccdx_solver_advance_for(solver, t_end, seconds, error);
}

ccdx_status ccdx_burgers_get_field(const ccdx_burgers *solver, int component,
                                   const ptrdiff_t *start, const ptrdiff_t *count, double *values,
                                   ccdx_error *error) {
    return ccdx_solver_get_field(solver, component, start, count, values, error);
}

ccdx_status ccdx_burgers_set_fields(ccdx_burgers *solver, const double *const fields[], double t,
                                    int64_t step, ccdx_error *error) {
    return ccdx_solver_set_fields(solver, fields, t, step, error);
}

const ccdx_burgers_state *ccdx_burgers_get_state(const ccdx_burgers *solver) {
    return ccdx_solver_get_state(solver);
}

const ccdx_advice *ccdx_burgers_get_advice(const ccdx_burgers *solver, int warning) {
    return ccdx_solver_get_advice(solver, warning);
}

ccdx_status ccdx_burgers_create_batch(ccdx_burgers *solvers[], int count, ccdx_context *context,
                                      const ccdx_burgers_options *const options[],
                                      ccdx_error *error) {
    return ccdx_solver_create_batch(solvers, count, context, options, error);
}

ccdx_status ccdx_burgers_advance_batch(ccdx_burgers *const solvers[], int count, double t_end,
                                       double seconds, ccdx_status statuses[],
                                       ccdx_error errors[]) {
    return ccdx_solver_advance_batch(solvers, count, t_end, seconds, statuses, errors);
}

ccdx_status ccdx_burgers_remote_share(double *share, ccdx_context *context,
                                      const ccdx_burgers_options *options, ccdx_error *error) {
    return ccdx_solver_remote_share(share, context, options, error);
}

ccdx_status ccdx_burgers_find_part(ccdx_burgers_part *part, int rank, int ranks,
                                   const ccdx_burgers_options *options, ccdx_error *error) {
    return ccdx_solver_find_part(part, rank, ranks, options, error);
}
