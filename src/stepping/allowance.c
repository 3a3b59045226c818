#include "stepping/allowance.h"

#include "problem/single.h"

#include <float.h>

/* Errors count against the present size, but no less than this share of the run's largest. */
static const double least_of_peak = 1e-3;
/* Without a tolerance, the data may stray this far from what a step has seen of them. */
static const double share_without_tolerance = 1e-3;

double ccdx_effect_of(const ccdx_solver *solver, enum ccdx_data kind, double duration) {
    if (kind != CCDX_WALL_SLOPES)
        return kind == CCDX_FORCING ? duration : 1;
    const ccdx_solver_options *options = &solver->setup.problem.options;
    const struct ccdx_bounds *bounds = &solver->setup.bounds;
    /* A wall's rows weigh a slope by up to 8 nu / h. Later it has diffused to some depth. */
    const double by_diffusion =
        ccdx_smaller(8 * ccdx_problem_diffusion_speed(&solver->setup.problem, bounds) * duration,
                     4 * sqrt(ccdx_bounds_most_nu(bounds) * duration));
    const double depth = by_diffusion + ccdx_bounds_fastest(bounds) * duration;
    double longest_side = 0;
    for (int axis = 0; axis < options->dimensions; ++axis)
        longest_side = ccdx_larger(options->upper[axis] - options->lower[axis], longest_side);
    return ccdx_smaller(depth, longest_side);
}

/* How much the data change from one tick of the clock to the next. A jump can lie beside one of two
 * samples, but not beside both. */
static ccdx_status find_jitter(const struct ccdx_series *series, double tick, double *jitter,
                               ccdx_error *error) {
    const int ticks = 4, last = series->count - 1;
    struct ccdx_findings after, before;
    CCDX_TRY(ccdx_series_probe(series, series->samples[0].t + ticks * tick, 0, 1, &after, error));
    CCDX_TRY(
        ccdx_series_probe(series, series->samples[last].t - ticks * tick, last, 1, &before, error));
    *jitter = ccdx_smaller(after.error, before.error) / ticks;
    return CCDX_OK;
}

/* On a late clock the data are sampled at rounded times. No step can be more accurate than that. */
static ccdx_status find_noise(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    struct ccdx_allowance *allowance = &attempt->allowance;
    const double latest = ccdx_larger(fabs(attempt->step.begin), fabs(attempt->step.end));
    if (DBL_EPSILON * latest < 10 * allowance->share * attempt->dt)
        return CCDX_OK;
    const double tick = nextafter(latest, INFINITY) - latest;
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA && attempt->dt > 16 * tick; ++kind) {
        double jitter = 0;
        if (solver->series[kind].followed)
            CCDX_TRY(find_jitter(&solver->series[kind], tick, &jitter, error));
        const double noise = jitter * ccdx_effect_of(solver, kind, attempt->dt);
        allowance->noise = ccdx_larger(noise, allowance->noise);
        allowance->drift = kind == CCDX_FORCING ? noise : allowance->drift;
    }
    return CCDX_OK;
}

ccdx_status ccdx_allowance_set(ccdx_solver *solver, double size, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const ccdx_solver_state *state = &solver->state;
    const double tolerance = solver->setup.problem.options.tolerance;
    /* Without a maximum principle, an error may grow after it is made. */
    const double margin = solver->setup.problem.equation.has_maximum_principle ? 1 : 0.75;
    const double so_far = ccdx_larger(ccdx_range_size(&solver->range),
                                      (tolerance > 0 ? least_of_peak : 1) * state->peak_size);
    attempt->allowance = (struct ccdx_allowance){
        .share = tolerance > 0 ? margin * tolerance : share_without_tolerance,
        .size = ccdx_larger(ccdx_larger(size, so_far), ccdx_smallest_size(state->precision))};
    /* The rates to come are unknown. From rest, a first step that is short enough cannot matter. */
    if (solver->setup.problem.equation.is_probed && state->peak_size == 0 &&
        attempt->dt < attempt->allowance.share * ccdx_check_spacing(attempt))
        attempt->allowance.size /= attempt->allowance.share;
    return tolerance > 0 ? find_noise(solver, error) : CCDX_OK;
}

/* Whether the solution is larger than ever, and growing so fast that its size says little. */
static bool is_starting(const ccdx_solver *solver, double size) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    const double foldings = 4, remaining = attempt->run.end - attempt->step.begin;
    return size >= solver->state.peak_size &&
           !(log(size / ccdx_range_size(&solver->range)) * remaining <= foldings * attempt->dt);
}

