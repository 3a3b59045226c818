#include "derivative/gaps.h"

#include "derivative/runs.h"
#include "machine/memory.h"

#include <math.h>
#include <stdlib.h>

/* A long, even line is cut into windows, which fill the lanes and fit in the cache. Their margins
 * take the errors of the cuts. */
enum { MOST_KEPT_ROWS = 768, MARGIN = CCDX_REACH + 8 };
/* Lines that lie side by side share cache lines, so they are searched for gaps in tiles. */
enum { SEARCHED_LINES = 128, SEARCHED_ROWS = 8 };

struct gaps {
    struct ccdx_operator base;
    struct ccdx_layout layout;
    const struct ccdx_runs_kernel *kernel;
    bool single_precision, periodic;
    int fewest_points;
    double scales[2];    /* of u' and u'' */
    ptrdiff_t rows;      /* of a window */
    double *coordinates; /* or NULL */
    struct ccdx_point_rows *point_rows;
};

/* Row 0 is the line's point `first`, and later rows may go round a periodic line. */
struct window {
    struct ccdx_offsets line;
    ptrdiff_t first;
    struct ccdx_span kept; /* rows */
};

/* One worker's windows that wait for the lanes to fill. */
struct bundle {
    const struct gaps *gaps;
    const struct ccdx_operands *operands;
    double *u;
    struct ccdx_gapped_lines runs;
    int count;
    struct window windows[CCDX_WIDEST_RUNS];
};

static inline double element(const void *array, ptrdiff_t at, bool single_precision) {
    return single_precision ? ((const float *)array)[at] : ((const double *)array)[at];
}

/* The rows from `row` on in which no lane goes round the seam, or starts or stops being kept. */
static struct ccdx_stretch_of_rows stretch_from(const struct bundle *bundle, ptrdiff_t row,
                                                bool of_output) {
    const struct gaps *gaps = bundle->gaps;
    const struct ccdx_extent along = gaps->layout.along;
    struct ccdx_stretch_of_rows stretch = {.rows = gaps->rows - row,
                                           .stride = of_output ? along.out : along.in,
                                           .single_precision = gaps->single_precision};
    for (int lane = 0; lane < bundle->count; ++lane) {
        const struct window *window = &bundle->windows[lane];
        const struct ccdx_span kept = of_output ? window->kept : (struct ccdx_span){0, gaps->rows};
        const ptrdiff_t point = (window->first + row) % along.count;
        if (row < kept.begin) {
            stretch.rows = ccdx_min(stretch.rows, kept.begin - row);
        } else if (row < kept.end) {
            stretch.rows = ccdx_min(stretch.rows, ccdx_min(kept.end - row, along.count - point));
            stretch.lanes |= 1U << lane;
            stretch.at[lane] =
                (of_output ? window->line.out : window->line.in) + point * stretch.stride;
        }
    }
    return stretch;
}

static void pack(const struct bundle *bundle) {
    const struct ccdx_runs_kernel *kernel = bundle->gaps->kernel;
    for (ptrdiff_t row = 0; row < bundle->gaps->rows;) {
        const struct ccdx_stretch_of_rows stretch = stretch_from(bundle, row, false);
        kernel->pack(bundle->u + row * kernel->width, bundle->operands->u, &stretch);
        row += stretch.rows;
    }
}

static void unpack(const struct bundle *bundle) {
    const struct ccdx_runs_kernel *kernel = bundle->gaps->kernel;
    void *const outputs[] = {bundle->operands->du, bundle->operands->d2u};
    for (ptrdiff_t row = 0; row < bundle->gaps->rows;) {
        const struct ccdx_stretch_of_rows stretch = stretch_from(bundle, row, true);
        for (int d = 0; d < 2; ++d)
            if (outputs[d])
                kernel->unpack(outputs[d],
                               bundle->runs.job.work + (row * CCDX_RUN_WORK + d) * kernel->width,
                               bundle->gaps->scales[d], &stretch);
        row += stretch.rows;
    }
}

static void solve_bundle(struct bundle *bundle) {
    pack(bundle);
    ccdx_runs_solve(&bundle->runs);
    unpack(bundle);
    bundle->count = 0;
}

