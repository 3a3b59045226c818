/* What one worker finds during a task, and where its time goes. */
#ifndef CCDX_REPORT_H
#define CCDX_REPORT_H

#include "burgers/range.h"
#include "machine/memory.h"

#include <math.h>
#include <omp.h>

/* The first three are the sweeps along x, y and z. */
enum { CCDX_BOUNDARY = 3, CCDX_CALLBACKS, CCDX_ACTIVITIES };

struct ccdx_findings {
    struct ccdx_range range;
    double error; /* the largest estimate of runge_kutta.h */
};

struct ccdx_report {
    _Alignas(CCDX_CACHE_LINE) struct ccdx_findings findings;
    bool timing;
    double last, seconds[CCDX_ACTIVITIES];
    ptrdiff_t failed_block; /* the callback's block that `failure` describes, or -1 */
    ccdx_error failure;
};

static inline void ccdx_report_start(struct ccdx_report *report) {
    if (report->timing)
        report->last = omp_get_wtime();
}

/* Books the time since the start or the last booking. */
static inline void ccdx_report_time(struct ccdx_report *report, int activity) {
    if (!report->timing)
        return;
    const double now = omp_get_wtime();
    report->seconds[activity] += now - report->last;
    report->last = now;
}

/* Merges the workers' findings, and empties them. */
static inline struct ccdx_findings ccdx_report_collect(struct ccdx_report *reports, int workers) {
    const struct ccdx_findings none = {ccdx_range_empty(), 0};
    struct ccdx_findings all = none;
    for (int w = 0; w < workers; ++w) {
        ccdx_range_merge(&all.range, &reports[w].findings.range);
        all.error = fmax(all.error, reports[w].findings.error);
        reports[w].findings = none;
    }
    return all;
}

#endif
