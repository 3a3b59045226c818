#include "stepping/following.h"

#include "stepping/allowance.h"

/* A distance from a polynomial overstates the error that a method makes, by this much or more. */
static const double overstatement = 3;

static bool is_long(const struct ccdx_attempt *attempt) {
    return attempt->dt > ccdx_check_spacing(attempt);
}

static ccdx_status excess_in_middle(ccdx_solver *solver, double *excess, ccdx_error *error) {
    struct ccdx_series *series = &solver->series[CCDX_WALL_VALUES];
    series->count = solver->setup.method.values.count;
    CCDX_TRY(ccdx_series_add(series, ccdx_time_within(solver->attempt.step, 0.5), error));
    return ccdx_excess_of(solver, series->misfit, excess, error);
}

/* Walls that follow the equation have samples only at the step's ends. With the step before, those
 * show eight times the misfit, which tells whether a sample in the middle is worth its cost. */
static ccdx_status misfit_of_free_walls(ccdx_solver *solver, double *excess, ccdx_error *error) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    struct ccdx_series *series = &solver->series[CCDX_WALL_VALUES];
    const double suspect = 2 * attempt->allowance.share * attempt->allowance.size;
    *excess = 0;
    if (series->misfit < suspect && !is_long(attempt) && !solver->controller.follows_data &&
        solver->state.next_dt == 0)
        return CCDX_OK;
    CCDX_TRY(excess_in_middle(solver, excess, error));
    if (*excess <= 1 || series->samples[0].t > attempt->step.begin)
        return CCDX_OK;
    /* A jump at the step's start is no misfit. Callers make those between their calls. */
    CCDX_TRY(ccdx_series_renew_start(series, attempt->step, error));
    return excess_in_middle(solver, excess, error);
}

/* An implicit step errs by far less than its last sample strays. At a wall the error also fades,
 * unless the step is the last of the call. But the errors at a forcing's jumps add up. */
static double leniency(const ccdx_solver *solver, enum ccdx_data kind) {
    const struct ccdx_series *series = &solver->series[kind];
    if (!solver->setup.method.implicit)
        return 1;
    if (kind == CCDX_FORCING)
        return series->misfit > 0.1 * ccdx_range_size(&series->range) ? 0.5 : 7;
    if (solver->attempt.step.end == solver->attempt.t_end)
        return 7;
    return kind == CCDX_WALL_VALUES ? 100 : 20;
}

static ccdx_status misfit_of(ccdx_solver *solver, enum ccdx_data kind, double *excess,
                             ccdx_error *error) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_method *method = &solver->setup.method;
    struct ccdx_series *series = &solver->series[kind];
    if (kind == CCDX_WALL_VALUES && !method->holds_walls)
        return misfit_of_free_walls(solver, excess, error);
    if (kind == CCDX_FORCING && method->checks_forcing_at_end)
        CCDX_TRY(ccdx_series_add(series, attempt->step.end, error));
    *excess = 0;
    if (series->misfit == 0)
        return CCDX_OK;
    /* Within less than a stable explicit step, little of a wall's value gets in. */
    const double reach =
        kind == CCDX_WALL_VALUES ? fmin(1, 3 * attempt->dt / solver->state.dt_limit) : 1;
    const double effect = series->misfit * reach * ccdx_effect_of(solver, kind, attempt->dt);
    CCDX_TRY(ccdx_excess_of(solver, effect / leniency(solver, kind), excess, error));
    return kind == CCDX_WALL_VALUES && *excess > 1
               ? ccdx_series_renew_start(series, attempt->step, error)
               : CCDX_OK;
}

static double widest_gap(const struct ccdx_series *series, struct ccdx_interval step) {
    double widest = 0;
    for (int k = 0; k < series->count; ++k) {
        double next = step.end;
        for (int j = 0; j < series->count; ++j)
            if (series->samples[j].t > series->samples[k].t)
                next = ccdx_smaller(series->samples[j].t, next);
        widest = ccdx_larger(next - series->samples[k].t, widest);
    }
    return widest;
}

/* The spot checks are a little uneven, so that no oscillation can hide from them too. */
static double time_of_check(struct ccdx_interval step, int check, int checks) {
    const double golden = 0.6180339887498949, shift = fmod(check * golden, 1) - 0.5;
    return ccdx_time_within(step, (check + 0.2 * shift) / (checks + 1));
}

