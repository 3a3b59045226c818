#include "fronts/roughness.h"

#include "fronts/pencils.h"

enum { HALF_STENCIL = 3 };

struct request {
    const struct ccdx_setup *setup;
    double least;
    const double *weights;
    bool initial, seeks_jumps;
};

/* Ties go to the first place in the grid, so that the order of the search does not show. */
static void keep_higher(struct ccdx_peak *peak, const struct ccdx_peak *other) {
    ptrdiff_t order = other->component - peak->component;
    for (int axis = 2; axis >= 0 && order == 0; --axis)
        order = other->point[axis] - peak->point[axis];
    if (other->height > peak->height || (other->height == peak->height && order < 0))
        *peak = *other;
}

/* A jump or a kink hardly shows in the stencils that are three or four points from its peak. */
static bool is_smooth_beside(const struct ccdx_axis *axis, ptrdiff_t point, const double *at_point,
                             ptrdiff_t width, double height, ptrdiff_t direction) {
    bool smooth = true;
    for (ptrdiff_t distance = 3; distance <= 4; ++distance) {
        const ptrdiff_t away = direction * distance;
        if (!axis->periodic &&
            (point + away < HALF_STENCIL || point + away >= axis->points - HALF_STENCIL))
            continue;
        double u[2 * HALF_STENCIL + 1];
        for (ptrdiff_t k = -HALF_STENCIL; k <= HALF_STENCIL; ++k)
            u[k + HALF_STENCIL] = at_point[(away + k) * width];
        smooth &= ccdx_sixth_difference(u) < 0.15 * height;
    }
    return smooth;
}

/* Of the stencils around the points from `first` to before `end` of the axis. */
static void find_peak(const struct request *request, const struct ccdx_pencil *pencil,
                      ptrdiff_t first, ptrdiff_t end, struct ccdx_peak *peak) {
    const ptrdiff_t start = pencil->box.start[pencil->axis], width = pencil->width;
    first = ccdx_max(first - start, 0);
    end = ccdx_min(end - start, pencil->box.count[pencil->axis]);
    for (ptrdiff_t sheet = 0; sheet < pencil->sheets && first < end; ++sheet) {
        const double *const values =
            pencil->values + sheet * pencil->to_next_sheet + (first - HALF_STENCIL) * width;
        const double height = request->setup->team.context->kernels->stencils->largest_difference(
            values, (end - first) * width, width, pencil->spare);
        struct ccdx_peak found = {.height = request->weights[pencil->component] * height,
                                  .component = pencil->component};
        if (found.height < peak->height)
            continue;
        if (found.height >= request->least) {
            ptrdiff_t at = 0;
            while (!(pencil->spare[at] == height))
                ++at;
            ccdx_pencil_point(pencil, sheet, at % width, first + at / width, found.point);
            for (ptrdiff_t direction = -1; direction <= 1 && request->seeks_jumps; direction += 2)
                found.smooth_sides += is_smooth_beside(
                    &request->setup->problem.axes[pencil->axis], found.point[pencil->axis],
                    values + HALF_STENCIL * width + at, width, height, direction);
        }
        keep_higher(peak, &found);
    }
}

static void judge_seam(const struct ccdx_pencil *pencil, struct ccdx_seam *seam) {
    for (ptrdiff_t line = 0; line < pencil->sheets * pencil->width; ++line) {
        const double *const first =
            pencil->values + line / pencil->width * pencil->to_next_sheet + line % pencil->width;
        double around[2 * CCDX_SEAM_DEPTH];
        for (ptrdiff_t k = 0; k < 2L * CCDX_SEAM_DEPTH; ++k)
            around[k] = first[(k - CCDX_SEAM_DEPTH) * pencil->width];
        ccdx_seam_add(seam, around);
    }
}

/* Viscosity carries news upstream over nu / speed. If the flow slows much within that length, what
 * lies beyond an outflow wall matters. */
static void judge_wall(const struct ccdx_problem *problem, const struct ccdx_pencil *pencil,
                       int side, struct ccdx_roughness *roughness) {
    const struct ccdx_axis *axis = &problem->axes[pencil->axis];
    const ptrdiff_t wall = side * (axis->points - 1), row = wall - pencil->box.start[pencil->axis];
    const ptrdiff_t inwards = side ? -1 : 1, width = pencil->width;
    const double nu = problem->equation.nu, h = ccdx_spacing_at(axis, wall);
    const bool is_outflow = ccdx_wall_gives(axis, side, CCDX_GIVES_NOTHING);
    if (row < 0 || row >= pencil->box.count[pencil->axis])
        return;
    for (ptrdiff_t line = 0; line < pencil->sheets * width; ++line) {
        const double *u =
            pencil->values + line / width * pencil->to_next_sheet + row * width + line % width;
        const double speed = (double)-inwards * u[0];
        roughness->inflow[side] = ccdx_larger(-speed, roughness->inflow[side]);
        const double slowing = ((double)-inwards * u[inwards * width] - speed) / h;
        if (is_outflow && nu * slowing > 0.05 * speed * speed) {
            const double reach = fmin(nu / fabs(speed), 0.1 * h * (double)axis->points);
            roughness->stalling[side] = ccdx_larger(slowing * reach, roughness->stalling[side]);
        }
    }
}