/* What the data to come will make of each unit of their size. It is what they make of it now,
 * but no more than a short pulse would, and no less than the first moment after a jump. */
static double gain_of(const ccdx_solver *solver, enum ccdx_data kind, double size) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    const double spacing = ccdx_check_spacing(attempt);
    const double longest = fmin(4 * spacing, attempt->step.end - attempt->run.begin);
    const double shortest = fmin(spacing / 100, solver->state.dt_limit);
    const double now = size / ccdx_range_size(&solver->series[kind].range);
    return fmax(fmin(now, ccdx_effect_of(solver, kind, longest)),
                ccdx_effect_of(solver, kind, shortest));
}

/* Each time lies off the round ones, at which formulas tend to be singular or zero. */
static double time_in_part(const struct ccdx_attempt *attempt, int part) {
    return ccdx_time_within(attempt->run, (part + M_SQRT1_2) / CCDX_SPOT_CHECKS);
}

/* Finds the data's sizes in the parts of the run that are still to come, and gives the first. */
static ccdx_status survey(ccdx_solver *solver, enum ccdx_data kind, int *first, ccdx_error *error) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    struct ccdx_data_sizes *data_sizes = &solver->data_sizes;
    if (data_sizes->run.begin != attempt->run.begin || data_sizes->run.end != attempt->run.end) {
        data_sizes->run = attempt->run;
        for (int k = 0; k < CCDX_KINDS_OF_DATA * CCDX_SPOT_CHECKS; ++k)
            data_sizes->sizes[k / CCDX_SPOT_CHECKS][k % CCDX_SPOT_CHECKS] = NAN;
    }
    for (*first = 0;
         *first < CCDX_SPOT_CHECKS && time_in_part(attempt, *first) <= attempt->step.begin;)
        ++*first;
    for (int part = *first; part < CCDX_SPOT_CHECKS; ++part) {
        if (!isnan(data_sizes->sizes[kind][part]))
            continue;
        struct ccdx_findings found;
        CCDX_TRY(ccdx_series_probe(&solver->series[kind], time_in_part(attempt, part), 0, 0, &found,
                                   error));
        data_sizes->sizes[kind][part] = ccdx_range_size(&found.range);
    }
    return CCDX_OK;
}

ccdx_status ccdx_share_of_strong_forcing(ccdx_solver *solver, double *share, ccdx_error *error) {
    const double strong = 0.1 * ccdx_range_size(&solver->series[CCDX_FORCING].range);
    int first, count = 1;
    CCDX_TRY(survey(solver, CCDX_FORCING, &first, error));
    for (int part = first; part < CCDX_SPOT_CHECKS; ++part)
        count += solver->data_sizes.sizes[CCDX_FORCING][part] > strong;
    *share = (double)count / (1 + CCDX_SPOT_CHECKS - first);
    return CCDX_OK;
}

/* A start from rest passes through all sizes, and must not be resolved at each of them. What comes
 * after the call's end counts less, since the caller wants the solution there. */
static ccdx_status look_ahead(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const double size = ccdx_range_size(&attempt->found.range);
    attempt->allowance.looked_ahead = true;
    if (!is_starting(solver, size))
        return CCDX_OK;
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind) {
        if (!solver->series[kind].followed)
            continue;
        int first;
        CCDX_TRY(survey(solver, kind, &first, error));
        double largest = ccdx_range_size(&solver->series[kind].range);
        for (int part = first; part < CCDX_SPOT_CHECKS; ++part) {
            const double weight = time_in_part(attempt, part) <= attempt->t_end ? 1 : least_of_peak;
            largest = ccdx_larger(weight * solver->data_sizes.sizes[kind][part], largest);
        }
        attempt->allowance.size =
            ccdx_larger(gain_of(solver, kind, size) * largest, attempt->allowance.size);
    }
    return CCDX_OK;
}

static double allowed(const struct ccdx_allowance *allowance) {
    return ccdx_larger(allowance->share * allowance->size, allowance->noise);
}

ccdx_status ccdx_excess_of(ccdx_solver *solver, double mistake, double *excess, ccdx_error *error) {
    const struct ccdx_allowance *allowance = &solver->attempt.allowance;
    if (!allowance->looked_ahead && mistake > 0.1 * allowed(allowance))
        CCDX_TRY(look_ahead(solver, error));
    *excess = mistake / allowed(allowance);
    return CCDX_OK;
}
