/* Deals boxes of bricks to ranks. */
#ifndef CCDX_BRICKS_PARTITION_H
#define CCDX_BRICKS_PARTITION_H

#include "bricks/division.h"
#include "ranks/ranks.h"
#include "support/box.h"

/* One rank's view. Ranks count with x varying fastest. */
struct ccdx_partition {
    struct ccdx_chain chains[3];
    struct ccdx_box box; /* of its points */
};

static inline struct ccdx_partition ccdx_partition_whole(const ptrdiff_t points[3]) {
    return (struct ccdx_partition){{{.parts = 1}, {.parts = 1}, {.parts = 1}}, ccdx_box_of(points)};
}

/* Uses as many of the `ranks` as the bricks allow, and returns that number. A rank that is left
 * over gets an empty box. */
int ccdx_partition_find(struct ccdx_partition *partition, const struct ccdx_division *division,
                        const bool periodic[3], int rank, int ranks);

/* The most ranks that the bricks allow. */
ptrdiff_t ccdx_most_ranks(const struct ccdx_division *division);

#endif
