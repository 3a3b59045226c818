#include "stepping/warnings/estimates.h"

#include "stepping/bounds.h"

void ccdx_estimates_start(ccdx_solver *solver) {
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_problem *problem = &solver->setup.problem;
    estimates->t = solver->state.t;
    estimates->step = solver->state.step;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        for (enum ccdx_error_source source = 0; source < CCDX_ERROR_SOURCES; ++source)
            ccdx_octaves_start(&estimates->octaves[axis][source], problem, axis, estimates->t);
}

/* Else it may be no more than the errors of the fields that drive it. */
static bool has_size_of_its_own(const ccdx_solver *solver, int field) {
    return ccdx_range_size_of(&solver->data, field) >
               1e-3 * ccdx_range_size_of(&solver->range, field) ||
           !(ccdx_couplings_reach(&solver->of_all_points.couplings, field) ||
             ccdx_is_carried(&solver->setup.problem.equation, field));
}

void ccdx_estimates_weigh_fields(ccdx_solver *solver, bool at_output) {
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_pde *equation = &solver->setup.problem.equation;
    const double least = ccdx_least_field_share(solver) * solver->state.peak_size;
    for (int f = 0; f < equation->fields; ++f) {
        estimates->ranges[f] =
            fmax(estimates->ranges[f], solver->range.max[f] - solver->range.min[f]);
        const double scale =
            fmax(fmax(estimates->ranges[f], 0.01 * ccdx_range_size_of(&solver->range, f)), least);
        const bool own_scale = at_output && !equation->has_one_scale && scale > 0;
        estimates->weights[f] = own_scale ? fmax(solver->state.peak_range / scale, 1) : 1;
    }
}

/* A step errs by less than its estimate, by about the angle through which it turns. */
static void note_tiny_fields(ccdx_solver *solver) {
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_error_law *law = &solver->setup.method.error;
    const double least = ccdx_least_field_share(solver) * ccdx_range_size(&solver->range);
    for (int f = 0; f < solver->setup.problem.equation.fields; ++f) {
        const double error = solver->attempt.found.errors[f];
        const double size = estimates->sizes[f] =
            fmax(estimates->sizes[f], ccdx_range_size_of(&solver->range, f));
        if (size > 0 && size < least && has_size_of_its_own(solver, f))
            estimates->uncontrolled[f] +=
                law->share * error * fmin(ccdx_angle_of(law, error / size), 1);
    }
}

void ccdx_estimates_note_step(ccdx_solver *solver) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_problem *problem = &solver->setup.problem;
    const ccdx_solver_state *state = &solver->state;
    struct ccdx_since_inspection *since = &solver->diagnostics.estimates.since;
    const double error = attempt->found.error;
    if (!problem->equation.has_one_scale && problem->options.tolerance > 0)
        note_tiny_fields(solver);
    since->error_sum += solver->setup.method.error.share * error;
    if (error > since->error) {
        since->error = error;
        since->error_t = state->t;
        since->error_dt = state->dt;
    }
    since->eventful |= error > 1e-5 * state->peak_range;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        since->smoothed[axis] += attempt->smoothed[axis];
        since->cells +=
            state->dt * ccdx_velocity_range(solver, axis) / (2 * problem->spacings[axis].shortest);
    }
}

static struct ccdx_origin origin_of(const ccdx_solver *solver, int axis,
                                    const struct ccdx_peak *peak) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const ccdx_solver_state *state = &solver->state;
    const double h = ccdx_spacing_at(&problem->axes[axis], peak->point[axis]);
    const double peclet = ccdx_peclet(solver, axis, ccdx_velocity_range(solver, axis) / 2, h);
    return (struct ccdx_origin){state->t, state->dt, *peak, peclet, false, 0};
}

/* Roughness, a sixth difference over 64, shows an error of about its own size. That is less inside
 * a smooth flow, and more at a wall, whose rows are less accurate. A jump in the initial fields
 * leaves the most in the longer waves, since the grid does not know where in its cell it lies. */
