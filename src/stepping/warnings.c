#include "stepping/warnings.h"

#include "fronts/roughness.h"
#include "problem/single.h"

#include <float.h>
#include <stdarg.h>
#include <stdio.h>

/* docs/method.md gives the reasons for these. The first three limit the largest sixth difference,
 * over 64 and over the solution's range. */
static const double limit_inside = 1e-2, limit_at_wall = 1e-3, limit_at_seam = 1e-3;
static const double limit_in_time = 1e-3, limit_of_rounding = 1e-3;
static const double sixth_peclet_limit = 12, inflow_peclet_limit = 2;
/* Without viscosity nothing stops a front, so it is watched closely, and is told of early. */
static const double limit_inviscid = 1e-3;
enum { INVISCID_STEPS_PER_CHECK = 4 };
/* Of the data's range. A peak between grid points, or a coarse but sound grid, stays below it. */
static const double overshoot_tolerance = 0.02;

static bool has_warned(const ccdx_burgers *solver, ccdx_warning_kind kind) {
    return solver->watch.kinds >> kind & 1;
}

__attribute__((format(printf, 3, 4))) static void warn(ccdx_burgers *solver, ccdx_warning_kind kind,
                                                       const char *format, ...) {
    if (has_warned(solver, kind))
        return;
    solver->watch.kinds |= 1U << kind;
    ccdx_warning *warning = &solver->watch.warnings[solver->state.warning_count++];
    warning->kind = kind;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
}

/* A range below this may be rounding or the tolerated error alone, or be roughened by them. Large
 * steps amplify rounding. */
static double harmless_range(const ccdx_burgers *solver) {
    const ccdx_precision precision = solver->state.precision;
    const double tolerance = solver->setup.problem.options.tolerance;
    const double of_rounding = precision == CCDX_FLOAT ? 3e-4 : tolerance > 0 ? 1e-7 : 1e-9;
    return fmax(fmax(of_rounding, fmin(tolerance, 1e-3)) * solver->state.peak_size,
                ccdx_smallest_size(precision));
}

/* The differences fall as h^6 once a front is resolved, which takes a cell Peclet number near 1. */
static double enough_points(const ccdx_burgers *solver, int axis, ptrdiff_t point, double excess) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const ccdx_burgers_state *state = &solver->state;
    const double peclet = (state->max[axis] - state->min[axis]) / 2 *
                          ccdx_spacing_at(&problem->axes[axis], point) / problem->options.nu;
    const double points = (double)problem->points[axis] * fmax(pow(64 * excess, 1. / 6), peclet);
    const double unit = pow(10, floor(log10(points)) - 1);
    return ceil(points / unit) * unit;
}

static void warn_of_peak(ccdx_burgers *solver, int axis, const struct ccdx_peak *peak,
                         double excess) {
    const ccdx_burgers_state *state = &solver->state;
    const struct ccdx_place place =
        ccdx_place_of(solver->setup.problem.dimensions, state->coordinates, peak->point);
    if (solver->setup.problem.options.nu == 0)
        warn(solver, CCDX_WARNING_SPACE,
             "a front in %c is about to break, or is thinner than the grid, near %st = %.4g: "
             "capture shocks, or use a positive nu",
             'u' + peak->component, place.text, state->t);
    else
        warn(solver, CCDX_WARNING_SPACE,
             "the grid is too coarse for %c near %st = %.4g: use about %.9g points along %c, or a "
             "larger nu",
             'u' + peak->component, place.text, state->t,
             enough_points(solver, axis, peak->point[axis], excess), 'x' + axis);
}

static bool warn_of_seam(ccdx_burgers *solver, int axis, const struct ccdx_roughness *roughness,
                         double unit) {
    const ccdx_burgers_options *options = &solver->setup.problem.options;
    if (ccdx_seam_repeats(&roughness->seam))
        warn(solver, CCDX_WARNING_SEAM,
             "the initial fields seem to hold both ends of periodic axis %c: drop the last point",
             'x' + axis);
    else if (roughness->at_ends.height > fmax(limit_at_seam * unit, 20 * roughness->inside.height))
        warn(solver, CCDX_WARNING_SEAM,
             "the initial %c is not periodic: it has a jump or a kink at the seam, where %c = %.6g "
             "meets %c = %.6g; change the data or the box, or use walls",
             'u' + roughness->at_ends.component, 'x' + axis, options->upper[axis], 'x' + axis,
             options->lower[axis]);
    return has_warned(solver, CCDX_WARNING_SEAM);
}

