/* The kernels of the stepper, as their callers see them. Arrays are those of shape.h. */
#ifndef CCDX_KERNELS_BRICKS_H
#define CCDX_KERNELS_BRICKS_H

#include "kernels/lanes.h"
#include "kernels/shape.h"

enum { CCDX_PREFETCH_RANGES = 48 };

/* Memory that will be needed soon. The kernels bring it into L2 bit by bit as they work. */
struct ccdx_prefetch {
    struct ccdx_lookahead {
        struct ccdx_prefetch_range {
            uintptr_t at, end;
            uintptr_t pace; /* bytes for each row of a bundle that the kernels pass */
        } range;
        const struct ccdx_prefetch_range *following;
    } ahead;
    struct ccdx_prefetch_range ranges[CCDX_PREFETCH_RANGES + 1];
};

/* After `count` ranges, the kernels stay on the list itself. That is cheaper than a branch. */
static inline void ccdx_prefetch_start(struct ccdx_prefetch *prefetch, int count) {
    prefetch->ranges[count] = (struct ccdx_prefetch_range){(uintptr_t)prefetch, UINTPTR_MAX, 0};
    prefetch->ahead = (struct ccdx_lookahead){prefetch->ranges[0], prefetch->ranges + 1};
}

/* For work on what is in cache already. */
static inline struct ccdx_lookahead ccdx_idle_lookahead(void) {
    static const char somewhere;
    return (struct ccdx_lookahead){{(uintptr_t)&somewhere, UINTPTR_MAX, 0}, NULL};
}

struct ccdx_inlet {
    struct ccdx_inlet_source {
        const void *outlet;
        union ccdx_weights weights;
    } * end, sources[CCDX_MOST_SOURCES]; /* at least one */
};

/* The outlets of one bundle of whole lines. */
struct ccdx_own_outlets {
    _Alignas(CCDX_WIDEST_VECTOR) char of[2][2][CCDX_MOST_FIELDS * CCDX_WIDEST_VECTOR];
};

static inline void ccdx_find_own_inlets(struct ccdx_inlet inlets[2][2],
                                        const struct ccdx_segments *segments,
                                        const struct ccdx_own_outlets *own) {
    for (int k = 0; k < 4; ++k) {
        const struct ccdx_sources sources = ccdx_inlet_sources(segments, 0, k / 2, k % 2);
        struct ccdx_inlet *inlet = &inlets[k / 2][k % 2];
        inlet->end = inlet->sources;
        for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
            *inlet->end++ =
                (struct ccdx_inlet_source){own->of[source->side][source->mode], source->weights};
    }
}

/* With `last` the values that are swept: next = base + weight (last - base) + dt R(last). */
struct ccdx_update {
    const void *base;
    void *next; /* may be the base, or the array that is swept */
    double weight;
    /* Unless this is 0, the sum is left holding next - (base + extrapolation (last - base)). */
    double extrapolation;
    double dither; /* floats add this share of their last place before rounding */
};

struct ccdx_outlets {
    const struct ccdx_shape *shape;
    int axis;
    const struct ccdx_term_factors *factors;
    const void *values;
    const struct ccdx_wall_outlet *walls[2]; /* NULL for a side that is no wall */
    void *sides;                             /* the lower one, then the upper one */
};

/* One axis's share of dt R. The first to come, which is x unless the brick is in pieces, writes the
 * sum and adds the forcing to it. Then comes z, and y makes the update. */
struct ccdx_sweep {
    const struct ccdx_shape *shape;
    int axis;
    const struct ccdx_term_factors *factors;
    const void *values, *forcing; /* the forcing may be NULL */
    double dt;
    /* NULL, unless the lanes hold separate problems. Their dt is then multiplied by the one above,
     * their dither is their own, and the factors are those for nu = 1. */
    const struct ccdx_lane_values *lanes;
    /* NULL on an even axis. Else three numbers for each row, as in struct ccdx_term_factors. For
     * pieces in lanes each of them is a vector. */
    const void *stretch;
    struct ccdx_inlet inlets[2][2]; /* [side][mode] */
    const struct ccdx_update *update;
    /* NULL, unless the brick holds whole lines. Their outlets are then summed just before they are
     * needed, one bundle at a time, into a struct ccdx_own_outlets. */
    const struct ccdx_outlets *own_outlets;
};

/* The extremes of each field. */
struct ccdx_range {
    double min[CCDX_MOST_FIELDS], max[CCDX_MOST_FIELDS];
    bool finite;
};

