#include "scheme/segments.h"

#include "support/precision.h"

#include <math.h>
#include <stdlib.h>

struct builder {
    const struct ccdx_segments *segments;
    bool periodic;
    ccdx_precision precision;
    int fields;
    struct ccdx_modes modes;
    struct ccdx_wall_start walls[2][CCDX_MOST_FIELDS];
};

/* The weights of outlets in one inlet. Each matrix leads from the outlet's modes to the inlet's. */
struct inlet {
    int count;
    struct share {
        ptrdiff_t segment;
        int side;
        ccdx_matrix weight[CCDX_MOST_FIELDS];
    } shares[CCDX_MOST_SOURCES / 2];
};

static ptrdiff_t length_of(const struct builder *builder, ptrdiff_t segment) {
    return builder->segments->starts[segment + 1] - builder->segments->starts[segment];
}

static ptrdiff_t segment_at_wall(const struct builder *builder, int side) {
    return side ? builder->segments->count - 1 : 0;
}

static long double largest_negligible(const struct builder *builder) {
    return builder->precision == CCDX_FLOAT ? 1e-8L : 5e-17L;
}

static bool matters(const struct builder *builder, ccdx_matrix weight) {
    const long double negligible = largest_negligible(builder);
    return fabsl(weight.at[0][0]) + fabsl(weight.at[0][1]) > negligible ||
           fabsl(weight.at[1][0]) + fabsl(weight.at[1][1]) > negligible;
}

static void add_share(struct inlet *inlet, ptrdiff_t segment, int side, int component,
                      ccdx_matrix weight) {
    struct share *share = inlet->shares;
    while (share < inlet->shares + inlet->count &&
           (share->segment != segment || share->side != side))
        ++share;
    if (share == inlet->shares + inlet->count)
        inlet->shares[inlet->count++] = (struct share){.segment = segment, .side = side};
    share->weight[component] = sum(share->weight[component], 1, weight);
}

/* Adds `weight` times the sum over the segments beyond one side of `segment`, up to a wall. Returns
 * the weight that is left for that wall's own sum. */
static ccdx_matrix add_neighbours(const struct builder *builder, struct inlet *inlet,
                                  ptrdiff_t segment, int side, int component, ccdx_matrix weight) {
    const ptrdiff_t count = builder->segments->count;
    while (matters(builder, weight) &&
           (builder->periodic || segment != segment_at_wall(builder, side))) {
        segment = (segment + (side ? 1 : count - 1)) % count;
        const ccdx_matrix decay = ccdx_modes_decay(&builder->modes, length_of(builder, segment));
        const ccdx_matrix beyond = product(weight, decay);
        /* The last one also stands for all that follow, so that a constant sums up without bias. */
        add_share(inlet, segment, !side, component,
                  matters(builder, beyond)
                      ? weight
                      : product(weight, solve(sum(identity(), -1, decay), identity())));
        weight = beyond;
    }
    return weight;
}

/* What a wall's sum gains from an inlet that lies `distance` points from it. */
static ccdx_matrix reflection(const struct builder *builder, int side, int component,
                              ptrdiff_t distance) {
    return product(builder->walls[side][component].echo,
                   ccdx_modes_decay(&builder->modes, distance - 2));
}

/* Adds `weight` times a wall's sum, which on a short axis also hears the other wall. */
static void add_wall(const struct builder *builder, struct inlet *inlet, int side, int component,
                     ccdx_matrix weight) {
    const ptrdiff_t points = builder->segments->starts[builder->segments->count];
    const ccdx_matrix across = reflection(builder, side, component, points);
    const ccdx_matrix round_trip = product(across, reflection(builder, !side, component, points));
    weight = product(weight, solve(sum(identity(), -1, round_trip), identity()));
    for (int turn = 0; turn < 2 && matters(builder, weight); ++turn, side = !side) {
        const ptrdiff_t segment = segment_at_wall(builder, side);
        add_share(inlet, segment, side, component, weight);
        add_neighbours(
            builder, inlet, segment, !side, component,
            product(weight, reflection(builder, side, component, length_of(builder, segment))));
        weight = product(weight, across);
    }
}

static void find_inlet(const struct builder *builder, struct inlet *inlet, ptrdiff_t segment,
                       int side) {
    inlet->count = 0;
    for (int c = 0; c < builder->fields; ++c) {
        const ccdx_matrix left = add_neighbours(builder, inlet, segment, side, c, identity());
        if (matters(builder, left))
            add_wall(builder, inlet, side, c, left);
    }
}

/* Appends the sources of one mode of an inlet to `sources`, unless that is NULL, and counts them.
 */