static void warn_of_inflow(ccdx_burgers *solver, int axis, const double inflow[2]) {
    const struct ccdx_axis *line = &solver->setup.problem.axes[axis];
    for (int side = 0; side < 2; ++side) {
        const double peclet = inflow[side] * ccdx_spacing_at(line, side * (line->points - 1)) /
                              solver->setup.problem.options.nu;
        if (memchr(line->neumann[side], true, 3) && peclet > inflow_peclet_limit)
            warn(solver, CCDX_WARNING_CLOSURE,
                 "the flow enters through the Neumann wall %c%s at a cell Peclet number of %.3g "
                 "(t = %.4g), and above %g errors grow there: give values on that wall, or use "
                 "more points",
                 'x' + axis, side ? "max" : "min", peclet, solver->state.t, inflow_peclet_limit);
    }
}

/* Rough data also leave their range and spoil the error estimate, which is then no news. */
static bool known_to_be_rough(const ccdx_burgers *solver) {
    return solver->setup.problem.options.capture_shocks || has_warned(solver, CCDX_WARNING_SPACE) ||
           has_warned(solver, CCDX_WARNING_SEAM);
}

static void check_space(ccdx_burgers *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const ccdx_burgers_state *state = &solver->state;
    const double range = ccdx_range_width(&solver->range);
    solver->watch.checked_step = state->step;
    /* Rounding is rough, but harmless. */
    const bool judged = range > harmless_range(solver) && !known_to_be_rough(solver) &&
                        !has_warned(solver, CCDX_WARNING_STEP);
    const double unit = 64 * range;
    struct ccdx_peak worst = {0};
    double excess = 1;
    int worst_axis = -1;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        if (!judged && !ccdx_axis_has_slopes(&problem->axes[axis]))
            continue;
        const bool periodic = problem->axes[axis].periodic, seam = periodic && state->step == 0;
        const struct ccdx_roughness roughness =
            ccdx_measure_roughness(solver->engine, axis, limit_at_wall * unit, seam);
        if (!periodic)
            warn_of_inflow(solver, axis, roughness.inflow);
        if (seam && warn_of_seam(solver, axis, &roughness, unit))
            return;
        for (int at_ends = 0; at_ends < 2 && judged; ++at_ends) {
            const struct ccdx_peak *peak = at_ends ? &roughness.at_ends : &roughness.inside;
            const double limit = unit * (at_ends && !periodic       ? limit_at_wall
                                         : problem->options.nu == 0 ? limit_inviscid
                                                                    : limit_inside);
            if (peak->height > excess * limit) {
                worst = *peak;
                worst_axis = axis;
                excess = peak->height / limit;
            }
        }
    }
    if (worst_axis >= 0)
        warn_of_peak(solver, worst_axis, &worst, excess);
}

/* Without forcing, the true solution stays within the range of its data. */
static void check_range(ccdx_burgers *solver) {
    const ccdx_burgers_state *state = &solver->state;
    const double slack =
        harmless_range(solver) + overshoot_tolerance * ccdx_range_width(&solver->data);
    if (solver->forced > 0 || has_warned(solver, CCDX_WARNING_SEAM))
        return;
    for (int c = 0; c < solver->setup.problem.dimensions; ++c) {
        const bool above = state->max[c] > state->data_max[c] + slack;
        if (above || state->min[c] < state->data_min[c] - slack)
            warn(solver, CCDX_WARNING_RANGE,
                 "%c reaches %.4g at t = %.4g, outside the range of its data (%.4g to %.4g): %s",
                 'u' + c, above ? state->max[c] : state->min[c], state->t, state->data_min[c],
                 state->data_max[c],
                 has_warned(solver, CCDX_WARNING_STEP) ? "use a shorter step"
                 : solver->setup.problem.options.capture_shocks
                     ? "use more points or a larger nu"
                     : "the grid is too coarse; use more points or a larger nu, or capture shocks");
    }
}

