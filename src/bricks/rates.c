#include "bricks/rates.h"

struct work {
    struct ccdx_slice slice;
    const struct ccdx_sweep *const *jobs;
    struct ccdx_brick_worker *worker;
    void *sum;
};

static int count_terms(const struct ccdx_pde *pde, int axis) {
    int count = 0;
    for (int f = 0; f < pde->fields; ++f)
        count += ccdx_term_exists(&pde->terms[axis][f]);
    return count;
}

double ccdx_passes_of_rates(const struct ccdx_pde *pde) {
    double passes = pde->fields; /* of the update */
    for (int axis = 0; axis < pde->dimensions; ++axis) {
        const int terms = count_terms(pde, axis);
        passes += 2 * terms + (terms > 0 && axis == 0 && pde->dimensions > 1);
        for (int f = 0; f < pde->fields; ++f)
            passes += pde->input_of[CCDX_FIRST + axis][f] || pde->input_of[CCDX_SECOND + axis][f];
    }
    return passes;
}

static void sweep(const struct work *work, int axis, struct ccdx_span cells) {
    const struct ccdx_slice *slice = &work->slice;
    const struct ccdx_pde *pde = slice->evaluator->evaluation->pde;
    const struct ccdx_brick_kernels *kernels = slice->scheme->kernels;
    struct ccdx_lookahead *const ahead = &work->worker->prefetch.ahead;
    void *results[CCDX_MOST_FIELDS][2];
    bool wanted = false;
    for (int f = 0; f < pde->fields; ++f) {
        results[f][0] = ccdx_slice_derivative(slice, CCDX_FIRST + axis, f);
        results[f][1] = ccdx_slice_derivative(slice, CCDX_SECOND + axis, f);
        wanted |= results[f][0] || results[f][1];
    }
    if (wanted)
        kernels->differentiate(work->jobs[axis], cells, (void *const(*)[2])results,
                               slice->scratch + slice->layout->line, ahead);
    if (count_terms(pde, axis) > 0)
        kernels->sum_terms(work->jobs[axis], pde->terms[axis], cells, work->sum, slice->scratch,
                           ahead);
    ccdx_stopwatch_lap(work->worker->stopwatch, axis);
}

static void clear_sum(const struct work *work) {
    const struct ccdx_shape *shape = &work->slice.brick->shape;
    const struct ccdx_span cells = work->slice.cells;
    const ptrdiff_t bytes = shape->cell_size * ccdx_vector_bytes(&shape->format);
    memset((char *)work->sum + cells.begin * bytes, 0, (size_t)((cells.end - cells.begin) * bytes));
}

/* Lines along y and z stay within a cell, so each cell can be updated in place once x is done. */
void ccdx_update_by_rates(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                          const struct ccdx_sweep *const jobs[3], void *sum,
                          struct ccdx_brick_worker *worker) {
    struct work work = {ccdx_slice_of(stage, brick, worker), jobs, worker, sum};
    const struct ccdx_pde *pde = worker->evaluator.evaluation->pde;
    const ptrdiff_t all = brick->shape.cells, at_once = stage->slices->cells_at_once;
    const bool x_first = !ccdx_in_pieces(&brick->shape.format);
    const bool x_writes_sum = x_first && count_terms(pde, 0) > 0;
    const bool has_terms = count_terms(pde, 0) + count_terms(pde, 1) + count_terms(pde, 2) > 0;
    if (x_first)
        sweep(&work, 0, (struct ccdx_span){0, all});
    for (ptrdiff_t first = 0; first < all; first += at_once) {
        const struct ccdx_span cells = work.slice.cells =
            (struct ccdx_span){first, ccdx_min(first + at_once, all)};
        if (has_terms && !x_writes_sum)
            clear_sum(&work);
        for (int axis = x_first; axis < pde->dimensions; ++axis)
            sweep(&work, axis, cells);
        ccdx_slice_probe(&work.slice);
        const struct ccdx_slice_rates rates =
            pde->rates ? ccdx_slice_compute(&work.slice) : (struct ccdx_slice_rates){0};
        stage->scheme->kernels->update(jobs[0], cells, &rates, sum, has_terms,
                                       &worker->prefetch.ahead);
        ccdx_stopwatch_lap(worker->stopwatch, CCDX_CALLBACKS);
    }
}
