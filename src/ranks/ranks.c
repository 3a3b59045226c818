#include "ranks/ranks.h"

#include <math.h>

void ccdx_ranks_keep_largest(struct ccdx_ranks *ranks, double *values, ptrdiff_t count) {
    if (!ranks)
        return;
    for (ptrdiff_t k = 0; k < count; ++k)
        values[k] = isnan(values[k]) ? INFINITY : values[k];
    ranks->keep_largest(ranks, values, count);
}

ccdx_status ccdx_ranks_first_failure(struct ccdx_ranks *ranks, ccdx_status status,
                                     ccdx_error *error) {
    double from_last = status == CCDX_OK ? 0 : ranks->count - ranks->rank;
    ranks->keep_largest(ranks, &from_last, 1);
    CCDX_TRY(ccdx_ranks_status(ranks, error));
    if (from_last == 0)
        return status;
    const int first = ranks->count - (int)from_last;
    struct {
        ccdx_status status;
        ccdx_error error;
    } told = {.status = status};
    if (ranks->rank == first && error)
        ccdx_describe(&told.error, "%s", error->message);
    else
        ccdx_describe(&told.error, "rank %d failed, and has kept no message", first);
    ranks->broadcast(ranks, &told, sizeof told, first);
    CCDX_TRY(ccdx_ranks_status(ranks, error));
    return CCDX_FAIL(error, told.status, "%s", told.error.message);
}

ccdx_status ccdx_ranks_check_same(struct ccdx_ranks *ranks, const struct ccdx_setting settings[],
                                  int count, ccdx_error *error) {
    if (!ranks)
        return CCDX_OK;
    double extremes[CCDX_MOST_SETTINGS][2] = {0};
    for (int k = 0; k < count; ++k) {
        extremes[k][0] = -settings[k].value;
        extremes[k][1] = settings[k].value;
    }
    ccdx_ranks_keep_largest(ranks, (double *)extremes, 2L * count);
    CCDX_TRY(ccdx_ranks_status(ranks, error));
    for (int k = 0; k < count; ++k)
        if (-extremes[k][0] != extremes[k][1])
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "%s is %.17g on one rank and %.17g on another: it must be the same",
                             settings[k].name, -extremes[k][0], extremes[k][1]);
    return CCDX_OK;
}