/* Judged against the largest solution so far, since one that starts from rest is small at first. */
static void check_time(ccdx_burgers *solver) {
    const struct ccdx_watch *watch = &solver->watch;
    const double size = fmax(solver->state.peak_size, ccdx_smallest_size(solver->state.precision));
    const double excess = watch->error / (limit_in_time * size);
    if (!(excess > 1) || solver->setup.problem.options.tolerance > 0 ||
        has_warned(solver, CCDX_WARNING_TIME) || has_warned(solver, CCDX_WARNING_STEP))
        return;
    if (watch->checked_step != solver->state.step)
        check_space(solver);
    if (!known_to_be_rough(solver))
        warn(solver, CCDX_WARNING_TIME,
             "the step %.4g does not resolve the data in time near t = %.4g, where its error is "
             "about %.2g of the solution's size: set a tolerance, or a dt of %.2g or less",
             watch->error_dt, watch->error_t, watch->error / size,
             watch->error_dt / (2 * cbrt(excess)));
}

/* Data often start as the far tail of a pulse. Those are rising, and move nothing yet. */
static void check_underflow(ccdx_burgers *solver) {
    const struct ccdx_watch *watch = &solver->watch;
    const ccdx_burgers_state *state = &solver->state;
    const double bound = watch->data_size + solver->forced;
    const double cells_moved =
        bound * (state->t - watch->first_t) / solver->setup.problem.spacings[0].shortest;
    if (watch->first_step > 0 || bound == 0 || (watch->data_rise && cells_moved < 1e-15))
        return;
    const bool of_forcing = watch->forcing_size > 0 && watch->forcing_size < ccdx_smallest_single &&
                            solver->forced > FLT_EPSILON * bound;
    if (of_forcing || bound < ccdx_smallest_single)
        warn(solver, CCDX_WARNING_ROUNDING,
             "up to t = %.4g the %s only %.2g, and single precision needs %g or more: rescale, or "
             "use double precision",
             state->t, of_forcing ? "forcing reaches" : "data reach",
             of_forcing ? watch->forcing_size : bound, ccdx_smallest_single);
}

/* Judged against the widest range of the run, since a flow may well settle to a constant. */
static void check_rounding(ccdx_burgers *solver) {
    const ccdx_burgers_state *state = &solver->state;
    const double tolerance = solver->setup.problem.options.tolerance;
    const double share = ccdx_single_rounding(state->step), error = share * state->peak_size;
    if (solver->watch.uneven && state->peak_size > ccdx_smallest_single &&
        error > limit_of_rounding * state->peak_range)
        warn(solver, CCDX_WARNING_ROUNDING,
             "after %lld steps (t = %.4g) single precision may have rounded off %.2g, where the "
             "solution has a size of %.3g and a range of only %.3g: use double precision",
             (long long)state->step, state->t, error, state->peak_size, state->peak_range);
    else if (tolerance > 0 && share > 10 * tolerance)
        warn(solver, CCDX_WARNING_ROUNDING,
             "after %lld steps (t = %.4g) single precision may have rounded off %.2g of the "
             "solution's size, which is over 10 times the tolerance: use double precision, or a "
             "larger tolerance",
             (long long)state->step, state->t, share);
}

static void note_data(ccdx_burgers *solver) {
    struct ccdx_watch *watch = &solver->watch;
    const struct ccdx_range *forcing = &solver->series[CCDX_FORCING].range;
    const double size = ccdx_range_size(&solver->data), forcing_size = ccdx_range_size(forcing);
    watch->data_rise = size > watch->data_size || forcing_size > watch->forcing_size;
    watch->data_size = size;
    watch->forcing_size = ccdx_larger(forcing_size, watch->forcing_size);
    const double stirring =
        solver->setup.walls.count > 0 ? forcing_size : ccdx_range_width(forcing);
    watch->uneven |= stirring > 0 || ccdx_range_size(&solver->series[CCDX_WALL_SLOPES].range) > 0 ||
                     ccdx_range_width(&solver->data) > 0;
}

/* Steps that are let pass err alike, and noise errs at random. Without forcing, the former is the
 * error of a jump at a wall, which is one cell deep and spreads out. */
