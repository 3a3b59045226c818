/* An axis cut into segments that are swept one by one, in any order.
 *
 * All that a sweep of modes.h needs from beyond the end of a segment is one number for each mode,
 * its "inlet": S = (1 - decay) times the sum of decay^k u[k], with k counted away from the segment.
 * The sweep then starts from up[0] = u[0] - S. So each side of a segment offers an "outlet", the
 * same sum over its own points, and an inlet is a weighted sum of the nearest outlets.
 *
 * At a wall, S stands for the points that the closure implies beyond it. The outlet on that side
 * holds the part of S that comes from the segment's own points. */
#ifndef CCDX_SEGMENTS_H
#define CCDX_SEGMENTS_H

#include "scheme/modes.h"

/* Every segment has this many points or more, unless it is the only one. That is enough for the
 * rows of any wall, and it bounds the number of an inlet's sources. */
enum { CCDX_SHORTEST_SEGMENT = 8, CCDX_MOST_SOURCES = 40 };

/* One for each field, in the precision of the segments. */
union ccdx_weights {
    double in_double[CCDX_MOST_FIELDS];
    float in_float[CCDX_MOST_FIELDS];
};

/* One outlet's share of an inlet. Side 0 is the lower one. */
struct ccdx_source {
    ptrdiff_t segment;
    int side, mode;
    union ccdx_weights weights;
};

/* With k counted in from the wall, and `inner` the plain outlet of the points from
 * CCDX_WALL_DEPTH on:
 *
 *     outlet = u[0] + echo (inner - u[0]) + sum of taps[k] (u[k+1] - u[k]) + slope g */
enum { CCDX_WALL_DEPTH = 3 };

struct ccdx_wall_outlet {
    int count;
    struct ccdx_wall_weights {
        double echo[2][2], taps[CCDX_WALL_POINTS - 1][2], slope[2];
    } of[CCDX_MOST_FIELDS];
};

/* The terms of the Burgers equations along an axis, nu q'' - U q', are the sum over the modes of
 * (of_second + U of_first) up + (of_second - U of_first) down. On a stretched axis each
 * point has its own (scale, drift, weight): U becomes scale U + drift, and of_second is
 * weighted.
 */
struct ccdx_term_factors {
    double decay[2], of_first[2], of_second[2];
};

struct ccdx_segments {
    ptrdiff_t count;
    const ptrdiff_t *starts; /* [count + 1], borrowed */
    struct ccdx_term_factors factors;
    struct ccdx_wall_outlet walls[2];
    union ccdx_weights ones;     /* for an inlet that is summed already */
    struct ccdx_source *sources; /* of all inlets, one after the other */
    ptrdiff_t *first_source;     /* [segment][side][mode], and the end */
    size_t bytes;
};

/* The weights suit kernels of that precision. Destroy the segments even after a failure. */
ccdx_status ccdx_segments_create(struct ccdx_segments *segments, const struct ccdx_axis *axis,
                                 double nu, ccdx_precision precision, const ptrdiff_t *starts,
                                 ptrdiff_t count, ccdx_error *error);
void ccdx_segments_destroy(struct ccdx_segments *segments);

struct ccdx_sources {
    const struct ccdx_source *begin, *end;
};

static inline struct ccdx_sources ccdx_inlet_sources(const struct ccdx_segments *segments,
                                                     ptrdiff_t segment, int side, int mode) {
    const ptrdiff_t *first = &segments->first_source[(segment * 2 + side) * 2 + mode];
    return (struct ccdx_sources){segments->sources + first[0], segments->sources + first[1]};
}

/* Of all inlets of some segments. */
static inline struct ccdx_sources ccdx_sources_of(const struct ccdx_segments *segments,
                                                  struct ccdx_span span) {
    return (struct ccdx_sources){segments->sources + segments->first_source[4 * span.begin],
                                 segments->sources + segments->first_source[4 * span.end]};
}

#endif
