#include "stepping/sampling.h"

#include "equations/text.h"
#include "problem/single.h"

#include <math.h>
#include <stdio.h>

/* Parallel blocks stay in cache and share out well. Serial ones keep calls few, for Python. */
enum { PARALLEL_BLOCK = 4096, SERIAL_BLOCK = 65536 };
enum { MOST_KEPT_IN_FULL = 1 << 17 };

struct sampling {
    const struct ccdx_sampler *sampler;
    const char *name;
    ccdx_field_callback callback;
    int row; /* of a text's data, apart from the face */
    const struct ccdx_sample_request *request;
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

/* Of a block's values, after which comes the scratch memory of formulas. */
static ptrdiff_t block_size(const struct ccdx_problem *problem) {
    return problem->equation.fields *
           (ptrdiff_t)fmin((double)block_limit(problem), problem->total_points);
}

size_t ccdx_sampling_scratch_bytes(const struct ccdx_problem *problem) {
    return sizeof(double) * (size_t)block_size(problem) +
           ccdx_text_scratch_bytes(problem->equation.text);
}

static struct tiling tile(const struct ccdx_box *box, ptrdiff_t limit) {
    struct tiling tiling = {.box = *box, .count = ccdx_box_points(box) > 0};
    for (int axis = 0; axis < 3 && tiling.count > 0; ++axis) {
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

static void describe_bad_value(const struct sampling *sampling, const ccdx_block *block,
                               int component, const double *values, ccdx_error *error) {
    const ccdx_precision precision = sampling->sampler->setup->problem.options.precision;
    ptrdiff_t index = 0;
    while (!ccdx_objection_to(values[index], precision))
        ++index;
    const double value = values[index];
    const ptrdiff_t *count = block->count;
    const struct ccdx_place place = ccdx_place_of(
        sampling->sampler->setup->problem.dimensions, block->coordinates,
        (ptrdiff_t[]){index % count[0], index / count[0] % count[1], index / count[0] / count[1]});
    ccdx_describe(error, "the %s value of %s is %g at %st = %.9g%s%s", sampling->name,
                  sampling->sampler->setup->problem.equation.names[component],
                  isnan(value) ? fabs(value) : value, place.text, sampling->request->t,
                  isfinite(value) ? ": " : "",
                  isfinite(value) ? ccdx_objection_to(value, precision) : "");
}

static int fill_block(const struct sampling *sampling, const ccdx_block *block,
                      double *const values[], double *scratch) {
    const struct ccdx_setup *setup = sampling->sampler->setup;
    const struct ccdx_problem *problem = &setup->problem;
    if (!sampling->callback) {
        ccdx_text_fill(problem->equation.text, block->face < 0 ? sampling->row : block->face,
                       sampling->request->t, block, values, scratch + block_size(problem));
        return 0;
    }
    ccdx_float_mode_set(setup->evaluation.host_mode);
    const int result =
        sampling->callback(problem->options.user, sampling->request->t, block, values);
    ccdx_float_mode_enter();
    return result;
}

static bool call_back(const struct sampling *sampling, const struct ccdx_box *box,
                      const struct ccdx_face *face, double *const values[],
                      struct ccdx_worker worker) {
    const struct ccdx_sampler *sampler = sampling->sampler;
    struct ccdx_report *report = &sampler->setup->reports[worker.index];
    const struct ccdx_problem *problem = &sampler->setup->problem;
    ccdx_block block = {.face = face ? face->number : -1};
    for (int axis = 0; axis < 3; ++axis) {
        block.start[axis] = box->start[axis];
        block.count[axis] = box->count[axis];
        block.coordinates[axis] = sampler->coordinates[axis] + box->start[axis];
    }
    const int result = fill_block(sampling, &block, values, worker.scratch);
    if (result != 0) {
        ccdx_describe(&report->failure, "the %s callback returned %d at t = %.9g", sampling->name,
                      result, sampling->request->t);
        return false;
    }
    for (int c = 0; c < problem->equation.fields; ++c) {
        if (face && !face->applies[c])
            continue;
        ccdx_range_include(&report->findings.range, c, values[c], ccdx_box_points(box));
        if (!ccdx_range_is_usable(&report->findings.range, problem->options.precision)) {
            describe_bad_value(sampling, &block, c, values[c], &report->failure);
            return false;
        }
    }
    return true;
}

static ptrdiff_t kept_stride(const struct ccdx_problem *problem) {
    return problem->total_points > MOST_KEPT_IN_FULL ? 2 : 1;
}

/* The box's points whose indices are multiples of the stride, counted in strides. They are the same
 * on any ranks. */
static struct ccdx_box thinned(const struct ccdx_box *box, ptrdiff_t stride) {
    struct ccdx_box thin;
    for (int axis = 0; axis < 3; ++axis) {
        const struct ccdx_span span = ccdx_box_span(box, axis);
        thin.start[axis] = ccdx_ceil_div(span.begin, stride);
        thin.count[axis] = ccdx_ceil_div(span.end, stride) - thin.start[axis];
    }
    return thin;
}

ptrdiff_t ccdx_kept_forcing_size(const struct ccdx_problem *problem) {
    const struct ccdx_box own = thinned(&problem->partition.box, kept_stride(problem));
    return problem->equation.fields * ccdx_box_points(&own);
}

/* `at` is the place of the first value in the request's arrays. */
static double compare_run(const struct ccdx_sample_request *request, ptrdiff_t at,
                          const double *values, ptrdiff_t stride, ptrdiff_t count) {
    enum { CHUNK = 256 };
    double largest = 0, differences[CHUNK];
    for (ptrdiff_t first = 0; first < count && request->other_count > 0; first += CHUNK) {
        const ptrdiff_t length = ccdx_min(CHUNK, count - first);
        for (ptrdiff_t i = 0; i < length; ++i)
            differences[i] = values[(first + i) * stride];
        for (int k = 0; k < request->other_count; ++k)
            for (ptrdiff_t i = 0; i < length; ++i)
                differences[i] -= request->weights[k] * request->others[k][at + first + i];
#pragma omp simd reduction(max : largest)
        for (ptrdiff_t i = 0; i < length; ++i)
            largest = ccdx_larger(fabs(differences[i]), largest);
    }
    return largest;
}

/* Keeps and compares one component of a block. */
static double note_forcing(const struct ccdx_sample_request *request,
                           const struct ccdx_problem *problem, int component,
                           const struct ccdx_box *block, const double *values) {
    const ptrdiff_t stride = kept_stride(problem);
    const struct ccdx_box own = thinned(&problem->partition.box, stride);
    const struct ccdx_box thin = thinned(block, stride);
    const ptrdiff_t length = thin.count[0];
    double largest = 0;
    for (ptrdiff_t first = 0; first < ccdx_box_points(&thin); first += length) {
        ptrdiff_t point[3];
        ccdx_box_point(&thin, first, point);
        const ptrdiff_t at = component * ccdx_box_points(&own) + ccdx_box_offset(&own, point);
        const ptrdiff_t in_grid[] = {point[0] * stride, point[1] * stride, point[2] * stride};
        const double *row = values + ccdx_box_offset(block, in_grid);
        largest = ccdx_larger(compare_run(request, at, row, stride, length), largest);
        for (ptrdiff_t i = 0; request->kept && i < length; ++i)
            request->kept[at + i] = row[i * stride];
    }
    return largest;
}

/* `face` is NULL for the whole grid. */
static bool sample_block(const struct sampling *sampling, const struct ccdx_face *face,
                         const struct tiling *tiling, ptrdiff_t index, struct ccdx_worker worker) {
    const struct ccdx_setup *setup = sampling->sampler->setup;
    const struct ccdx_engine *engine = sampling->sampler->engine;
    const struct ccdx_sample_request *request = sampling->request;
    struct ccdx_report *report = &setup->reports[worker.index];
    struct ccdx_box box;
    const ptrdiff_t offset = find_block(tiling, index, &box), points = ccdx_box_points(&box);
    double *values[CCDX_MOST_FIELDS] = {NULL};
    for (int c = 0; c < setup->problem.equation.fields; ++c)
        values[c] =
            face ? ccdx_face_values(face, c) + offset : (double *)worker.scratch + c * points;
    if (!call_back(sampling, &box, face, values, worker))
        return false;
    for (int c = 0; c < setup->problem.equation.fields; ++c) {
        double difference = 0;
        if (face && face->applies[c])
            difference = compare_run(request, values[c] - request->kept, values[c], 1, points);
        if (!face && (request->kept || request->other_count > 0))
            difference = note_forcing(request, &setup->problem, c, &box, values[c]);
        if (!face && request->for_stage)
            engine->transfer(engine, sampling->transfer, c, &box, values[c]);
        report->findings.error = ccdx_larger(difference, report->findings.error);
    }
    return true;
}

/* Blocks are dealt in turn, so that a callback that reads a file goes through it in order. */
static void sample_share(void *argument, struct ccdx_worker worker) {
    const struct sampling *sampling = argument;
    const struct ccdx_setup *setup = sampling->sampler->setup;
    struct ccdx_report *report = &setup->reports[worker.index];
    /* Callbacks may rely on the count that the context stated. */
    const ptrdiff_t workers = ccdx_min(worker.count, setup->team.context->info.threads);
    const struct ccdx_box *own = &setup->problem.partition.box;
    const struct ccdx_walls *walls = sampling->request->walls;
    ccdx_stopwatch_start(&report->stopwatch);
    ptrdiff_t first = 0, block = worker.index < workers ? worker.index : PTRDIFF_MAX;
    for (int f = 0; f < (walls ? walls->count : 1); ++f) {
        const struct ccdx_face *face = walls ? &walls->faces[f] : NULL;
        const struct tiling tiling = tile(face ? &face->box : own, block_limit(&setup->problem));
        for (; block < first + tiling.count && report->failed_block < 0; block += workers)
            if (!sample_block(sampling, face, &tiling, block - first, worker))
                report->failed_block = block;
        first += tiling.count;
    }
    ccdx_stopwatch_lap(&report->stopwatch, CCDX_CALLBACKS);
}

static ccdx_status sample(struct sampling sampling, struct ccdx_findings *found,
                          ccdx_error *error) {
    struct ccdx_setup *setup = sampling.sampler->setup;
    if (!sampling.callback && !ccdx_text_gives(setup->problem.equation.text, sampling.row)) {
        *found = (struct ccdx_findings){.range.finite = true};
        return CCDX_OK;
    }
    const bool parallel = setup->problem.options.parallel_callbacks;
    for (int w = 0; w < setup->team.capacity; ++w)
        setup->reports[w].failed_block = -1;
    if (parallel)
        ccdx_team_run(&setup->team, sample_share, &sampling);
    else
        sample_share(&sampling, (struct ccdx_worker){0, 1, setup->team.scratch});
    const int workers = parallel ? setup->team.workers : 1;
    const struct ccdx_report *first = NULL;
    for (const struct ccdx_report *report = setup->reports; report < setup->reports + workers;
         ++report)
        if (report->failed_block >= 0 && (!first || report->failed_block < first->failed_block))
            first = report;
    /* The other ranks learn of a failure along with the range. */
    setup->reports[0].findings.range.finite &= !first;
    *found = ccdx_setup_collect(setup, workers);
    if (found->range.finite)
        return CCDX_OK;
    return ccdx_ranks_agree(
        setup->problem.ranks,
        first ? CCDX_FAIL(error, CCDX_ERROR_CALLBACK, "%s", first->failure.message) : CCDX_OK,
        error);
}

ccdx_status ccdx_sample_initial(const struct ccdx_sampler *sampler, double t,
                                struct ccdx_range *range, ccdx_error *error) {
    const ccdx_field_callback callback = sampler->setup->problem.options.initial;
    const struct ccdx_sample_request request = {.t = t, .for_stage = true};
    struct ccdx_findings found;
    CCDX_TRY(sample((struct sampling){sampler, "initial", callback, CCDX_INITIAL_DATA, &request,
                                      CCDX_WRITE_SOLUTION},
                    &found, error));
    *range = found.range;
    return CCDX_OK;
}

ccdx_status ccdx_sample_data(const struct ccdx_sampler *sampler,
                             const struct ccdx_sample_request *request, struct ccdx_findings *found,
                             ccdx_error *error) {
    const ccdx_solver_options *options = &sampler->setup->problem.options;
    struct sampling sampling = {sampler,           "forcing", options->forcing,
                                CCDX_FORCING_DATA, request,   CCDX_WRITE_FORCING};
    if (request->walls) {
        sampling.name = "boundary";
        sampling.callback = options->boundary;
        sampling.row = 0;
    }
    return sample(sampling, found, error);
}
