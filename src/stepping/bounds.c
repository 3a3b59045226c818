#include "stepping/bounds.h"

#include "problem/single.h"
#include "stepping/warnings/list.h"

#include <float.h>

enum { POINTS_PER_STRIDE = 512, LONGEST_STRIDE = 127, STEPS_PER_FULL_PROBE = 128 };
enum { EXTREMES = sizeof(struct ccdx_extremes) / sizeof(double) };

/* A field that is only rounding needs a change far above its own, or the rates would not show it.
 * One that is truly small must not change by much of its size. */
static double change_for(const struct ccdx_range *range, int field) {
    const double own = ccdx_range_size_of(range, field), least = 1e-12 * ccdx_range_size(range);
    if (own > 1e-280)
        return fmax(1e-6 * own, fmin(least, 1e-2 * own));
    return least > 1e-280 ? fmin(least, 1e-6) : 1e-6;
}

bool ccdx_probe_seeks_switches(const ccdx_solver *solver) {
    return solver->setup.problem.equation.uses_time &&
           solver->setup.method.stage_count > CCDX_FEWEST_STAGES;
}

/* Negative diffusion, or a flow that enters where it has no data. */
static bool may_have_faults(const struct ccdx_pde *pde) {
    bool may = false;
    for (int axis = 0; axis < pde->dimensions; ++axis)
        for (int f = 0; f < pde->fields; ++f)
            may |= pde->terms[axis][f].nu < 0 || pde->walls[axis][0][f] != CCDX_GIVES_VALUE ||
                   pde->walls[axis][1][f] != CCDX_GIVES_VALUE;
    return may;
}

/* Without a remainder, a probe only seeks faults. */
bool ccdx_probe_is_due(const ccdx_solver *solver) {
    const struct ccdx_pde *pde = &solver->setup.problem.equation;
    const bool is_time = !solver->has_inspected || solver->state.step % STEPS_PER_FULL_PROBE == 0;
    return pde->rates || (pde->is_probed && is_time && may_have_faults(pde));
}

bool ccdx_rates_fit_floats(const ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const struct ccdx_pde *pde = &problem->equation;
    if (!pde->routine || problem->options.precision != CCDX_FLOAT)
        return false;
    double sizes[CCDX_MOST_INPUTS];
    memcpy(sizes, pde->table_sizes, sizeof pde->table_sizes);
    for (int k = pde->table_count; k < pde->input_count; ++k) {
        const int kind = pde->inputs[k].kind, order = (kind + 2) / 3;
        const double h = order ? problem->spacings[(kind - CCDX_FIRST) % 3].longest : 1;
        sizes[k] = ccdx_range_size_of(&solver->range, pde->inputs[k].field) / pow(h, order);
    }
    return ccdx_routine_fits_floats(pde->routine, solver->state.t, sizes, ccdx_smallest_single,
                                    ccdx_largest_single, solver->setup.team.scratch);
}

void ccdx_probe_begin(ccdx_solver *solver, bool in_full) {
    struct ccdx_setup *setup = &solver->setup;
    struct ccdx_evaluation *evaluation = &setup->evaluation;
    const struct ccdx_problem *problem = &setup->problem;
    /* An odd stride visits all lanes. */
    const ptrdiff_t stride =
        (ptrdiff_t)fmin(problem->total_points / POINTS_PER_STRIDE, LONGEST_STRIDE) | 1;
    evaluation->probe_stride =
        in_full || !problem->equation.rates || solver->state.step % STEPS_PER_FULL_PROBE == 0
            ? 1
            : stride;
    evaluation->switch_within = ccdx_probe_seeks_switches(solver) ? solver->attempt.dt : 0;
    evaluation->switch_order = setup->method.error.order;
    for (int f = 0; f < problem->equation.fields; ++f) {
        const double step = evaluation->steps[CCDX_VALUE][f] = change_for(&solver->range, f);
        for (int axis = 0; axis < problem->dimensions; ++axis) {
            const double h = problem->spacings[axis].shortest;
            evaluation->steps[CCDX_FIRST + axis][f] = step / h;
            evaluation->steps[CCDX_SECOND + axis][f] = step / (h * h);
            evaluation->ends[axis][0] = problem->options.lower[axis];
            evaluation->ends[axis][1] = problem->options.upper[axis];
        }
    }
    for (int w = 0; w < setup->team.capacity; ++w)
        setup->reports[w].probe = ccdx_probe_empty();
}