static void find_expansion(const struct ccdx_pencil *pencil, const struct ccdx_axis *axis,
                           double *steepest) {
    const ptrdiff_t cells = axis->points - !axis->periodic - pencil->box.start[pencil->axis];
    const ptrdiff_t count = ccdx_min(cells, pencil->box.count[pencil->axis]) * pencil->width;
    for (ptrdiff_t sheet = 0; sheet < pencil->sheets; ++sheet) {
        const double *const u = pencil->values + sheet * pencil->to_next_sheet;
        for (ptrdiff_t at = 0; at < count; ++at)
            *steepest = ccdx_larger(u[at + pencil->width] - u[at], *steepest);
    }
}

static void visit(void *argument, const struct ccdx_pencil *pencil, int worker) {
    const struct request *request = argument;
    const struct ccdx_axis *axis = &request->setup->problem.axes[pencil->axis];
    struct ccdx_roughness *roughness = &request->setup->reports[worker].roughness;
    /* The stencils at the ends are those that cross the seam, or that touch a wall. */
    const ptrdiff_t first = axis->periodic ? 0 : HALF_STENCIL, end = axis->points - first;
    const ptrdiff_t count = ccdx_min(axis->periodic ? HALF_STENCIL : 1, end - first);
    find_peak(request, pencil, first, first + count, &roughness->at_ends);
    find_peak(request, pencil, end - count, end, &roughness->at_ends);
    find_peak(request, pencil, first + count, end - count, &roughness->inside);
    const bool is_velocity =
        !request->setup->problem.equation.is_probed && pencil->component == pencil->axis;
    for (int side = 0; side < 2 && is_velocity && !axis->periodic; ++side)
        judge_wall(&request->setup->problem, pencil, side, roughness);
    if (is_velocity && request->setup->problem.options.capture_shocks)
        find_expansion(pencil, axis, &roughness->expansion);
    if (request->initial && axis->periodic && pencil->box.start[pencil->axis] == 0)
        judge_seam(pencil, &roughness->seam);
}

/* The peak of the rank that has the highest. Ties go as in keep_higher. */
static void share_peak(struct ccdx_peak *peak, double highest, const struct ccdx_problem *problem) {
    const struct ccdx_box grid = ccdx_box_of(problem->points);
    const ptrdiff_t points = ccdx_box_points(&grid);
    const ptrdiff_t own = peak->component * points + ccdx_box_offset(&grid, peak->point);
    double earliness =
        peak->height == highest ? -(double)(3 * own + peak->smooth_sides) : -INFINITY;
    ccdx_ranks_keep_largest(problem->ranks, &earliness, 1);
    const ptrdiff_t code = isfinite(earliness) ? (ptrdiff_t)-earliness : 0, order = code / 3;
    *peak = (struct ccdx_peak){highest, (int)(order / points), .smooth_sides = (int)(code % 3)};
    ccdx_box_point(&grid, order % points, peak->point);
}

static void share(struct ccdx_roughness *all, const struct ccdx_problem *problem) {
    const struct ccdx_seam *seam = &all->seam;
    double values[] = {all->inside.height, all->at_ends.height, all->inflow[0],  all->inflow[1],
                       seam->size,         seam->gap,           seam->with,      seam->without,
                       all->expansion,     all->stalling[0],    all->stalling[1]};
    ccdx_ranks_keep_largest(problem->ranks, values, sizeof values / sizeof *values);
    share_peak(&all->inside, values[0], problem);
    share_peak(&all->at_ends, values[1], problem);
    memcpy(all->inflow, values + 2, sizeof all->inflow);
    all->seam = (struct ccdx_seam){values[4], values[5], values[6], values[7]};
    all->expansion = values[8];
    memcpy(all->stalling, values + 9, sizeof all->stalling);
}

struct ccdx_roughness ccdx_measure_roughness(const struct ccdx_engine *engine, int axis,
                                             double least, const double weights[], bool initial) {
    struct ccdx_setup *setup = engine->setup;
    const bool seeks_jumps = initial || setup->problem.has_forcing;
    ccdx_visit_pencils(engine, axis, seeks_jumps ? CCDX_SEAM_DEPTH : HALF_STENCIL, visit,
                       &(struct request){setup, least, weights, initial, seeks_jumps});
    struct ccdx_roughness all = {0};
    for (int w = 0; w < setup->team.workers; ++w) {
        struct ccdx_roughness *part = &setup->reports[w].roughness;
        keep_higher(&all.inside, &part->inside);
        keep_higher(&all.at_ends, &part->at_ends);
        ccdx_seam_merge(&all.seam, &part->seam);
        all.expansion = fmax(all.expansion, part->expansion);
        for (int side = 0; side < 2; ++side) {
            all.inflow[side] = fmax(all.inflow[side], part->inflow[side]);
            all.stalling[side] = fmax(all.stalling[side], part->stalling[side]);
        }
        *part = (struct ccdx_roughness){0};
    }
    if (setup->problem.ranks)
        share(&all, &setup->problem);
    return all;
}