struct ccdx_findings {
    struct ccdx_range range;
    double error;                    /* the largest estimate */
    double errors[CCDX_MOST_FIELDS]; /* that of each field, in a stage */
};

/* Planes of rows of `length` neighbours, no more than a vector holds. Strides count elements, and
 * lead from row to row, and from plane to plane. */
struct ccdx_runs {
    void *in_brick;
    double *packed;
    ptrdiff_t length, rows, planes, brick_strides[2], packed_strides[2];
};

/* Of the scratch memory for a bundle of lines along x. */
static inline ptrdiff_t ccdx_bundle_bytes(const struct ccdx_shape *shape) {
    const struct ccdx_format *format = &shape->format;
    return 2 * shape->cells * format->lanes * format->fields * ccdx_vector_bytes(format);
}

/* Of a field q along an axis: nu q'' - (velocity + of_carrier c) q', where c is field `carrier`. */
struct ccdx_term {
    double nu, velocity, of_carrier;
    int carrier;
};

static inline bool ccdx_term_exists(const struct ccdx_term *term) {
    return term->nu != 0 || term->velocity != 0 || term->of_carrier != 0;
}

/* A table's value at a brick's first point, and how far each of the brick's indices moves in it. */
struct ccdx_brick_table {
    const double *corner;
    ptrdiff_t strides[3];
};

/* Of each field in some cells, in the order [cell][z][y]; NULL if there are none. */
struct ccdx_slice_rates {
    void *of[CCDX_MOST_FIELDS];
    bool in_doubles; /* whatever the brick's precision */
};

/* A scratch brick that gathers dt R in some cells. */
struct ccdx_partial_sum {
    void *values;
    struct ccdx_span cells;
    bool has_terms; /* else it holds nothing yet */
};

/* Of the scratch memory for one line's derivatives. */
static inline ptrdiff_t ccdx_line_bytes(const struct ccdx_shape *shape) {
    const ptrdiff_t longest =
        ccdx_max(shape->cells * shape->format.lanes, ccdx_max(shape->count[1], shape->count[2]));
    return (2 + shape->format.fields) * longest * ccdx_vector_bytes(&shape->format);
}

struct ccdx_brick_kernels {
    int lanes;
    /* For a flow that carries itself, with nu in the factors. `sum` is a scratch brick. */
    void (*sweep)(const struct ccdx_sweep *job, void *sum, void *bundle,
                  struct ccdx_lookahead *ahead);
    void (*write_outlets)(const struct ccdx_outlets *job, void *bundle,
                          struct ccdx_lookahead *ahead);
    /* Widens the findings by a brick of values, and one of their errors. */
    void (*survey)(const struct ccdx_shape *shape, const void *values, const void *errors,
                   struct ccdx_findings *findings, struct ccdx_lookahead *ahead);
    /* The same for each lane of a column of vectors. NULL `errors` leave the lanes' own. */
    void (*survey_lanes)(ptrdiff_t rows, const void *values, const void *errors,
                         struct ccdx_lane_values *lanes);
    void (*copy_runs)(const struct ccdx_runs *runs, bool to_brick);

    /* The rest serves any equation. The sweep's factors are those for nu = 1, and along x it takes
     * all cells. Arrays other than the sum are in the order [cell][z][y]. */

    /* Adds each field's term to the sum. Along x it must be the first. */
    void (*sum_terms)(const struct ccdx_sweep *job, const struct ccdx_term terms[],
                      struct ccdx_partial_sum *sum, void *bundle, struct ccdx_lookahead *ahead);
    /* Gives the first and second derivative of each field, unless the result is NULL. Along x the
     * results need room for a vector of rows more. */
    void (*differentiate)(const struct ccdx_sweep *job, struct ccdx_span cells,
                          void *const results[][2], void *line, struct ccdx_lookahead *ahead);
    /* The padding repeats the last point. */
    void (*spread_table)(const struct ccdx_shape *shape, const struct ccdx_brick_table *table,
                         struct ccdx_span cells, void *to, bool in_doubles);
    /* Adds the terms along y, the rates and the forcing, and makes the sweep's update. */
    void (*update)(const struct ccdx_sweep *job, const struct ccdx_term terms[],
                   const struct ccdx_slice_rates *rates, struct ccdx_partial_sum sum,
                   struct ccdx_lookahead *ahead);
};

#endif
