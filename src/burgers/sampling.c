#include "burgers/sampling.h"

#include <math.h>
#include <stdio.h>

/* Parallel blocks stay in cache and share out well. Serial ones keep calls few, for Python. */
enum { PARALLEL_BLOCK = 4096, SERIAL_BLOCK = 65536 };

struct request {
    const struct ccdx_sampler *sampler;
    const char *name;
    ccdx_field_callback callback;
    double t;
    bool on_walls;
    enum ccdx_transfer transfer; /* for values on the whole grid */
};

/* A box cut into blocks that are contiguous in its packed order. */
struct tiling {
    struct ccdx_box box;
    ptrdiff_t size[3], blocks[3], count;
};

static ptrdiff_t block_limit(const struct ccdx_problem *problem) {
    return problem->options.parallel_callbacks ? PARALLEL_BLOCK : SERIAL_BLOCK;
}

size_t ccdx_sampling_scratch_bytes(const struct ccdx_problem *problem) {
    return sizeof(double) * (size_t)problem->dimensions *
           (size_t)fmin((double)block_limit(problem), problem->total_points);
}

static struct tiling tile(const struct ccdx_box *box, ptrdiff_t limit) {
    struct tiling tiling = {.box = *box, .count = 1};
    for (int axis = 0; axis < 3; ++axis) {
        tiling.blocks[axis] = ccdx_ceil_div(box->count[axis], limit);
        tiling.size[axis] = ccdx_ceil_div(box->count[axis], tiling.blocks[axis]);
        tiling.count *= tiling.blocks[axis];
        limit = tiling.blocks[axis] > 1 ? 1 : limit / box->count[axis];
    }
    return tiling;
}

/* Returns the block's offset in the packed order. */
static ptrdiff_t find_block(const struct tiling *tiling, ptrdiff_t index, struct ccdx_box *block) {
    ptrdiff_t offset = 0, stride = 1;
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t first = index % tiling->blocks[axis] * tiling->size[axis];
        block->start[axis] = tiling->box.start[axis] + first;
        block->count[axis] = ccdx_min(tiling->size[axis], tiling->box.count[axis] - first);
        offset += first * stride;
        stride *= tiling->box.count[axis];
        index /= tiling->blocks[axis];
    }
    return offset;
}

static void describe_bad_value(const struct request *request, const ccdx_block *block,
                               int component, const double *values, ccdx_error *error) {
    ptrdiff_t index = 0;
    while (isfinite(values[index]))
        ++index;
    const double value = values[index];
    char place[96];
    size_t length = 0;
    for (int axis = 0; axis < request->sampler->shop->problem.dimensions; ++axis) {
        length += (size_t)snprintf(place + length, sizeof place - length, "%c = %.9g, ", 'x' + axis,
                                   block->coordinates[axis][index % block->count[axis]]);
        index /= block->count[axis];
    }
    ccdx_describe(error, "the %s value of %c is %g at %st = %.9g", request->name, 'u' + component,
                  isnan(value) ? fabs(value) : value, place, request->t);
}

static bool call_back(const struct request *request, const struct ccdx_box *box, int face,
                      double *const values[], struct ccdx_tally *tally) {
    const struct ccdx_sampler *sampler = request->sampler;
    const struct ccdx_problem *problem = &sampler->shop->problem;
    ccdx_block block = {.face = face};
    for (int axis = 0; axis < 3; ++axis) {
        block.start[axis] = box->start[axis];
        block.count[axis] = box->count[axis];
        block.coordinates[axis] = sampler->coordinates[axis] + box->start[axis];
    }
    ccdx_float_mode_set(sampler->host_mode);
    const int result = request->callback(problem->options.user, request->t, &block, values);
    ccdx_float_mode_enter();
    if (result != 0) {
        ccdx_describe(&tally->error, "the %s callback returned %d at t = %.9g", request->name,
                      result, request->t);
        return false;
    }
    for (int c = 0; c < problem->dimensions; ++c) {
        ccdx_range_include(&tally->range, c, values[c], ccdx_box_points(box));
        if (!tally->range.finite) {
            describe_bad_value(request, &block, c, values[c], &tally->error);
            return false;
        }
    }
    return true;
}

