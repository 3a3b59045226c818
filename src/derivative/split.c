#include "derivative/split.h"

#include "machine/memory.h"

#include <math.h>
#include <stdlib.h>

static ccdx_status check_same(struct ccdx_ranks *ranks, const ccdx_plan_options *options,
                              ccdx_error *error) {
    const struct ccdx_setting settings[] = {
        {"the arrays' rank", options->rank},
        {"axis", options->axis},
        {"periodic", options->periodic},
        {"closure", options->closure},
        {"precision", options->precision},
        {"add", options->add},
        {"multiple", options->add ? options->multiple : 1},
        {"spacing", isnan(options->spacing) ? INFINITY : options->spacing},
        {"the number of coordinate arrays", options->coordinates != NULL}};
    CCDX_TRY(ccdx_ranks_check_same(ranks, settings, sizeof settings / sizeof *settings, error));
    for (int d = 0; d < options->rank; ++d) {
        const struct ccdx_setting length = {"the length of an axis that is not split",
                                            d == options->axis ? 0 : (double)options->shape[d]};
        CCDX_TRY(ccdx_ranks_check_same(ranks, &length, 1, error));
    }
    return CCDX_OK;
}

/* Each rank gives `own` values, which go to `first` among the `count` of all. */
static ccdx_status gather(struct ccdx_ranks *ranks, double **all, ptrdiff_t count, ptrdiff_t first,
                          const double *values, ptrdiff_t own, ccdx_error *error) {
    *all = ccdx_allocate(sizeof **all * (size_t)count, error);
    CCDX_TRY(ccdx_ranks_agree(ranks, *all ? CCDX_OK : CCDX_ERROR_MEMORY, error));
    for (ptrdiff_t k = 0; k < count; ++k)
        (*all)[k] = k >= first && k < first + own ? values[k - first] : -INFINITY;
    ccdx_ranks_keep_largest(ranks, *all, count);
    return ccdx_ranks_status(ranks, error);
}

static ccdx_status find_starts(struct ccdx_split_axis *split, const double *counts, int axis,
                               ccdx_error *error) {
    const int ranks = split->ranks->count;
    if (!(split->starts = ccdx_allocate_zeros(sizeof(ptrdiff_t) * ((size_t)ranks + 1), error)))
        return CCDX_ERROR_MEMORY;
    for (int rank = 0; rank < ranks; ++rank) {
        if (counts[rank] < CCDX_SHORTEST_SEGMENT || counts[rank] > 1e15 / ranks)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "rank %d has %.0f points of axis %d: each needs from %d to %.3g", rank,
                             counts[rank], axis, CCDX_SHORTEST_SEGMENT, 1e15 / ranks);
        split->starts[rank + 1] = split->starts[rank] + (ptrdiff_t)counts[rank];
    }
    return CCDX_OK;
}

ccdx_status ccdx_split_gather(struct ccdx_split_axis *split, struct ccdx_ranks *ranks,
                              const ccdx_plan_options *options, ccdx_error *error) {
    split->ranks = ranks;
    CCDX_TRY(check_same(ranks, options, error));
    const ptrdiff_t own = options->shape[options->axis];
    double *counts;
    ccdx_status status =
        gather(ranks, &counts, ranks->count, ranks->rank, &(double){(double)own}, 1, error);
    if (status == CCDX_OK)
        status = ccdx_ranks_agree(ranks, find_starts(split, counts, options->axis, error), error);
    free(counts);
    CCDX_TRY(status);

    /* All ranks number their lines alike, and so in the order that suits rank 0. */
    struct ccdx_axis_order order = ccdx_axes_by_stride(options);
    ranks->broadcast(ranks, &order, sizeof order, 0);
    ccdx_layout_in_order(&split->ends.layout, options, &order);
    if (!options->coordinates)
        return ccdx_ranks_status(ranks, error);
    return gather(ranks, &split->coordinates, split->starts[ranks->count],
                  split->starts[ranks->rank], options->coordinates, own, error);
}

/* The outlet that this rank offers on one side. */
static const double *offered(const struct ccdx_ends *ends, int side, int mode) {
    return ends->sums[side == ends->sums[2].side ? 2 : side].values[mode];
}

/* The true inlet, less the one that the sweep took from the part's other end. */
static void list_terms(struct ccdx_split_axis *split, const struct ccdx_segments *segments,
                       int side, int mode) {
    struct ccdx_ends *ends = &split->ends;
    struct ccdx_inlet_error *inlet = &ends->errors[side][mode];
    const struct ccdx_sources sources =
        ccdx_inlet_sources(segments, split->ranks->rank, side, mode);
    for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
        inlet->terms[inlet->count++] = (struct ccdx_inlet_term){
            source->segment == split->ranks->rank
                ? offered(ends, source->side, source->mode)
                : split->exchange.values +
                      split->shared_outlets.received[ccdx_outlet_number(source)],
            source->weights.in_double[0]};
    const struct ccdx_outlet_sum *other_end = &ends->sums[!side];
    inlet->terms[inlet->count++] =
        (struct ccdx_inlet_term){other_end->values[mode], -1 / other_end->level[mode]};
}

