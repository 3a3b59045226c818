/* Derivative plans: u' and u'' along one axis of an array. Include <ccdx/ccdx.h>. */
#ifndef CCDX_PLAN_H
#define CCDX_PLAN_H

#include <ccdx/context.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The arrays that these fields point to are read only while the plan is made. */
typedef struct ccdx_plan_options {
    size_t size;
    int rank;               /* 1 or more */
    int axis;               /* from 0 to rank - 1 */
    const ptrdiff_t *shape; /* [rank] */

    bool periodic; /* the axis leaves out its right end; needs even spacing and 3 points */
    ccdx_closure closure;
    ccdx_precision precision;

    /* [rank], in elements, of any sign. NULL means C order: the last axis is contiguous. */
    const ptrdiff_t *in_strides;  /* of u */
    const ptrdiff_t *out_strides; /* of du and d2u */

    /* Give one of the two. */
    double spacing;            /* negative if the coordinate falls along the axis */
    const double *coordinates; /* [shape[axis]]: strictly monotonic */

    /* NaN in u is a gap, and each run of other values is a line of its own. One that is too short
     * for the closure takes the polynomial through its points. Gaps and lone points give NaN. */
    bool gaps;

    /* With `add`, each output keeps its values, and gains `multiple` times the derivative. That
     * needs no scratch array for a divergence or a Laplacian. Not with `gaps`. */
    double multiple; /* 1 by default */
    bool add;
} ccdx_plan_options;

static inline ccdx_plan_options ccdx_plan_defaults(void) {
    ccdx_plan_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    options.multiple = 1;
    return options;
}

/* Holds its own workspace, so one thread at a time may execute it. */
typedef struct ccdx_plan ccdx_plan;

/* Factors the scheme and allocates the workspace. A NULL `context` means a default one. */
CCDX_API ccdx_status ccdx_plan_create(ccdx_plan **plan, ccdx_context *context,
                                      const ccdx_plan_options *options, ccdx_error *error);

/* Writes u' to `du` and u'' to `d2u`, one of which may be NULL. Each pointer is that of element
 * (0, ..., 0). Arrays that share an element are refused. Allocates nothing. */
CCDX_API ccdx_status ccdx_plan_execute(ccdx_plan *plan, const double *u, double *du, double *d2u,
                                       ccdx_error *error);

/* The same for a plan made with CCDX_FLOAT. */
CCDX_API ccdx_status ccdx_plan_execute_float(ccdx_plan *plan, const float *u, float *du, float *d2u,
                                             ccdx_error *error);

/* NULL, or one line on why the results may be poor: of the coordinates once the plan is made, or of
 * the data of the last execution. Valid until the next. */
CCDX_API const char *ccdx_plan_get_warning(const ccdx_plan *plan);

/* NULL is ignored. */
CCDX_API void ccdx_plan_destroy(ccdx_plan *plan);

#ifdef __cplusplus
}
#endif

#endif
