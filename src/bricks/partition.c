#include "bricks/partition.h"

#include <math.h>

struct choice {
    int parts[3];
    double area, largest_box; /* in points */
};

static struct ccdx_span points_of(const struct ccdx_division *division, int axis, int part,
                                  int parts) {
    const struct ccdx_span segments =
        ccdx_chain_share(&(struct ccdx_chain){.parts = parts}, part, division->segments[axis]);
    return (struct ccdx_span){ccdx_segment_start(division, axis, segments.begin),
                              ccdx_segment_start(division, axis, segments.end)};
}

/* The least area wins, then the evenest load, and then the earlier choice. */
static void consider(struct choice *best, struct choice choice,
                     const struct ccdx_division *division, const bool periodic[3]) {
    const ptrdiff_t *points = division->points;
    choice.largest_box = 1;
    for (int axis = 0; axis < 3; ++axis) {
        const int parts = choice.parts[axis], cuts = parts - !(periodic[axis] && parts > 1);
        if (parts > division->segments[axis])
            return;
        choice.area += cuts * (double)points[(axis + 1) % 3] * (double)points[(axis + 2) % 3];
        ptrdiff_t longest = 0;
        for (int part = 0; part < parts; ++part) {
            const struct ccdx_span span = points_of(division, axis, part, parts);
            longest = ccdx_max(longest, span.end - span.begin);
        }
        choice.largest_box *= (double)longest;
    }
    if (choice.area < best->area ||
        (choice.area == best->area && choice.largest_box < best->largest_box))
        *best = choice;
}

/* Cuts along z come first, since those leave the rows of a file whole. */
static struct choice choose(const struct ccdx_division *division, const bool periodic[3],
                            int ranks) {
    struct choice best = {.parts = {1, 1, 1}, .area = INFINITY};
    for (int x = 1; x <= ccdx_min(ranks, division->segments[0]); ++x)
        for (int y = 1; ranks % x == 0 && y <= ccdx_min(ranks / x, division->segments[1]); ++y)
            if (ranks / x % y == 0)
                consider(&best, (struct choice){.parts = {x, y, ranks / x / y}}, division,
                         periodic);
    return best;
}

ptrdiff_t ccdx_most_ranks(const struct ccdx_division *division) {
    const ptrdiff_t *segments = division->segments;
    return division->dimensions == 1 ? 1 : segments[0] * segments[1] * segments[2];
}

int ccdx_partition_find(struct ccdx_partition *partition, const struct ccdx_division *division,
                        const bool periodic[3], int rank, int ranks) {
    ranks = (int)ccdx_min(ranks, ccdx_most_ranks(division));
    struct choice choice;
    while (isinf((choice = choose(division, periodic, ranks)).area))
        --ranks;
    *partition = (struct ccdx_partition){0};
    for (int axis = 0, stride = 1; axis < 3; stride *= choice.parts[axis++]) {
        const int parts = choice.parts[axis], own = rank / stride % parts;
        const struct ccdx_span span = points_of(division, axis, own, parts);
        partition->chains[axis] = (struct ccdx_chain){parts, own, rank - own * stride, stride};
        if (rank < ranks) {
            partition->box.start[axis] = span.begin;
            partition->box.count[axis] = span.end - span.begin;
        }
    }
    return ranks;
}