static struct ccdx_extremes collect(const struct ccdx_setup *setup) {
    struct ccdx_extremes all = setup->reports[0].probe.extremes;
    double largest[EXTREMES], own[EXTREMES];
    memcpy(largest, &all, sizeof all);
    for (int w = 1; w < setup->team.capacity; ++w) {
        memcpy(own, &setup->reports[w].probe.extremes, sizeof own);
        for (int k = 0; k < EXTREMES; ++k)
            largest[k] = ccdx_larger(own[k], largest[k]);
    }
    ccdx_ranks_keep_largest(setup->problem.ranks, largest, EXTREMES);
    memcpy(&all, largest, sizeof all);
    return all;
}

/* Up, by at most 3%. Bounds then stay the same for many steps, and the guess at a step is right. */
static double coarsened(double value) {
    int exponent;
    const double mantissa = frexp(value, &exponent);
    return ldexp(ceil(64 * mantissa - 0.01), exponent - 6) + 0.0;
}

static struct ccdx_bounds bounds_of(const struct ccdx_extremes *extremes,
                                    const struct ccdx_problem *problem) {
    double symbols[CCDX_KINDS_OF_INPUT] = {[CCDX_VALUE] = 1}, cross[CCDX_KINDS_OF_INPUT];
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const double h = problem->spacings[axis].shortest;
        symbols[CCDX_FIRST + axis] = 2 / h;
        symbols[CCDX_SECOND + axis] = ccdx_axis_stiffness(&problem->axes[axis]) / (h * h);
    }
    ccdx_couplings_sum(&extremes->couplings, problem->equation.fields, symbols, cross);
    struct ccdx_bounds bounds = {.reaction = coarsened(extremes->reaction + cross[CCDX_VALUE]),
                                 .spread = coarsened(extremes->spread)};
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const struct ccdx_axis_extremes *along = &extremes->axes[axis];
        const double wave_speed = cross[CCDX_FIRST + axis];
        bounds.has_waves[axis] = wave_speed > 0;
        bounds.lowest[axis] = -coarsened(along->backwards + wave_speed);
        bounds.highest[axis] = coarsened(along->forwards + wave_speed);
        bounds.least_nu[axis] =
            isfinite(along->minus_nu) && along->minus_nu < 0 ? -coarsened(along->minus_nu) : 0;
        bounds.most_nu[axis] = coarsened(along->nu);
        bounds.cross_nu[axis] = coarsened(cross[CCDX_SECOND + axis]);
    }
    return bounds;
}

/* Where diffusion vanishes with a field, the scheme's error alone can make it slightly negative. */
static int axis_of_negative_nu(const ccdx_solver *solver, const struct ccdx_extremes *extremes) {
    const double share = solver->state.step == 0 ? 1e-6 : 0.05;
    for (int axis = 0; axis < solver->setup.problem.dimensions; ++axis)
        if (extremes->axes[axis].minus_nu > share * extremes->axes[axis].nu)
            return axis;
    return -1;
}

static struct ccdx_place place_of(const ccdx_solver *solver, const struct ccdx_spot *spot) {
    const double *x = spot->coordinates;
    return ccdx_place_of(solver->setup.problem.dimensions, (const double *[]){x, x + 1, x + 2},
                         (ptrdiff_t[3]){0});
}