/* A periodic line starts at a gap, and is then like any other. */
struct line {
    struct ccdx_offsets offsets;
    ptrdiff_t first;
};

/* Neighbouring lines get neighbouring lanes. */
static void add_lines(struct bundle *bundle, const struct line lines[], int count) {
    const struct gaps *gaps = bundle->gaps;
    const ptrdiff_t points = gaps->layout.along.count;
    for (ptrdiff_t done = 0; done < points;) {
        const ptrdiff_t start = ccdx_min(ccdx_max(done - MARGIN, 0), points - gaps->rows);
        const ptrdiff_t end = gaps->rows - (start + gaps->rows < points ? MARGIN : 0);
        for (const struct line *line = lines; line < lines + count; ++line) {
            bundle->windows[bundle->count++] =
                (struct window){line->offsets, line->first + start, {done - start, end}};
            if (bundle->count == gaps->kernel->width)
                solve_bundle(bundle);
        }
        done = start + end;
    }
}

/* The first gap among some points of the line at `at`, or else their end. */
static ptrdiff_t find_gap(const struct gaps *gaps, const void *u, ptrdiff_t at,
                          struct ccdx_span points) {
    const ptrdiff_t stride = gaps->layout.along.in;
    ptrdiff_t point = points.begin;
    while (point < points.end && !isnan(element(u, at + point * stride, gaps->single_precision)))
        ++point;
    return point;
}

static bool is_whole(const struct gaps *gaps, const struct line *line) {
    return line->first == gaps->layout.along.count;
}

/* Takes the next lines off `left`, and returns their number. Each starts at its first gap, or at
 * its end if it is whole. */
static int search_lines(const struct gaps *gaps, const void *u, struct ccdx_span *left,
                        struct line lines[SEARCHED_LINES]) {
    const struct ccdx_extent along = gaps->layout.along, across = gaps->layout.across[0];
    int count = 0;
    for (; count < SEARCHED_LINES && left->begin < left->end; ++count, ++left->begin)
        lines[count] = (struct line){ccdx_layout_locate(&gaps->layout, left->begin / across.count,
                                                        left->begin % across.count),
                                     0};
    const bool side_by_side = ccdx_abs(across.in) < ccdx_abs(along.in);
    const ptrdiff_t rows = side_by_side ? SEARCHED_ROWS : along.count;
    for (ptrdiff_t row = 0, open = count; open > 0 && row < along.count; row += rows) {
        const ptrdiff_t end = ccdx_min(row + rows, along.count);
        open = 0;
        for (struct line *line = lines; line < lines + count; ++line)
            if (line->first == row) {
                line->first = find_gap(gaps, u, line->offsets.in, (struct ccdx_span){row, end});
                open += line->first == end;
            }
    }
    return count;
}

bool ccdx_gaps_spare_a_line(const struct ccdx_operator *self, const void *u,
                            struct ccdx_worker worker) {
    const struct gaps *gaps = (const struct gaps *)self;
    struct line lines[SEARCHED_LINES];
    for (struct ccdx_span left = ccdx_share(worker, gaps->layout.lines); left.begin < left.end;)
        for (int k = search_lines(gaps, u, &left, lines); k-- > 0;)
            if (is_whole(gaps, &lines[k]))
                return true;
    return false;
}

static void apply(const struct ccdx_operator *base, const struct ccdx_operands *operands,
                  struct ccdx_worker worker) {
    const struct gaps *gaps = (const struct gaps *)base;
    const ptrdiff_t width = gaps->kernel->width;
    double *const work = worker.scratch, *const u = work + (gaps->rows * CCDX_RUN_WORK + 1) * width;
    for (ptrdiff_t lane = 0; lane < width; ++lane)
        u[lane - width] = u[gaps->rows * width + lane] = NAN;
    const struct ccdx_runs_job job = {gaps->point_rows, gaps->coordinates != NULL, gaps->rows, u,
                                      work};
    struct bundle bundle = {gaps, operands, u,
                            .runs = {gaps->kernel, job, gaps->coordinates, gaps->fewest_points,
                                     (struct ccdx_run *)(u + (gaps->rows + 1) * width)}};
    struct line searched[SEARCHED_LINES], waiting[CCDX_WIDEST_RUNS];
    int waiting_count = 0;
    for (struct ccdx_span left = ccdx_share(worker, gaps->layout.lines); left.begin < left.end;) {
        const int count = search_lines(gaps, operands->u, &left, searched);
        for (const struct line *line = searched; line < searched + count; ++line) {
            if (!is_whole(gaps, line))
                waiting[waiting_count++] =
                    (struct line){line->offsets, gaps->periodic ? line->first : 0};
            if (waiting_count == width) {
                add_lines(&bundle, waiting, waiting_count);
                waiting_count = 0;
            }
        }
    }
    add_lines(&bundle, waiting, waiting_count);
    if (bundle.count > 0)
        solve_bundle(&bundle);
}

