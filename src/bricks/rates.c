#include "bricks/rates.h"

struct work {
    struct ccdx_slice slice;
    const struct ccdx_sweep *const *jobs;
    struct ccdx_brick_worker *worker;
};

static int count_terms(const struct ccdx_pde *pde, int axis) {
    int count = 0;
    for (int f = 0; f < pde->fields; ++f)
        count += ccdx_term_exists(&pde->terms[axis][f]);
    return count;
}

double ccdx_passes_of_rates(const struct ccdx_pde *pde) {
    const int last = pde->dimensions > 1; /* its sweep makes the update, if it takes all fields */
    double passes = count_terms(pde, last) < pde->fields ? pde->fields : 0;
    for (int axis = 0; axis < pde->dimensions; ++axis) {
        const int terms = count_terms(pde, axis);
        passes += 2 * terms + (terms > 0 && axis == 0 && pde->dimensions > 1);
        for (int f = 0; f < pde->fields; ++f)
            passes += pde->input_of[CCDX_FIRST + axis][f] || pde->input_of[CCDX_SECOND + axis][f];
    }
    return passes;
}

static void differentiate(const struct work *work, int axis) {
    const struct ccdx_slice *slice = &work->slice;
    void *results[CCDX_MOST_FIELDS][2];
    bool wanted = false;
    for (int f = 0; f < slice->brick->shape.format.fields; ++f) {
        results[f][0] = ccdx_slice_derivative(slice, CCDX_FIRST + axis, f);
        results[f][1] = ccdx_slice_derivative(slice, CCDX_SECOND + axis, f);
        wanted |= results[f][0] || results[f][1];
    }
    if (wanted)
        slice->scheme->kernels->differentiate(
            work->jobs[axis], slice->cells, (void *const(*)[2])results,
            slice->scratch + slice->layout->line, &work->worker->prefetch.ahead);
}

static void sweep(const struct work *work, int axis, struct ccdx_partial_sum *sum) {
    const struct ccdx_slice *slice = &work->slice;
    differentiate(work, axis);
    slice->scheme->kernels->sum_terms(work->jobs[axis], slice->pde->terms[axis], sum,
                                      slice->scratch, &work->worker->prefetch.ahead);
    ccdx_stopwatch_lap(work->worker->stopwatch, axis);
}

static void finish(const struct work *work, int axis, struct ccdx_partial_sum sum) {
    const struct ccdx_slice *slice = &work->slice;
    struct ccdx_stopwatch *stopwatch = work->worker->stopwatch;
    differentiate(work, axis);
    ccdx_stopwatch_lap(stopwatch, axis);
    ccdx_slice_probe(slice);
    const struct ccdx_slice_rates rates =
        slice->pde->rates ? ccdx_slice_compute(slice) : (struct ccdx_slice_rates){0};
    ccdx_stopwatch_lap(stopwatch, CCDX_CALLBACKS);
    slice->scheme->kernels->update(work->jobs[axis], slice->pde->terms[axis], &rates, sum,
                                   &work->worker->prefetch.ahead);
    ccdx_stopwatch_lap(stopwatch, axis);
}

/* In the order x, z, y. Lines along the last two stay within a cell, so each cell can be updated in
 * place once x is done. */
void ccdx_update_by_rates(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                          const struct ccdx_sweep *const jobs[3], void *sum,
                          struct ccdx_brick_worker *worker) {
    struct work work = {ccdx_slice_of(stage, brick, worker), jobs, worker};
    const int dimensions = stage->pde->dimensions;
    const ptrdiff_t all = brick->shape.cells, at_once = stage->slices->cells_at_once;
    struct ccdx_partial_sum after_x = {sum, {0, all}, false};
    if (dimensions > 1)
        sweep(&work, 0, &after_x);
    for (ptrdiff_t first = 0; first < all; first += at_once) {
        struct ccdx_partial_sum part = after_x;
        part.cells = work.slice.cells = (struct ccdx_span){first, ccdx_min(first + at_once, all)};
        if (dimensions > 2)
            sweep(&work, 2, &part);
        finish(&work, dimensions > 1, part);
    }
}
