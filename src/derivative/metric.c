#include "derivative/metric.h"

#include "derivative/banded.h"
#include "machine/memory.h"
#include "scheme/stretch.h"

#include <stdlib.h>

ccdx_status ccdx_metric_create(void **metric, const ccdx_context *context,
                               const struct ccdx_operator_spec *spec, const double *coordinates,
                               ccdx_error *error) {
    const ptrdiff_t points = spec->axis.points;
    const struct ccdx_operator_spec one_line = {
        .layout = {.along = {points, 1, 1}, .crossings = 1, .across = {{.count = 1}}, .lines = 1},
        .axis = spec->axis};
    struct ccdx_operator *derivative;
    CCDX_TRY(ccdx_banded_create(&derivative, context, &one_line, error));
    char *const work =
        ccdx_allocate(derivative->scratch_bytes + 2 * sizeof(double) * (size_t)points, error);
    *metric = ccdx_allocate(
        3 * (spec->single_precision ? sizeof(float) : sizeof(double)) * (size_t)points, error);

    ccdx_status status = CCDX_ERROR_MEMORY;
    if (work && *metric) {
        double *const first = (double *)(work + derivative->scratch_bytes), *const second =
                                                                                first + points;
        const struct ccdx_operands operands = {.u = coordinates, .du = first, .d2u = second};
        derivative->apply(derivative, &operands, (struct ccdx_worker){0, 1, work});
        status = ccdx_stretch_metric(*metric, spec->single_precision, points, coordinates, first,
                                     second, error);
    }
    free(work);
    derivative->destroy(derivative);
    return status;
}