static void destroy(struct ccdx_operator *base) {
    struct gaps *gaps = (struct gaps *)base;
    free(gaps->coordinates);
    free(gaps->point_rows);
    free(gaps);
}

static ccdx_status make_even_rows(struct gaps *gaps, ccdx_closure closure, ccdx_error *error) {
    enum { MIDDLE = CCDX_WALL_POINTS, POINTS = 2 * MIDDLE + 1 };
    double x[POINTS];
    for (int i = 0; i < POINTS; ++i)
        x[i] = i;
    if (!(gaps->point_rows = ccdx_allocate(sizeof *gaps->point_rows, error)))
        return CCDX_ERROR_MEMORY;
    *gaps->point_rows = ccdx_uneven_rows(x, POINTS, MIDDLE, closure);
    return CCDX_OK;
}

static ccdx_status make_uneven_rows(struct gaps *gaps, const double *x, ccdx_closure closure,
                                    ccdx_error *error) {
    const size_t points = (size_t)gaps->rows;
    if (points > INT32_MAX)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "an uneven axis with gaps has %zu points: the limit is %d", points,
                         INT32_MAX);
    CCDX_TRY(
        ccdx_memory_check((double)(points * sizeof *gaps->point_rows + gaps->base.scratch_bytes),
                          "an uneven axis with gaps", error));
    if (!(gaps->coordinates = ccdx_allocate(points * sizeof *x, error)) ||
        !(gaps->point_rows = ccdx_allocate(points * sizeof *gaps->point_rows, error)))
        return CCDX_ERROR_MEMORY;
    memcpy(gaps->coordinates, x, points * sizeof *x);
    for (ptrdiff_t i = 0; i < gaps->rows; ++i)
        gaps->point_rows[i] = ccdx_uneven_rows(x, gaps->rows, i, closure);
    return CCDX_OK;
}

static ptrdiff_t window_rows(ptrdiff_t points) {
    const ptrdiff_t windows = ccdx_ceil_div(points, MOST_KEPT_ROWS);
    return ccdx_ceil_div(points + 2L * MARGIN * (windows - 1), windows);
}

ccdx_status ccdx_gaps_create(struct ccdx_operator **result, const ccdx_context *context,
                             const struct ccdx_operator_spec *spec, const double *coordinates,
                             ccdx_error *error) {
    struct gaps *const gaps = ccdx_allocate(sizeof *gaps, error);
    if (!gaps)
        return CCDX_ERROR_MEMORY;
    const struct ccdx_axis *axis = &spec->axis;
    const double h = coordinates ? 1 : axis->spacing;
    /* Uneven rows need not forget their neighbours within any margin. */
    const ptrdiff_t rows = coordinates ? axis->points : window_rows(axis->points);
    const size_t row_bytes = sizeof(double[CCDX_RUN_WORK + 1]) + sizeof(struct ccdx_run) / 2;
    const size_t scratch_bytes = (size_t)((rows + 2) * context->kernels->runs->width) * row_bytes;
    *gaps = (struct gaps){.base = {apply, destroy, .scratch_bytes = scratch_bytes},
                          .layout = spec->layout,
                          .kernel = context->kernels->runs,
                          .single_precision = spec->single_precision,
                          .periodic = axis->periodic,
                          .fewest_points = ccdx_closure_fewest_points(axis->closure),
                          .scales = {1 / h, 1 / (h * h)},
                          .rows = rows};
    *result = &gaps->base;
    return coordinates ? make_uneven_rows(gaps, coordinates, axis->closure, error)
                       : make_even_rows(gaps, axis->closure, error);
}
