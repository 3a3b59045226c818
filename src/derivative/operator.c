#include "derivative/operator.h"

#include "derivative/banded.h"

ccdx_status ccdx_operator_create(struct ccdx_operator **result, const ccdx_context *context,
                                 const struct ccdx_operator_spec *spec, ccdx_error *error) {
    return context->backend ? context->backend->create(result, context, spec, error)
                            : ccdx_banded_create(result, context, spec, error);
}
