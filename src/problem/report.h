/* What one worker finds during a task, and where its time goes. */
#ifndef CCDX_REPORT_H
#define CCDX_REPORT_H

#include "equations/evaluator.h"
#include "machine/memory.h"
#include "machine/stopwatch.h"
#include "problem/range.h"
#include "scheme/seam.h"

#include <math.h>

/* The largest sixth differences along one axis. */
struct ccdx_roughness {
    struct ccdx_peak {
        double height;
        int component;
        ptrdiff_t point[3];
        int smooth_sides; /* both, for a lone jump or kink */
    } inside, at_ends;
    struct ccdx_seam seam;
    double inflow[2];   /* the fastest that the flow enters through each wall */
    double stalling[2]; /* at an outflow wall, how much of a viscous front lies beyond it */
    double expansion;   /* with shock capturing, the most that the velocity rises within a cell */
};

struct ccdx_report {
    _Alignas(CCDX_CACHE_LINE) struct ccdx_findings findings;
    struct ccdx_roughness roughness;
    struct ccdx_probe probe;
    int refusal; /* what the rates callback has returned, unless that was 0 */
    struct ccdx_stopwatch stopwatch;
    ptrdiff_t failed_block; /* the callback's block that `failure` describes, or -1 */
    ccdx_error failure;
};

/* Merges the workers' findings, and empties them. */
static inline struct ccdx_findings ccdx_report_collect(struct ccdx_report *reports, int workers) {
    const struct ccdx_findings none = {.range = ccdx_range_empty()};
    struct ccdx_findings all = none;
    for (int w = 0; w < workers; ++w) {
        ccdx_range_merge(&all.range, &reports[w].findings.range);
        all.error = ccdx_larger(reports[w].findings.error, all.error);
        for (int f = 0; f < CCDX_MOST_FIELDS; ++f)
            all.errors[f] = ccdx_larger(reports[w].findings.errors[f], all.errors[f]);
        reports[w].findings = none;
    }
    return all;
}

#endif
