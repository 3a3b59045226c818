/* Hands out the samples that a file still lacks, and takes in their results. Rank 0 has it. */
#ifndef CLI_COLLECTOR_H
#define CLI_COLLECTOR_H

#include "dataset/file.h"

#include <stdatomic.h>

enum { MOST_RESULT_VALUES = 1 << 16 };

/* Values of one component, or else a sample's constants and its mark of capturing, which come last.
 */
struct result {
    int64_t sample;
    ptrdiff_t count; /* of the values that go with it */
    int component;
    struct slab slab;
    enum sample_status status; /* PENDING, until it is the last */
    ccdx_error cause;          /* of a status other than RESOLVED */
    ccdx_advice advice;
};

/* Samples that follow one another. */
struct claim {
    int64_t first;
    int count;
    unsigned finished; /* a bit for each that the file holds already, and keeps */
};

struct collector {
    struct dataset_file *file;
    _Atomic int64_t next;
    atomic_bool failed;
    struct progress progress;
    int64_t done;
    bool told[STATUSES];
    ccdx_advice advice; /* for all samples that were flagged */
};

void collector_start(struct collector *collector, struct dataset_file *file, int64_t pending);

/* Any threads may call the rest at once. */

bool collector_has_stopped(struct collector *collector);

/* Up to `most` samples. None are given if all are taken, or after a stop. */
struct claim collector_claim(struct collector *collector, int most);

bool collector_store(struct collector *collector, const struct result *result,
                     const double *values);

#endif