static bool sample_grid(const struct request *request, struct ccdx_worker worker,
                        struct ccdx_tally *tally) {
    const struct ccdx_problem *problem = &request->sampler->shop->problem;
    const ptrdiff_t *points = problem->points;
    const struct tiling tiling =
        tile(&(struct ccdx_box){.count = {points[0], points[1], points[2]}}, block_limit(problem));
    const struct ccdx_span mine = ccdx_share(worker, tiling.count);
    for (ptrdiff_t index = mine.begin; index < mine.end; ++index) {
        struct ccdx_box box;
        find_block(&tiling, index, &box);
        double *values[3] = {NULL};
        for (int c = 0; c < problem->dimensions; ++c)
            values[c] = (double *)worker.scratch + c * ccdx_box_points(&box);
        if (!call_back(request, &box, -1, values, tally))
            return false;
        for (int c = 0; c < problem->dimensions; ++c)
            ccdx_grid_transfer(request->sampler->grid, request->transfer, c, &box, values[c]);
    }
    return true;
}

/* The blocks of all faces are shared out as one list. */
static bool sample_faces(const struct request *request, struct ccdx_worker worker,
                         struct ccdx_tally *tally) {
    const struct ccdx_workshop *shop = request->sampler->shop;
    struct tiling tilings[6];
    ptrdiff_t blocks = 0;
    for (int f = 0; f < shop->walls.count; ++f) {
        tilings[f] = tile(&shop->walls.faces[f].box, block_limit(&shop->problem));
        blocks += tilings[f].count;
    }
    const struct ccdx_span mine = ccdx_share(worker, blocks);
    ptrdiff_t number = 0;
    for (int f = 0; f < shop->walls.count; ++f) {
        const struct ccdx_face *face = &shop->walls.faces[f];
        for (ptrdiff_t index = 0; index < tilings[f].count; ++index, ++number) {
            if (number < mine.begin || number >= mine.end)
                continue;
            struct ccdx_box box;
            const ptrdiff_t offset = find_block(&tilings[f], index, &box);
            double *values[3] = {NULL};
            for (int c = 0; c < shop->walls.components; ++c)
                values[c] = face->values + c * ccdx_box_points(&face->box) + offset;
            if (!call_back(request, &box, face->number, values, tally))
                return false;
        }
    }
    return true;
}

static void sample_share(void *argument, struct ccdx_worker worker) {
    const struct request *request = argument;
    struct ccdx_tally *tally = &request->sampler->shop->tallies[worker.index];
    ccdx_tally_start(tally);
    tally->failed = !(request->on_walls ? sample_faces : sample_grid)(request, worker, tally);
    ccdx_tally_lap(tally, CCDX_CALLBACKS);
}

static ccdx_status sample(struct request request, struct ccdx_range *range, ccdx_error *error) {
    const struct ccdx_workshop *shop = request.sampler->shop;
    if (request.on_walls && shop->walls.count == 0) {
        *range = ccdx_range_empty();
        return CCDX_OK;
    }
    if (!request.callback) {
        *range = (struct ccdx_range){.finite = true};
        return CCDX_OK;
    }
    struct ccdx_team team = shop->team;
    if (!shop->problem.options.parallel_callbacks)
        team.workers = 1;
    ccdx_team_run(&team, sample_share, &request);
    *range = ccdx_tally_collect(shop->tallies, team.workers);
    for (int w = 0; w < team.workers; ++w)
        if (shop->tallies[w].failed)
            return CCDX_FAIL(error, CCDX_ERROR_CALLBACK, "%s", shop->tallies[w].error.message);
    return CCDX_OK;
}

ccdx_status ccdx_sample_initial(const struct ccdx_sampler *sampler, struct ccdx_range *range,
                                ccdx_error *error) {
    const ccdx_field_callback callback = sampler->shop->problem.options.initial;
    return sample((struct request){sampler, "initial", callback, 0, false, CCDX_WRITE}, range,
                  error);
}

ccdx_status ccdx_sample_walls(const struct ccdx_sampler *sampler, double t,
                              struct ccdx_range *range, ccdx_error *error) {
    const ccdx_field_callback callback = sampler->shop->problem.options.boundary;
    return sample((struct request){sampler, "boundary", callback, t, true, CCDX_WRITE}, range,
                  error);
}

ccdx_status ccdx_sample_forcing(const struct ccdx_sampler *sampler, double t,
                                struct ccdx_range *range, ccdx_error *error) {
    const ccdx_field_callback callback = sampler->shop->problem.options.forcing;
    return sample((struct request){sampler, "forcing", callback, t, false, CCDX_ADD_TO_SUM}, range,
                  error);
}