static ccdx_status link_neighbours(struct ccdx_split_axis *split,
                                   const struct ccdx_segments *segments, bool periodic,
                                   ccdx_error *error) {
    struct ccdx_ends *ends = &split->ends;
    const ptrdiff_t lines = ends->layout.lines;
    const int rank = split->ranks->rank, last = split->ranks->count - 1;
    const size_t bytes = sizeof(double[2]) * (size_t)(ends->sum_count * lines);
    CCDX_TRY(ccdx_memory_check((double)bytes, "the ends of the lines", error));
    if (!(split->outlets = ccdx_allocate(bytes, error)))
        return CCDX_ERROR_MEMORY;
    for (int k = 0; k < 2 * ends->sum_count; ++k)
        ends->sums[k / 2].values[k % 2] = split->outlets + k * lines;

    const bool at_seam = periodic && (rank == 0 || rank == last);
    if (at_seam)
        CCDX_TRY(
            ccdx_exchange_add(&split->exchange,
                              (struct ccdx_message){last - rank, 1, rank == last,
                                                    .count = ccdx_last_rows_size(&split->sampled)},
                              error));
    CCDX_TRY(ccdx_shared_outlets_create(&split->shared_outlets, &split->exchange, segments,
                                        &(struct ccdx_chain){last + 1, rank, 0, 1}, lines, error));
    CCDX_TRY(ccdx_exchange_open(&split->exchange, split->ranks, error));
    split->last_rows = at_seam ? split->exchange.values : NULL;
    for (int k = 0; k < 4; ++k)
        list_terms(split, segments, k / 2, k % 2);
    return CCDX_OK;
}

ccdx_status ccdx_split_prepare(struct ccdx_split_axis *split, struct ccdx_operator_spec *spec,
                               ccdx_error *error) {
    const int rank = split->ranks->rank, last = split->ranks->count - 1;
    if (spec->table)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "the coordinates of a split axis must be even or smoothly stretched, with "
                         "all their digits");
    const struct ccdx_axis whole = spec->axis;
    const size_t element_bytes = spec->single_precision ? sizeof(float) : sizeof(double);
    if (spec->metric)
        spec->metric = (char *)spec->metric + 3 * element_bytes * (size_t)split->starts[rank];
    spec->axis.points = spec->layout.along.count;
    spec->axis.periodic = true;
    split->ends.single_precision = spec->single_precision;
    split->sampled =
        (struct ccdx_sampled_lines){&split->ends.layout, whole.points, spec->single_precision};
    if (spec->layout.lines == 0)
        return CCDX_OK;

    struct ccdx_segments segments;
    ccdx_status status =
        ccdx_segments_create(&segments, &whole, 1, CCDX_DOUBLE, split->starts, last + 1, error);
    if (status == CCDX_OK) {
        const bool at_wall = !whole.periodic && (rank == 0 || rank == last);
        ccdx_ends_factor(&split->ends, &segments, at_wall ? rank == last : -1, spec->metric,
                         spec->addition.on ? spec->addition.multiple : 1);
        status = link_neighbours(split, &segments, whole.periodic, error);
    }
    ccdx_segments_destroy(&segments);
    return status;
}

void ccdx_split_destroy(struct ccdx_split_axis *split) {
    ccdx_exchange_destroy(&split->exchange);
    ccdx_shared_outlets_destroy(&split->shared_outlets);
    free(split->starts);
    free(split->coordinates);
    free(split->outlets);
}

struct pass {
    const struct ccdx_ends *ends;
    struct ccdx_operands operands;
};

static void sum_ends(void *argument, struct ccdx_worker worker) {
    const struct pass *pass = argument;
    ccdx_ends_sum(pass->ends, pass->operands.u, worker);
}

static void correct_ends(void *argument, struct ccdx_worker worker) {
    const struct pass *pass = argument;
    ccdx_ends_correct(pass->ends, &pass->operands, worker);
}

void ccdx_split_send(struct ccdx_split_axis *split, struct ccdx_team *team, const void *u) {
    struct ccdx_exchange *exchange = &split->exchange;
    if (u)
        ccdx_team_run(team, sum_ends, &(struct pass){&split->ends, {.u = u}});
    for (ptrdiff_t k = 0; u && k < split->shared_outlets.sent_count; ++k) {
        const struct ccdx_sent_outlet *sent = &split->shared_outlets.sent[k];
        memcpy(exchange->values + sent->offset,
               offered(&split->ends, (int)(sent->number / 2 % 2), (int)(sent->number % 2)),
               sizeof(double) * (size_t)split->ends.layout.lines);
    }
    if (u && split->last_rows && split->ranks->rank > 0)
        ccdx_last_rows_read(&split->sampled, u, split->last_rows);
    for (ptrdiff_t k = 0; !u && k < exchange->size; ++k)
        exchange->values[k] = NAN;
    ccdx_exchange_start(exchange);
}

void ccdx_split_receive(struct ccdx_split_axis *split, struct ccdx_team *team,
                        const struct ccdx_operands *operands) {
    ccdx_exchange_finish(&split->exchange);
    if (operands)
        ccdx_team_run(team, correct_ends, &(struct pass){&split->ends, *operands});
}