static void note_roughness(ccdx_solver *solver, int axis, const struct ccdx_peak *peak,
                           const double *inflow_at_walls) {
    struct ccdx_octaves *octaves = solver->diagnostics.estimates.octaves[axis];
    const double h = ccdx_spacing_at(&solver->setup.problem.axes[axis], peak->point[axis]);
    const double roughness = peak->height / 64;
    struct ccdx_origin origin = origin_of(solver, axis, peak);
    const bool initial = solver->state.step == 0, at_wall = inflow_at_walls;
    const bool jumps = initial && !at_wall &&
                       (peak->smooth_sides == 2 || roughness > 0.1 * solver->state.peak_range);
    const double inside = initial ? 0.15 : fmin(0.15 + 0.3 * origin.peclet, 0.6);
    const bool upper = 2 * peak->point[axis] >= solver->setup.problem.points[axis];
    const bool washed_out = at_wall && origin.peclet > 0.5 && !(inflow_at_walls[upper] > 0);
    const double weight = washed_out ? 3 : at_wall ? 6 : jumps ? 4 : inside;
    const double falloff = jumps ? 0.5 : at_wall && !initial ? 0.35 : 0.25;
    origin.at_wall = at_wall;
    ccdx_octaves_raise(&octaves[jumps ? CCDX_OF_JUMPS : CCDX_OF_GRID],
                       (struct ccdx_placed_error){weight * roughness, origin}, M_PI / h, falloff);
}

/* Nor does the grid know where a jump or a spike in the forcing lies. The solution only has a kink
 * there, but gains an error all the time. */
static void note_kink(ccdx_solver *solver, int axis, const struct ccdx_peak *peak) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_axis *line = &problem->axes[axis];
    const ptrdiff_t point = peak->point[axis],
                    from_wall = ccdx_min(point, line->points - 1 - point);
    if (!problem->has_forcing || peak->smooth_sides == 0 || (!line->periodic && from_wall < 7))
        return;
    const double h = ccdx_spacing_at(line, point), duration = solver->state.t - estimates->t;
    const double rate = (ccdx_nu(solver, axis) / h + ccdx_speed(solver, axis) / 2) / h;
    const struct ccdx_placed_error error = {peak->height * rate * duration / 6,
                                            origin_of(solver, axis, peak)};
    ccdx_octaves_add(&estimates->octaves[axis][CCDX_OF_JUMPS], error, M_PI / h, 0.5, duration);
}

/* A smooth wave gathers errors as it travels. Its length shows in its roughness, which for a sine
 * is the amplitude times sin^6(k h / 2). */
static void note_waves(ccdx_solver *solver, int axis, const struct ccdx_peak *peak) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const ccdx_solver_state *state = &solver->state;
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_since_inspection *since = &estimates->since;
    struct ccdx_octaves *octaves = estimates->octaves[axis];
    const double amplitude =
        estimates->weights[peak->component] *
        (state->field_max[peak->component] - state->field_min[peak->component]) / 2;
    if (!(peak->height > 0 && amplitude > 0))
        return;
    const double h = ccdx_spacing_at(&problem->axes[axis], peak->point[axis]);
    const double roughness = peak->height / 64, duration = state->t - estimates->t;
    const double angle = 2 * asin(pow(fmin(roughness / amplitude, 1), 1. / 6)), k = angle / h;
    const double speed = ccdx_speed(solver, axis);
    struct ccdx_origin origin = origin_of(solver, axis, peak);

    const double dispersion = 0.01 * angle * roughness * speed * duration / h;
    ccdx_octaves_add(&octaves[CCDX_OF_GRID], (struct ccdx_placed_error){dispersion, origin}, k, 0,
                     duration);
    ccdx_octaves_add(&octaves[CCDX_OF_SMOOTHING],
                     (struct ccdx_placed_error){since->smoothed[axis], origin}, M_PI / h, 0.5,
                     duration);

    /* A step errs by less than its estimate, which is of a lower order. */
    const double turn = fmin(since->error_dt * k * (speed + ccdx_nu(solver, axis) * k), 1);
    origin.t = since->error_t;
    origin.dt = since->error_dt;
    origin.estimate = since->error;
    ccdx_octaves_add(&octaves[CCDX_OF_STEPS],
                     (struct ccdx_placed_error){since->error_sum * turn, origin}, k, 0, duration);
    const double of_last_step =
        solver->attempt.found.error * turn * solver->setup.method.error.share;
    if (duration > 0)
        ccdx_octaves_raise(&octaves[CCDX_OF_STEPS],
                           (struct ccdx_placed_error){of_last_step, origin}, k, 0);
}