/* Only the ranks that found the fault can describe it. */
static ccdx_status describe_fault(const ccdx_solver *solver, const struct ccdx_extremes *all,
                                  int axis, ccdx_error *error) {
    const ccdx_status status = solver->state.step == 0 ? CCDX_ERROR_ARGUMENT : CCDX_ERROR_BLOW_UP;
    const struct ccdx_time_text t = ccdx_time_text(solver, solver->state.t);
    for (int w = 0; w < solver->setup.team.capacity; ++w) {
        const struct ccdx_probe *probe = &solver->setup.reports[w].probe;
        if (probe->extremes.not_finite != 0)
            return CCDX_FAIL(
                error, status,
                "the equation for %s is not finite at %st = %s: look for a division by "
                "zero, an overflow, or a root or logarithm of a negative number",
                ccdx_name(solver, probe->not_finite.field),
                place_of(solver, &probe->not_finite).text, t.text);
        if (all->not_finite == 0 && probe->extremes.axes[axis].minus_nu == all->axes[axis].minus_nu)
            return CCDX_FAIL(error, status,
                             "the diffusion of %s along %c is negative (%.3g) at %st = %s, so the "
                             "problem is ill-posed: check its sign%s",
                             ccdx_name(solver, probe->least_nu[axis].field), 'x' + axis,
                             -all->axes[axis].minus_nu,
                             place_of(solver, &probe->least_nu[axis]).text, t.text,
                             solver->state.step > 0 ? ", and that the grid is fine enough" : "");
    }
    return CCDX_OK;
}

ccdx_status ccdx_probe_end(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_setup *setup = &solver->setup;
    const bool in_full = setup->evaluation.probe_stride == 1;
    setup->evaluation.probe_stride = 0;
    CCDX_TRY(ccdx_check_refusals(solver, error));
    const struct ccdx_extremes all = collect(setup);
    const int axis = axis_of_negative_nu(solver, &all);
    if (all.not_finite != 0 || axis >= 0)
        return in_full ? ccdx_ranks_agree(setup->problem.ranks,
                                          describe_fault(solver, &all, axis, error), error)
                       : CCDX_OK;
    if (in_full)
        solver->of_all_points = all;
    if (setup->problem.equation.rates)
        setup->bounds = bounds_of(&all, &setup->problem);
    memcpy(solver->attempt.time_differences, all.time_differences, sizeof all.time_differences);
    solver->has_bounds = true;
    ccdx_solver_publish_bounds(solver);
    return CCDX_OK;
}

ccdx_status ccdx_check_refusals(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_setup *setup = &solver->setup;
    ccdx_status status = CCDX_OK;
    for (struct ccdx_report *report = setup->reports;
         report < setup->reports + setup->team.capacity; ++report) {
        if (report->refusal != 0)
            status = CCDX_FAIL(error, CCDX_ERROR_CALLBACK,
                               "the rates callback returned %d in the step from t = %.9g",
                               report->refusal, solver->state.t);
        report->refusal = 0;
    }
    return ccdx_ranks_agree(setup->problem.ranks, status, error);
}

double ccdx_least_field_share(const ccdx_solver *solver) {
    const double tolerance = solver->setup.problem.options.tolerance;
    const double rounding =
        100 * (solver->state.precision == CCDX_FLOAT ? FLT_EPSILON : DBL_EPSILON);
    return fmin(fmax(rounding / (tolerance > 0 ? tolerance : 1e-4), 1e-6), 1);
}

void ccdx_weigh_errors(ccdx_solver *solver) {
    struct ccdx_attempt *attempt = &solver->attempt;
    struct ccdx_findings *found = &attempt->found;
    struct ccdx_range range = solver->range;
    ccdx_range_merge(&range, &found->range);
    const double largest = ccdx_range_size(&range),
                 least = ccdx_least_field_share(solver) * largest;
    for (int f = 0; f < solver->setup.problem.equation.fields; ++f) {
        if (ccdx_probe_seeks_switches(solver))
            found->errors[f] = fmax(found->errors[f], attempt->dt * attempt->time_differences[f]);
        const double weight = least > 0 ? largest / fmax(ccdx_range_size_of(&range, f), least) : 1;
        found->error = fmax(found->error, weight * found->errors[f]);
    }
}
