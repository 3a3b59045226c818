/* The banded backend: deals lines, or pieces of lines, to the SIMD kernel. */
#ifndef CCDX_BANDED_H
#define CCDX_BANDED_H

#include "derivative/operator.h"

ccdx_status ccdx_banded_create(struct ccdx_operator **result, const ccdx_context *context,
                               const struct ccdx_operator_spec *spec, ccdx_error *error);

/* For setting up: `lines` lines of doubles, one after the other. The spec's layout is ignored. */
ccdx_status ccdx_banded_once(const ccdx_context *context, const struct ccdx_operator_spec *spec,
                             ptrdiff_t lines, const double *u, double *du, double *d2u,
                             ccdx_error *error);

#endif