/* Steps integrate a forcing by Simpson's rule, far better than their estimate says. */
static void note_forcing(ccdx_solver *solver) {
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_since_inspection *since = &estimates->since;
    if (!solver->series[CCDX_FORCING].varies || !(since->error > 0))
        return;
    const double turn = cbrt(6 * since->error / fmax(solver->state.peak_size, since->error));
    const struct ccdx_placed_error error = {
        since->error * turn * turn / 20,
        {.t = since->error_t, .dt = since->error_dt, .estimate = since->error}};
    ccdx_octaves_raise(&estimates->octaves[0][CCDX_OF_STEPS], error, 0, 0);
}

/* Its errors add up in every wavelength, but only fixed steps let them grow large. */
static void note_reaction(ccdx_solver *solver) {
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_since_inspection *since = &estimates->since;
    const double turn = fmin(since->error_dt * solver->setup.bounds.reaction, 1);
    const struct ccdx_placed_error error = {
        since->error_sum * turn,
        {.t = since->error_t, .dt = since->error_dt, .estimate = since->error}};
    if (error.size > 0 && ccdx_problem_has_fixed_steps(&solver->setup.problem))
        ccdx_octaves_add(&estimates->octaves[0][CCDX_OF_STEPS], error, 0, 0,
                         solver->state.t - estimates->t);
}

static void note_peclet(ccdx_solver *solver, int axis, const struct ccdx_peak *roughest) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    double *const peclet = &solver->diagnostics.estimates.peclet;
    if (roughest->height <= ccdx_range_width(&solver->range))
        *peclet = fmax(*peclet, ccdx_peclet(solver, axis, ccdx_speed(solver, axis),
                                            problem->spacings[axis].longest));
}

void ccdx_estimates_note_inspection(ccdx_solver *solver, const struct ccdx_roughness roughness[3]) {
    struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    const struct ccdx_problem *problem = &solver->setup.problem;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const struct ccdx_peak *inside = &roughness[axis].inside;
        const struct ccdx_peak *at_ends = &roughness[axis].at_ends;
        const struct ccdx_peak *roughest = at_ends->height > inside->height ? at_ends : inside;
        for (enum ccdx_error_source source = 0; source < CCDX_ERROR_SOURCES; ++source)
            ccdx_octaves_fade(&estimates->octaves[axis][source], solver->state.t,
                              ccdx_nu(solver, axis));
        const double travel = ccdx_speed(solver, axis) * problem->spacings[axis].longest;
        if (travel == 0 &&
            solver->setup.bounds.most_nu[axis] + solver->setup.bounds.cross_nu[axis] == 0)
            continue; /* the derivatives along this axis play no part */
        note_kink(solver, axis, inside);
        note_roughness(solver, axis, inside, NULL);
        note_roughness(solver, axis, at_ends,
                       problem->axes[axis].periodic ? NULL : roughness[axis].inflow);
        note_waves(solver, axis, roughest);
        note_peclet(solver, axis, roughest);
        /* The smoothing may flatten a wave before any output time. */
        const bool damps = travel > 2 * ccdx_nu(solver, axis);
        estimates->expansions[axis] =
            fmax(roughness[axis].expansion, damps ? estimates->expansions[axis] : 0);
    }
    note_forcing(solver);
    note_reaction(solver);
    estimates->range = solver->state.peak_range;
    estimates->since = (struct ccdx_since_inspection){0};
    estimates->t = solver->state.t;
    estimates->step = solver->state.step;
}