/* Wall data count by their largest distance, and the forcing by its mean. A pulse may show only its
 * edge, so one check stands for several. An oscillation may be hidden alike from step after step,
 * so its effect counts for a good part of the run. */
static ccdx_status check_between_samples(ccdx_solver *solver, enum ccdx_data kind,
                                         struct ccdx_excess *result, ccdx_error *error) {
    const double weight_of_edge = 10;
    const struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_series *series = &solver->series[kind];
    const double spacing = ccdx_check_spacing(attempt);
    if (widest_gap(series, attempt->step) <= spacing)
        return CCDX_OK;
    const double duration = ccdx_larger(attempt->dt, spacing * CCDX_SPOT_CHECKS / 10);
    const double effect = ccdx_effect_of(solver, kind, duration) / overstatement;
    const int checks = (int)fmin(attempt->dt / spacing, CCDX_SPOT_CHECKS);
    double mean = 0;
    result->clean_until = attempt->step.begin;
    for (int check = 1; check <= checks; ++check) {
        const double t = time_of_check(attempt->step, check, checks);
        struct ccdx_findings found;
        CCDX_TRY(ccdx_series_probe(series, t, 0, series->count, &found, error));
        mean += found.error / checks;
        const double weight = kind == CCDX_FORCING ? fmin(weight_of_edge / checks, 1) : 1;
        double excess;
        CCDX_TRY(ccdx_excess_of(solver, ccdx_larger(weight * found.error, mean) * effect, &excess,
                                error));
        if (excess > 1) {
            result->hidden = excess;
            break;
        }
        result->clean_until = t;
    }
    return CCDX_OK;
}

ccdx_status ccdx_check_following(ccdx_solver *solver, struct ccdx_excess *result,
                                 ccdx_error *error) {
    *result = (struct ccdx_excess){0};
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA && result->seen <= 1; ++kind) {
        double excess = 0;
        if (solver->series[kind].followed)
            CCDX_TRY(misfit_of(solver, kind, &excess, error));
        result->seen = ccdx_larger(excess, result->seen);
    }
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind)
        if (solver->series[kind].followed && is_long(&solver->attempt) && result->seen <= 1 &&
            result->hidden == 0)
            CCDX_TRY(check_between_samples(solver, kind, result, error));
    return CCDX_OK;
}

/* Walls with given values drain an error. Without them, one in the mean stays. */
static double draining_time(const struct ccdx_setup *setup) {
    const ccdx_solver_options *options = &setup->problem.options;
    double time = INFINITY;
    for (int f = 0; f < setup->walls.count; ++f) {
        const int axis = setup->walls.faces[f].number / 2;
        const double length = options->upper[axis] - options->lower[axis];
        time = ccdx_smaller(length * length / (M_PI * M_PI * setup->bounds.least_nu[axis]), time);
    }
    return time;
}

ccdx_status ccdx_find_bias(ccdx_solver *solver, double *excess, ccdx_error *error) {
    const double measured_share = 0.15; /* with which sums stay within 7 tolerances */
    const struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_series *series = &solver->series[CCDX_FORCING];
    *excess = 0;
    if (!series->followed || series->misfit == 0)
        return CCDX_OK;
    /* The misfit goes as dt to the number of samples before it, and the error as the method's
     * order.
     */
    const double strength = ccdx_larger(ccdx_range_size(&series->range), series->misfit);
    const double power = solver->setup.method.error.order / (series->count - 1.0);
    const double rate = measured_share * strength * pow(series->misfit / strength, power);
    const double size = ccdx_larger(attempt->allowance.size, solver->state.peak_size);
    const double allowed =
        ccdx_larger(attempt->allowance.share * size, 100 * attempt->allowance.noise);
    const double run = attempt->run.end - attempt->run.begin,
                 drained = draining_time(&solver->setup);
    double strong = 1;
    if (rate * ccdx_smaller(run, drained) > 0.5 * allowed)
        CCDX_TRY(ccdx_share_of_strong_forcing(solver, &strong, error));
    *excess = rate * ccdx_smaller(strong * run, drained) / allowed;
    return CCDX_OK;
}

ccdx_status ccdx_has_random_data(const ccdx_solver *solver, bool *random, ccdx_error *error) {
    *random = false;
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA && !*random; ++kind)
        if (solver->series[kind].followed)
            CCDX_TRY(ccdx_series_is_random(&solver->series[kind], random, error));
    return CCDX_OK;
}
