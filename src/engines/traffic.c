/* How much of a stage's memory traffic crosses between NUMA nodes. */
#include "bricks/scheme.h"
#include "engines/engine.h"
#include "machine/float_mode.h"

struct traffic {
    const struct ccdx_brick_scheme *scheme;
    const struct ccdx_team *team;
    double all, remote; /* bytes read or written */
};

static const struct ccdx_node *node_of(const struct traffic *traffic,
                                       const struct ccdx_brick *brick) {
    const struct ccdx_grid *grid = &traffic->scheme->grid;
    const int workers = traffic->team->workers;
    return ccdx_topology_node_of(&traffic->team->context->topology,
                                 ccdx_share_owner(workers, grid->count, brick - grid->bricks),
                                 workers);
}

static void count_inlets(struct traffic *traffic, const struct ccdx_brick *brick, int axis) {
    const struct ccdx_grid *grid = &traffic->scheme->grid;
    const bool in_pieces = ccdx_in_pieces(&grid->format);
    const ptrdiff_t lanes = in_pieces ? brick->shape.count[0] : 1;
    const double size = (double)(in_pieces ? ccdx_element_bytes(grid->format.precision)
                                           : ccdx_outlet_bytes(&brick->shape, axis));
    for (int k = 0; k < 4 * lanes && grid->has_outlets[axis]; ++k) {
        const struct ccdx_sources sources = ccdx_inlet_sources(
            &traffic->scheme->axes[axis], brick->segment[axis] + k / 4, k / 2 % 2, k % 2);
        for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source) {
            traffic->all += size;
            if (node_of(traffic, ccdx_source_brick(grid, brick, axis, source)) !=
                node_of(traffic, brick))
                traffic->remote += size;
        }
    }
}

static ccdx_status find_share(double *share, struct ccdx_setup *setup,
                              struct ccdx_brick_scheme *scheme, ccdx_error *error) {
    const struct ccdx_problem *problem = &setup->problem;
    const struct ccdx_grid *grid = &scheme->grid;
    if (setup->team.context->backend)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED, "only the banded backend has bricks");
    if (problem->total_points > 1e12)
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "%s is past the limit of 1e12", problem->name);
    const struct ccdx_brick_spec spec = ccdx_problem_bricks(problem);
    CCDX_TRY(ccdx_brick_scheme_create(scheme, setup->team.context->kernels, &spec, error));
    ccdx_team_size(&setup->team, ccdx_brick_workers(problem, grid->count));
    /* A stage reads two arrays, and writes one of them and the outlets. */
    struct traffic traffic = {scheme, &setup->team,
                              (double)(3 * grid->values_bytes + grid->outlets_bytes), 0};
    for (ptrdiff_t b = 0; b < grid->count; ++b)
        for (int axis = 0; axis < problem->dimensions; ++axis)
            count_inlets(&traffic, &grid->bricks[b], axis);
    *share = traffic.remote / traffic.all;
    return CCDX_OK;
}

ccdx_status ccdx_solver_remote_share(double *share, ccdx_context *context,
                                     const ccdx_solver_options *options, ccdx_error *error) {
    if (!share)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "share is NULL");
    struct ccdx_setup setup = {0};
    struct ccdx_brick_scheme scheme = {0};
    const fenv_t host = ccdx_float_environment_enter();
    ccdx_status status = ccdx_team_create(&setup.team, context, error);
    if (status == CCDX_OK)
        status = ccdx_problem_read(&setup.problem, options, setup.team.context, error);
    if (status == CCDX_OK)
        status = find_share(share, &setup, &scheme, error);
    fesetenv(&host);
    ccdx_brick_scheme_destroy(&scheme);
    ccdx_problem_destroy(&setup.problem);
    ccdx_team_destroy(&setup.team);
    return status;
}