static void note_clock_error(ccdx_burgers *solver) {
    struct ccdx_watch *watch = &solver->watch;
    const struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_allowance *allowance = &attempt->allowance;
    const double missed = attempt->let_pass > 0 ? attempt->found.error : 0;
    if (missed == 0 && allowance->noise == 0)
        return;
    const bool at_wall = !solver->series[CCDX_FORCING].followed;
    const double before = watch->clock_error;
    watch->clock_error =
        fmax(hypot(before, allowance->drift / 3), allowance->noise) + (at_wall ? 0 : missed);
    if (watch->clock_error > 1.1 * before)
        watch->clock_t = solver->state.t;
    if (at_wall && missed > 0) {
        watch->jump_error = missed;
        watch->jump_t = solver->state.t;
    }
}

static void check_clock(ccdx_burgers *solver) {
    const struct ccdx_watch *watch = &solver->watch;
    const double tolerance = solver->setup.problem.options.tolerance;
    const double size = fmax(solver->state.peak_size, ccdx_smallest_size(solver->state.precision));
    const double stable_steps = (solver->state.t - watch->jump_t) / solver->state.dt_limit;
    const double of_jump = watch->jump_error > 0 ? watch->jump_error / (1 + stable_steps) : 0;
    const double t = of_jump > watch->clock_error ? watch->jump_t : watch->clock_t;
    const double share = (watch->clock_error + of_jump) / size;
    if (share > 3 * tolerance)
        warn(solver, CCDX_WARNING_TIME,
             "near t = %.15g the clock is rounded to %.2g, too coarse for the tolerance %g; the "
             "error may be %.2g of the solution's size: start the clock nearer to 0, smooth the "
             "data, or use a tolerance of %.0e",
             t, nextafter(fabs(t), INFINITY) - fabs(t), tolerance, share, fmin(2 * share, 0.1));
}

static void check_limits(ccdx_burgers *solver) {
    const ccdx_burgers_options *options = &solver->setup.problem.options;
    const ccdx_burgers_state *state = &solver->state;
    if (options->tolerance == 0 && options->dt > state->dt_limit)
        warn(solver, CCDX_WARNING_STEP,
             "the step %.4g is above the stable limit %.4g at t = %.4g; shorten it, or leave it "
             "automatic",
             options->dt, state->dt_limit, state->t);
    if (options->closure == CCDX_CLOSURE_SIXTH && state->peclet > sixth_peclet_limit)
        warn(solver, CCDX_WARNING_CLOSURE,
             "the cell Peclet number is %.3g, and the sixth closure is stable only up to about %g; "
             "use more points or the robust closure",
             state->peclet, sixth_peclet_limit);
}

void ccdx_warn_at_start(ccdx_burgers *solver) {
    solver->watch = (struct ccdx_watch){.data_size = ccdx_range_size(&solver->data),
                                        .first_t = solver->state.t,
                                        .first_step = solver->state.step};
    solver->state.warnings = solver->watch.warnings;
    solver->state.warning_count = 0;
    check_limits(solver);
    check_space(solver);
}

void ccdx_warn_after_step(ccdx_burgers *solver) {
    struct ccdx_watch *watch = &solver->watch;
    const ccdx_burgers_state *state = &solver->state;
    const double error = solver->attempt.found.error;
    const bool landed = state->t == solver->attempt.t_end;
    if (error > watch->error) {
        watch->error = error;
        watch->error_t = state->t;
        watch->error_dt = state->dt;
    }
    if (state->precision == CCDX_FLOAT)
        note_data(solver);
    note_clock_error(solver);
    check_limits(solver);
    /* A look at the grid costs about half a step. Landings get as many as the regular ones. */
    const int64_t period = solver->setup.problem.options.nu == 0 ? INVISCID_STEPS_PER_CHECK
                                                                 : solver->engine->steps_per_check;
    if (state->step % period == 0) {
        check_space(solver);
    } else if (landed && watch->landings_checked < 2 + (state->step - watch->first_step) / period) {
        ++watch->landings_checked;
        check_space(solver);
    }
    check_range(solver);
    if (landed) {
        check_time(solver);
        check_clock(solver);
    }
    if (landed && state->precision == CCDX_FLOAT) {
        check_underflow(solver);
        check_rounding(solver);
    }
}
