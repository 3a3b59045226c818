#include "dataset/collector.h"

#include "base/signals.h"
#include "run/remedies.h"

void collector_start(struct collector *collector, struct dataset_file *file, int64_t pending) {
    const int64_t samples = file->plan->samples;
    *collector = (struct collector){
        file, .progress = progress_start((double)(samples - pending), (double)samples),
        .done = samples - pending};
    collector->progress.counts_samples = true;
}

bool collector_has_stopped(struct collector *collector) {
    return stop_signal() || atomic_load(&collector->failed);
}

static bool stop_unless(struct collector *collector, bool ok) {
    if (!ok)
        atomic_store(&collector->failed, true);
    return ok;
}

struct claim collector_claim(struct collector *collector, int most) {
    const int64_t samples = collector->file->plan->samples;
    while (!collector_has_stopped(collector)) {
        const int64_t first = atomic_fetch_add(&collector->next, most);
        if (first >= samples)
            break;
        struct claim claim = {first, samples - first < most ? (int)(samples - first) : most, 0};
        for (int k = 0; k < claim.count; ++k) {
            int64_t totals[STATUSES] = {0};
            stop_unless(collector, dataset_count(collector->file, first + k, 1, totals));
            claim.finished |= (unsigned)(totals[PENDING] == 0) << k;
        }
        if (claim.finished + 1 != 1U << claim.count)
            return claim;
    }
    return (struct claim){0};
}

/* The first sample of each kind that is flagged says why. */
static void count_sample(struct collector *collector, const struct result *result) {
#pragma omp critical(collector)
    {
        if (result->status != RESOLVED && !collector->told[result->status]) {
            progress_erase(&collector->progress);
            warn("sample %lld %s: %s%s", (long long)result->sample,
                 result->status == FAILED ? "failed" : "is unresolved", result->cause.message,
                 spelling_of(&result->advice).text);
        }
        collector->told[result->status] = true;
        merge_advice(&collector->advice, &result->advice);
        progress_update(&collector->progress, (double)++collector->done, seconds_now());
    }
}

bool collector_store(struct collector *collector, const struct result *result,
                     const double *values) {
    struct dataset_file *file = collector->file;
    if (result->status == PENDING)
        return stop_unless(collector,
                           dataset_write_field(file, result->component, &result->slab, values));
    count_sample(collector, result);
    return stop_unless(collector,
                       dataset_finish_sample(file, result->sample, values, result->status));
}
