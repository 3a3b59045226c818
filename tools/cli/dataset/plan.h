/* A data set to make. */
#ifndef CLI_DATASET_PLAN_H
#define CLI_DATASET_PLAN_H

#include "case/problem.h"

enum sample_status { PENDING, RESOLVED, UNRESOLVED, FAILED, STATUSES };

/* What may come from a file: the initial fields, and then the axes. */
enum { FIRST_AXIS = CCDX_MAX_FIELDS, INPUTS = FIRST_AXIS + 3 };

struct dataset_plan {
    const struct problem *problem; /* of a typical sample */
    const char *case_text;         /* without the sample's number */
    int64_t samples;
    int stride;
    bool stores_floats;
    ptrdiff_t time_count;
    double *times;
    uint64_t stamps[INPUTS];
};

#endif
