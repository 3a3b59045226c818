/* The dense backend: one matrix product for each batch of lines. Threads take whole batches, which
 * scales better than BLAS's own threading on these shapes and keeps the bits the same. */
#include "dense/matrix.h"
#include "derivative/operator.h"
#include "machine/memory.h"

#include <cblas.h>
#include <ccdx/dense.h>
#include <limits.h>
#include <omp.h>
#include <stdlib.h>

enum {
    BATCH_LINES = 384, /* enough that packing the matrix costs little beside the product */
    BAND_ROWS = 512,   /* a single batch is shared out by rows instead */
    FLOPS_PER_WORKER = 400000,
};

struct strides {
    ptrdiff_t row, line;
};

struct dense {
    struct ccdx_operator base;
    struct ccdx_layout layout;
    ptrdiff_t batch_lines, batches_per_group, batches, bands;
    struct ccdx_addition addition;
    double *matrix;
};

/* Rows `rows` of the derivatives of `lines` lines. */
struct batch {
    struct ccdx_offsets at;
    ptrdiff_t lines;
    struct ccdx_span rows;
    double *results[2];
    ptrdiff_t row_stride, line_stride; /* in the results */
};

static bool suits_blas(ptrdiff_t unit, ptrdiff_t pitch, ptrdiff_t least) {
    return unit == 1 && pitch >= least && pitch <= INT_MAX;
}

/* Rows [first, first + count) of the matrix, times the batch's lines. */
static void multiply(const struct dense *self, const struct batch *batch, const double *u,
                     struct strides strides, ptrdiff_t first, ptrdiff_t count, double *to) {
    const int n = (int)self->layout.along.count, lines = (int)batch->lines, rows = (int)count;
    const double *matrix = self->matrix + first;
    const bool lines_contiguous = strides.row == 1;
    const int pitch = (int)(lines_contiguous ? strides.line : strides.row);
    if (lines == 1 && lines_contiguous)
        cblas_dgemv(CblasColMajor, CblasNoTrans, rows, n, 1, matrix, 2 * n, u, 1, 0, to,
                    (int)batch->row_stride);
    else if (batch->row_stride == 1)
        cblas_dgemm(CblasColMajor, CblasNoTrans, lines_contiguous ? CblasNoTrans : CblasTrans, rows,
                    lines, n, 1, matrix, 2 * n, u, pitch, 0, to, (int)batch->line_stride);
    else
        cblas_dgemm(CblasColMajor, lines_contiguous ? CblasTrans : CblasNoTrans, CblasTrans, lines,
                    rows, n, 1, u, pitch, matrix, 2 * n, 0, to, (int)batch->row_stride);
}

static void differentiate(const struct dense *self, const struct ccdx_operands *operands,
                          const struct batch *batch, double *gathered) {
    const struct ccdx_extent along = self->layout.along, across = self->layout.across[0];
    const ptrdiff_t n = along.count, rows = batch->rows.end - batch->rows.begin;
    const double *u = (const double *)operands->u + batch->at.in;
    struct strides strides = {along.in, across.in};
    if (!suits_blas(along.in, across.in, n) &&
        !suits_blas(across.in, along.in, ccdx_max(batch->lines, 2))) {
        for (ptrdiff_t l = 0; l < batch->lines; ++l)
            for (ptrdiff_t i = 0; i < n; ++i)
                gathered[l * n + i] = u[l * across.in + i * along.in];
        u = gathered;
        strides = (struct strides){1, n};
    }
    const bool wanted[] = {operands->du, operands->d2u};
    if (wanted[0] && wanted[1] && rows == n) {
        multiply(self, batch, u, strides, 0, 2 * n, batch->results[0]);
        return;
    }
    for (int d = 0; d < 2; ++d)
        if (wanted[d])
            multiply(self, batch, u, strides, d * n + batch->rows.begin, rows, batch->results[d]);
}

/* A run is a line, or a row across the batch: whichever is contiguous in the results. */
static void deliver(const struct dense *self, const struct ccdx_operands *operands,
                    const struct batch *batch) {
    const struct ccdx_extent along = self->layout.along, across = self->layout.across[0];
    const bool by_lines = batch->row_stride == 1;
    const ptrdiff_t rows = batch->rows.end - batch->rows.begin;
    const ptrdiff_t runs = by_lines ? batch->lines : rows, length = by_lines ? rows : batch->lines;
    const ptrdiff_t stride = by_lines ? along.out : across.out;
    double *const outputs[] = {operands->du, operands->d2u};
    for (ptrdiff_t run = 0; run < runs; ++run) {
        const ptrdiff_t from = run * (by_lines ? batch->line_stride : batch->row_stride);
        const ptrdiff_t to = batch->at.out + batch->rows.begin * along.out +
                             run * (by_lines ? across.out : along.out);
        for (int d = 0; d < 2; ++d)
            if (outputs[d] && self->addition.on)
                for (ptrdiff_t k = 0; k < length; ++k)
                    outputs[d][to + k * stride] +=
                        self->addition.multiple * batch->results[d][from + k];
            else if (outputs[d] && stride == 1)
                memcpy(outputs[d] + to, batch->results[d] + from, sizeof(double) * (size_t)length);
            else
                for (ptrdiff_t k = 0; outputs[d] && k < length; ++k)
                    outputs[d][to + k * stride] = batch->results[d][from + k];
    }
}

