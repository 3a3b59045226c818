#include "derivative/metric.h"

#include "derivative/banded.h"
#include "machine/memory.h"
#include "scheme/stretch.h"

#include <stdlib.h>

ccdx_status ccdx_metric_create(double **metric, ptrdiff_t *rough_point, const ccdx_context *context,
                               const struct ccdx_axis *axis, const double *coordinates,
                               ccdx_error *error) {
    const size_t bytes = sizeof(double) * (size_t)axis->points;
    double *const slopes = ccdx_allocate(2 * bytes, error);
    *metric = slopes ? ccdx_allocate(3 * bytes, error) : NULL;
    const ccdx_status status =
        *metric ? ccdx_banded_once(context, &(struct ccdx_operator_spec){.axis = *axis}, 1,
                                   coordinates, slopes, slopes + axis->points, error)
                : CCDX_ERROR_MEMORY;
    *rough_point = status == CCDX_OK ? ccdx_stretch_metric(*metric, axis->points, coordinates,
                                                           slopes, slopes + axis->points)
                                     : -1;
    if (status != CCDX_OK || *rough_point >= 0) {
        free(*metric);
        *metric = NULL;
    }
    free(slopes);
    return status;
}
