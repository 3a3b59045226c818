/* The banded backend: deals lines, or pieces of lines, to the SIMD kernel. */
#ifndef CCDX_BANDED_H
#define CCDX_BANDED_H

#include "derivative/operator.h"

ccdx_status ccdx_banded_create(struct ccdx_operator **result, const ccdx_context *context,
                               const struct ccdx_operator_spec *spec, ccdx_error *error);

#endif
