/* The first names of what <ccdx/solver.h> declares. Each means the same as its twin there, for any
 * equation. Include <ccdx/ccdx.h>. */
#ifndef CCDX_BURGERS_H
#define CCDX_BURGERS_H

#include <ccdx/solver.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef ccdx_solver ccdx_burgers;
typedef ccdx_solver_options ccdx_burgers_options;
typedef ccdx_solver_state ccdx_burgers_state;
typedef ccdx_solver_part ccdx_burgers_part;

static inline ccdx_burgers_options ccdx_burgers_defaults(void) {
    return ccdx_solver_defaults();
}

CCDX_API ccdx_status ccdx_burgers_create(ccdx_burgers **solver, ccdx_context *context,
                                         const ccdx_burgers_options *options, ccdx_error *error);
CCDX_API void ccdx_burgers_destroy(ccdx_burgers *solver);
CCDX_API ccdx_status ccdx_burgers_step(ccdx_burgers *solver, double t_end, ccdx_error *error);
CCDX_API ccdx_status ccdx_burgers_advance(ccdx_burgers *solver, double t_end, ccdx_error *error);
CCDX_API ccdx_status ccdx_burgers_advance_for(ccdx_burgers *solver, double t_end, double seconds,
                                              ccdx_error *error);
CCDX_API ccdx_status ccdx_burgers_get_field(const ccdx_burgers *solver, int component,
                                            const ptrdiff_t *start, const ptrdiff_t *count,
                                            double *values, ccdx_error *error);
CCDX_API ccdx_status ccdx_burgers_set_fields(ccdx_burgers *solver, const double *const fields[],
                                             double t, int64_t step, ccdx_error *error);
CCDX_API const ccdx_burgers_state *ccdx_burgers_get_state(const ccdx_burgers *solver);
CCDX_API const ccdx_advice *ccdx_burgers_get_advice(const ccdx_burgers *solver, int warning);
CCDX_API ccdx_status ccdx_burgers_create_batch(ccdx_burgers *solvers[], int count,
                                               ccdx_context *context,
                                               const ccdx_burgers_options *const options[],
                                               ccdx_error *error);
CCDX_API ccdx_status ccdx_burgers_advance_batch(ccdx_burgers *const solvers[], int count,
                                                double t_end, double seconds,
                                                ccdx_status statuses[], ccdx_error errors[]);
CCDX_API ccdx_status ccdx_burgers_remote_share(double *share, ccdx_context *context,
                                               const ccdx_burgers_options *options,
                                               ccdx_error *error);
CCDX_API ccdx_status ccdx_burgers_find_part(ccdx_burgers_part *part, int rank, int ranks,
                                            const ccdx_burgers_options *options, ccdx_error *error);

#ifdef __cplusplus
}
#endif

#endif