static ptrdiff_t list_sources(const struct builder *builder, const struct inlet *inlet, int mode,
                              struct ccdx_source *sources, ptrdiff_t count) {
    for (const struct share *share = inlet->shares; share < inlet->shares + inlet->count; ++share)
        for (int from = 0; from < 2; ++from) {
            struct ccdx_source source = {share->segment, share->side, from, {{0}}};
            bool needed = false;
            for (int c = 0; c < builder->fields; ++c) {
                const double weight = (double)share->weight[c].at[mode][from];
                ccdx_set_element(builder->precision, &source.weights, c, weight);
                needed |= fabs(weight) > largest_negligible(builder);
            }
            if (needed && sources)
                sources[count] = source;
            count += needed;
        }
    return count;
}

static ptrdiff_t list_inlets(const struct builder *builder, struct ccdx_segments *segments) {
    ptrdiff_t count = 0, *first = segments->first_source;
    struct inlet inlet;
    for (ptrdiff_t segment = 0; segment < segments->count; ++segment)
        for (int side = 0; side < 2; ++side) {
            find_inlet(builder, &inlet, segment, side);
            for (int mode = 0; mode < 2; ++mode) {
                *first++ = count;
                count = list_sources(builder, &inlet, mode, segments->sources, count);
            }
        }
    return *first = count;
}

/* Differences keep the closure's large weights from acting on the level of u. */
static void set_wall_outlet(const struct builder *builder, int side,
                            struct ccdx_wall_outlet *outlet) {
    outlet->count = CCDX_WALL_DEPTH - 1;
    for (int c = 0; c < builder->fields; ++c) {
        const struct ccdx_wall_start *wall = &builder->walls[side][c];
        const ccdx_matrix echo = reflection(builder, side, c, CCDX_WALL_DEPTH);
        const ccdx_matrix of_last_point = product(echo, column(1, 1));
        struct ccdx_wall_weights *weights = &outlet->of[c];
        outlet->count = (int)ccdx_max(outlet->count, wall->count);
        for (int m = 0; m < 2; ++m) {
            weights->slope[m] = (double)-wall->slope.at[m][0];
            for (int from = 0; from < 2; ++from)
                weights->echo[m][from] = (double)echo.at[m][from];
        }
        for (int k = 0; k < outlet->count; ++k) {
            const ccdx_matrix tap =
                k < CCDX_WALL_DEPTH - 1
                    ? sum(ccdx_wall_weight(wall, &builder->modes, k), 1, of_last_point)
                    : wall->local[k];
            for (int m = 0; m < 2; ++m)
                weights->taps[k][m] = (double)-tap.at[m][0];
        }
    }
}

ccdx_status ccdx_segments_create(struct ccdx_segments *segments, const struct ccdx_axis *axis,
                                 double nu, ccdx_precision precision, const ptrdiff_t *starts,
                                 ptrdiff_t count, ccdx_error *error) {
    *segments = (struct ccdx_segments){.count = count, .starts = starts};
    struct builder builder = {segments, axis->periodic, precision,
                              axis->fields > 0 ? axis->fields : 1, .modes = ccdx_modes_find()};
    for (int c = 0; c < builder.fields; ++c)
        ccdx_set_element(precision, &segments->ones, c, 1);
    const long double h = axis->spacing;
    for (int m = 0; m < 2; ++m) {
        /* The weights must fit the decay as the kernels have it. */
        builder.modes.decay.at[m][m] = segments->factors.decay[m] =
            ccdx_rounded(precision, (double)builder.modes.decay.at[m][m]);
        segments->factors.of_first[m] = (double)(-builder.modes.shapes.at[0][m] / h);
        segments->factors.of_second[m] = (double)(builder.modes.shapes.at[1][m] * nu / (h * h));
    }
    for (int side = 0; side < 2 && !axis->periodic; ++side) {
        for (int c = 0; c < builder.fields; ++c) {
            const struct ccdx_wall_rows rows = ccdx_axis_wall(axis, side, c, false);
            builder.walls[side][c] = ccdx_wall_start(&rows, &builder.modes);
        }
        set_wall_outlet(&builder, side, &segments->walls[side]);
    }

    const size_t inlets = 4 * (size_t)count + 1;
    if ((segments->first_source = calloc(inlets, sizeof *segments->first_source))) {
        const size_t sources = (size_t)list_inlets(&builder, segments);
        segments->sources = calloc(sources + 1, sizeof *segments->sources);
        segments->bytes =
            inlets * sizeof *segments->first_source + sources * sizeof *segments->sources;
    }
    if (!segments->first_source || !segments->sources)
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory for %td segments", count);
    list_inlets(&builder, segments);
    return CCDX_OK;
}

void ccdx_segments_destroy(struct ccdx_segments *segments) {
    free(segments->sources);
    free(segments->first_source);
}