static void apply(const struct ccdx_operator *base, const struct ccdx_operands *operands,
                  struct ccdx_worker worker) {
    const struct dense *self = (const struct dense *)base;
    const struct ccdx_extent along = self->layout.along, across = self->layout.across[0];
    const ptrdiff_t n = along.count;
    const bool by_lines = across.count == 1 || ccdx_abs(along.out) < across.out;
    double *const results = worker.scratch;
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1); /* outside a parallel region, OpenBLAS would start a team */

    const struct ccdx_span mine = ccdx_share(worker, self->batches * self->bands);
    for (ptrdiff_t next = mine.begin; next < mine.end; ++next) {
        const ptrdiff_t index = next / self->bands;
        const ptrdiff_t line = index % self->batches_per_group * self->batch_lines;
        const struct ccdx_worker band = {(int)(next % self->bands), (int)self->bands, NULL};
        struct batch batch = {
            .at = ccdx_layout_locate(&self->layout, index / self->batches_per_group, line),
            .lines = ccdx_min(self->batch_lines, across.count - line),
            .rows = ccdx_share(band, n),
            .row_stride = by_lines ? 1 : self->batch_lines,
            .line_stride = by_lines ? 2 * n : 1};
        batch.results[0] = results;
        batch.results[1] = results + n * batch.row_stride;
        differentiate(self, operands, &batch, results + 2 * n * self->batch_lines);
        deliver(self, operands, &batch);
    }
    omp_set_num_threads(threads);
}

static void destroy(struct ccdx_operator *base) {
    free(((struct dense *)base)->matrix);
    free(base);
}

static ccdx_status create(struct ccdx_operator **result, const ccdx_context *context,
                          const struct ccdx_operator_spec *spec, ccdx_error *error) {
    (void)context;
    const ptrdiff_t n = spec->axis.points;
    if (spec->single_precision || spec->metric || spec->table)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED, "the dense backend does not take %s",
                         spec->single_precision ? "floats" : "stretched coordinates");
    if (n > CCDX_DENSE_MAX_POINTS)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "a line has %td points: the dense backend takes at most %d", n,
                         CCDX_DENSE_MAX_POINTS);
    struct dense *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;

    self->layout = spec->layout;
    self->addition = spec->addition;
    const ptrdiff_t lines = self->layout.lines, neighbours = self->layout.across[0].count;
    /* A 2D grid is a single group: smaller batches give the threads something to share. */
    const ptrdiff_t most = ccdx_min(BATCH_LINES, ccdx_max(32, ccdx_round_up(lines / 4, 8)));
    self->batch_lines = ccdx_ceil_div(neighbours, ccdx_ceil_div(neighbours, most));
    self->batches_per_group = ccdx_ceil_div(neighbours, self->batch_lines);
    self->batches = lines / neighbours * self->batches_per_group;
    self->bands = self->batches == 1 ? ccdx_ceil_div(n, BAND_ROWS) : 1;
    self->base = (struct ccdx_operator){
        .apply = apply,
        .destroy = destroy,
        .bytes = sizeof(double) * (size_t)(2 * n * n),
        .scratch_bytes = sizeof(double) * (size_t)(3 * n * self->batch_lines),
        .worthwhile_workers = self->batches * self->bands == 1
                                  ? 1
                                  : 4.0 * (double)(n * n) * (double)lines / FLOPS_PER_WORKER};
    const ccdx_status status =
        ccdx_dense_matrix(&self->matrix, &spec->axis, spec->component, error);
    if (status != CCDX_OK) {
        free(self);
        return status;
    }
    for (int side = 0; side < 2; ++side)
        self->base.slope_responses[side] = self->matrix + 2 * n * (n + side);
    *result = &self->base;
    return CCDX_OK;
}

ccdx_status ccdx_dense_context_create(ccdx_context **context, const ccdx_context_options *options,
                                      ccdx_error *error) {
    static const struct ccdx_backend backend = {create};
    if (strcmp(ccdx_version(), CCDX_VERSION) != 0) /* the two libraries share private structs */
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED, "libccdx-dense %s cannot use libccdx %s",
                         CCDX_VERSION, ccdx_version());
    CCDX_TRY(ccdx_context_create(context, options, error));
    (*context)->backend = &backend;
    return CCDX_OK;
}

const char *ccdx_dense_blas_kernel(void) {
    return openblas_get_corename();
}
