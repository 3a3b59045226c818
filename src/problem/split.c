#include "problem/split.h"

/* Up to here a double can number all values of the grid. */
static const double most_points = 1e15;

static ccdx_status find_partition(struct ccdx_partition *partition, ptrdiff_t *most, int *used,
                                  const ccdx_solver_options *options, int rank, int ranks,
                                  ccdx_error *error) {
    ptrdiff_t points[] = {1, 1, 1};
    bool periodic[3] = {false};
    double total = 1;
    for (int axis = 0; axis < options->dimensions; ++axis) {
        total *= (double)(points[axis] = options->points[axis]);
        periodic[axis] = options->sides[axis][0] == CCDX_SIDE_PERIODIC;
        if (points[axis] < 1)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "axis %c has %td points", 'x' + axis,
                             points[axis]);
    }
    if (total > most_points)
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "a grid of %g points is past the limit of %g",
                         total, most_points);
    const struct ccdx_division division =
        ccdx_divide(options->dimensions, options->precision, points);
    *most = ccdx_most_ranks(&division);
    *used = ccdx_partition_find(partition, &division, periodic, rank, ranks);
    return CCDX_OK;
}

ccdx_status ccdx_problem_split(struct ccdx_problem *problem, struct ccdx_ranks *ranks,
                               ccdx_error *error) {
    if (!ranks)
        return CCDX_OK;
    ptrdiff_t most;
    int used;
    CCDX_TRY(find_partition(&problem->partition, &most, &used, &problem->options, ranks->rank,
                            ranks->count, error));
    if (ranks->count > most)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "%s can use at most %td rank%s, not %d",
                         problem->name, most, most > 1 ? "s" : "", ranks->count);
    if (ranks->count > used)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "%s cannot be split into %d boxes: use %d ranks, or at most %td",
                         problem->name, ranks->count, used, most);
    problem->ranks = ranks;
    return CCDX_OK;
}

ccdx_status ccdx_solver_find_part(ccdx_solver_part *part, int rank, int ranks,
                                  const ccdx_solver_options *given, ccdx_error *error) {
    if (!part)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "part is NULL");
    if (rank < 0 || rank >= ranks)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "rank is %d of %d: it must be 0 or more, and below their number", rank,
                         ranks);
    ccdx_solver_options options;
    struct ccdx_partition partition;
    CCDX_TRY(ccdx_options_read(&options, given, error));
    CCDX_TRY(
        find_partition(&partition, &part->most_ranks, &part->ranks, &options, rank, ranks, error));
    for (int axis = 0; axis < 3; ++axis) {
        part->parts[axis] = partition.chains[axis].parts;
        part->start[axis] = partition.box.start[axis];
        part->count[axis] = partition.box.count[axis];
    }
    return CCDX_OK;
}

ccdx_status ccdx_problem_check_same(const struct ccdx_problem *problem, ccdx_error *error) {
    const ccdx_solver_options *options = &problem->options;
    struct ccdx_setting settings[CCDX_MOST_SETTINGS] = {
        {"dimensions", options->dimensions},
        {"the number of fields", problem->equation.fields},
        {"the number of equations", problem->equation.is_probed},
        {"the number of the equation's inputs",
         problem->equation.text ? problem->equation.input_count : 0},
        {"skips_time", !problem->equation.uses_time},
        {"closure", options->closure},
        {"precision", options->precision},
        {"nu", options->nu},
        {"dt", options->dt},
        {"tolerance", options->tolerance},
        {"start_time", options->start_time},
        {"start_step", (double)options->start_step},
        {"start_dt", options->start_dt},
        {"start_size", options->start_size},
        {"start_range", options->start_range},
        {"span[0]", options->span[0]},
        {"span[1]", options->span[1]},
        {"steady_boundary", options->steady_boundary},
        {"steady_forcing", options->steady_forcing},
        {"capture_shocks", options->capture_shocks},
        {"the number of initial callbacks", options->initial != NULL},
        {"the number of boundary callbacks", options->boundary != NULL},
        {"the number of forcing callbacks", options->forcing != NULL}};
    int count = 0;
    while (settings[count].name)
        ++count;
    for (int axis = 0; axis < 3 && problem->ranks; ++axis) {
        const struct ccdx_axis *line = &problem->axes[axis];
        const bool exists = axis < problem->dimensions;
        double walls = 0, sum = 0;
        for (int k = 0; k < 2 * line->fields; ++k)
            walls = 10 * walls + (int)line->walls[k / line->fields][k % line->fields];
        for (ptrdiff_t i = 0; line->metric && i < line->points; ++i)
            sum += options->coordinates[axis][i];
        const struct ccdx_setting of_axis[] = {
            {"an axis's number of points", (double)problem->points[axis]},
            {"an axis's lower end", exists ? options->lower[axis] : 0},
            {"an axis's upper end", exists ? options->upper[axis] : 0},
            {"an axis's kind of sides", line->periodic},
            {"an axis's kinds of walls, as digits,", walls},
            {"the sum of an axis's coordinates", sum}};
        memcpy(settings + count, of_axis, sizeof of_axis);
        count += (int)(sizeof of_axis / sizeof *of_axis);
    }
    return ccdx_ranks_check_same(problem->ranks, settings, count, error);
}

void ccdx_findings_share(struct ccdx_findings *findings, struct ccdx_ranks *ranks) {
    if (!ranks)
        return;
    struct ccdx_range *range = &findings->range;
    enum { MAX = CCDX_MOST_FIELDS, ERRORS = 2 * MAX, ERROR = 3 * MAX, NOT_FINITE, COUNT };
    double values[COUNT] = {[ERROR] = findings->error, !range->finite};
    for (int f = 0; f < CCDX_MOST_FIELDS; ++f) {
        values[f] = -range->min[f];
        values[MAX + f] = range->max[f];
        values[ERRORS + f] = findings->errors[f];
    }
    ccdx_ranks_keep_largest(ranks, values, COUNT);
    for (int f = 0; f < CCDX_MOST_FIELDS; ++f) {
        range->min[f] = -values[f];
        range->max[f] = values[MAX + f];
        findings->errors[f] = values[ERRORS + f];
    }
    range->finite = values[NOT_FINITE] == 0;
    findings->error = values[ERROR];
}
