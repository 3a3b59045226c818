#include "derivative/banded.h"

#include "derivative/cut.h"
#include "machine/memory.h"
#include "support/precision.h"

#include <stdlib.h>

/* Below this many points each, more threads cost more than they gain. */
enum { POINTS_PER_WORKER = 40000 };
enum { WIDEST_ROW_BYTES = 8192 };
/* In bytes. Shorter lines, and shorter rows of a panel, have too few whole cache lines. */
enum { SHORTEST_PAST_CACHE = 768 };
/* Elements up to this far apart share enough cache lines to be read as a stream. */
enum { WIDEST_STRIDE = 8 };

struct banded {
    struct ccdx_operator base;
    struct ccdx_layout layout;
    struct ccdx_cut cut;
    const struct ccdx_lines_kernel *kernel;
    struct ccdx_addition addition;
    ptrdiff_t element_bytes;
    ptrdiff_t panel_lines;             /* 0 unless neighbouring lines are neighbours in memory */
    size_t sweep_bytes, staging_bytes; /* of scratch memory; the second for each staged array */
    bool prefetch;                     /* the arrays are too large to be in cache already */
    bool aligns;                       /* its panels to the cache lines of the outputs */
    bool past_cache;                   /* the arrays are too large to stay in any cache */
    struct ccdx_line line;
};

static bool is_near(ptrdiff_t stride) {
    return stride > 0 && stride <= WIDEST_STRIDE;
}

static void add_bundle(struct ccdx_lines_job *job, const struct banded *self,
                       const struct ccdx_operands *operands, struct ccdx_offsets at) {
    const ptrdiff_t out = at.out * self->element_bytes;
    job->u[job->bundles] = (const char *)operands->u + at.in * self->element_bytes;
    job->du[job->bundles] = operands->du ? (char *)operands->du + out : NULL;
    job->d2u[job->bundles] = operands->d2u ? (char *)operands->d2u + out : NULL;
    ++job->bundles;
}

static struct ccdx_offsets down(struct ccdx_offsets at, struct ccdx_extent along, ptrdiff_t rows) {
    return (struct ccdx_offsets){at.in + rows * along.in, at.out + rows * along.out};
}

static bool is_whole_cache_lines(const struct banded *self, ptrdiff_t elements) {
    return elements * self->element_bytes % CCDX_CACHE_LINE == 0;
}

/* Whether the outputs can go past the cache, if `stride` leads from one run of them to the next. */
static bool goes_past_cache(const struct banded *self, const struct ccdx_operands *operands,
                            ptrdiff_t stride) {
    return self->past_cache && operands->du && operands->d2u && !self->line.metric &&
           !self->addition.on && is_whole_cache_lines(self, stride) &&
           ((uintptr_t)operands->du - (uintptr_t)operands->d2u) % CCDX_CACHE_LINE == 0;
}

/* Of the elements from `offset` in the outputs on, those before the first that starts a cache line.
 */
static ptrdiff_t lead_at(const struct banded *self, const struct ccdx_operands *operands,
                         ptrdiff_t offset) {
    const uintptr_t address = (uintptr_t)(operands->du ? operands->du : operands->d2u) +
                              (uintptr_t)(offset * self->element_bytes);
    return (ptrdiff_t)(-address % CCDX_CACHE_LINE) / self->element_bytes;
}

/* Whether all lines start at one place in their cache lines. */
static bool lines_start_alike(const struct banded *self) {
    bool alike = true;
    for (int d = 1; d < self->layout.across_count; ++d)
        alike &= is_whole_cache_lines(self, self->layout.across[d].out);
    return alike;
}

/* A bundle is a vector's width of neighbouring lines. The last one of a group steps back to be
 * full, and so repeats some lines. */
static void apply_to_bundles(const struct ccdx_operator *base, const struct ccdx_operands *operands,
                             struct ccdx_worker worker) {
    const struct banded *self = (const struct banded *)base;
    const struct ccdx_extent along = self->layout.along, across = self->layout.across[0];
    const ptrdiff_t lanes = ccdx_min(self->kernel->lanes, across.count);
    const ptrdiff_t per_group = ccdx_ceil_div(across.count, lanes);
    const ptrdiff_t per_part = self->layout.lines / across.count * per_group;

    /* Two threads must not write the repeated lines at once. */
    struct ccdx_span mine = ccdx_share(worker, per_part * self->cut.parts);
    if (across.count % lanes) {
        mine.begin += mine.begin % per_group == per_group - 1;
        mine.end += mine.end % per_group == per_group - 1;
    }

    const ptrdiff_t ahead =
        self->prefetch && is_near(along.in) && is_near(along.out) ? CCDX_STREAMS * lanes : 0;
    struct ccdx_lines_job job = {
        .line = &self->line,
        .addition = self->addition,
        .lines = lanes,
        .in = {along.in, across.in, ahead * across.in},
        .out = {along.out, across.out, ahead * across.out},
        .past_cache = along.count * self->element_bytes >= SHORTEST_PAST_CACHE &&
                      goes_past_cache(self, operands, across.out) && lines_start_alike(self)};
    for (ptrdiff_t next = mine.begin; next < mine.end;) {
        const struct ccdx_part part = ccdx_cut_part(&self->cut, next / per_part);
        const ptrdiff_t end = ccdx_min(mine.end, (next / per_part + 1) * per_part);
        ptrdiff_t group = next % per_part / per_group, line = next % per_group * lanes;
        job.begin = part.begin;
        job.rows = part.rows;
        job.lead = lead_at(self, operands, down(self->layout.origin, along, part.begin).out);
        while (next < end) {
            const ptrdiff_t first = ccdx_min(line, across.count - lanes);
            const struct ccdx_offsets start = ccdx_layout_locate(&self->layout, group, first);
            job.repeated[job.bundles] = line - first;
            add_bundle(&job, self, operands, down(start, along, part.begin));
            if ((line += lanes) >= across.count) {
                line = 0;
                ++group;
            }
            if (++next == end || job.bundles == CCDX_STREAMS) {
                self->kernel->differentiate_bundles(&job, worker.scratch);
                job.bundles = 0;
            }
        }
    }
    self->kernel->finish();
}

/* An array whose lines have room between them goes through a packed copy, of whole lines. */
static void differentiate_panel(const struct banded *self, struct ccdx_lines_job job,
                                char *scratch) {
    const struct ccdx_extent along = self->layout.along, across = self->layout.across[0];
    const struct ccdx_strides packed = {
        ccdx_round_up(job.lines, self->kernel->lanes) + self->kernel->lanes, 1, 0};
    const ptrdiff_t rows_ahead = self->prefetch ? 2 : 0;
    char *const copies = scratch + self->sweep_bytes;
    void *const outputs[] = {job.du[0], job.d2u[0]};
    if (across.in != 1) {
        self->kernel->copy_panel(copies, packed, job.u[0],
                                 (struct ccdx_strides){along.in, across.in, rows_ahead * along.in},
                                 job.rows, job.lines, (struct ccdx_addition){0});
        job.u[0] = copies;
        job.in = packed;
    }
    if (across.out != 1) {
        job.du[0] = outputs[0] ? copies + self->staging_bytes : NULL;
        job.d2u[0] = outputs[1] ? copies + 2 * self->staging_bytes : NULL;
        job.out = packed;
        job.addition.on = false;
    }
    self->kernel->differentiate_panel(&job, scratch);
    for (int d = 0; d < 2 && across.out != 1; ++d)
        if (outputs[d])
            self->kernel->copy_panel(
                outputs[d], (struct ccdx_strides){along.out, across.out, rows_ahead * along.out},
                d ? job.d2u[0] : job.du[0], packed, job.rows, job.lines, self->addition);
}

/* Rows that are far apart compete for cache sets. So a wide panel looks ahead in its row, and the
 * next panel would not stay until its turn. */
static void plan_prefetching(struct ccdx_lines_job *job, const struct banded *self,
                             ptrdiff_t to_next_panel) {
    const ptrdiff_t four_steps = 4L * CCDX_STREAMS * self->kernel->lanes;
    const bool wide = job->lines * self->element_bytes > WIDEST_ROW_BYTES / 2;
    job->in.ahead = wide ? four_steps : CCDX_BLOCK_ROWS * job->in.row;
    job->out.ahead = wide ? four_steps : -CCDX_BLOCK_ROWS * job->out.row;
    job->far_rows =
        self->past_cache && !self->staging_bytes && ccdx_abs(job->in.row) > 4 * job->lines;
    job->next_panel = job->far_rows ? 0 : to_next_panel;
}

/* Workers share out steps of one kernel's width, and join them into panels. A group's last step
 * also takes the lines that are left over, and at least one step's worth whatever the lead. */
static void apply_to_panels(const struct ccdx_operator *base, const struct ccdx_operands *operands,
                            struct ccdx_worker worker) {
    const struct banded *self = (const struct banded *)base;
    const struct ccdx_extent along = self->layout.along, across = self->layout.across[0];
    const ptrdiff_t width = (ptrdiff_t)CCDX_STREAMS * self->kernel->lanes;
    const ptrdiff_t per_group = ccdx_max(1, across.count / width - self->aligns);
    const ptrdiff_t per_part = self->layout.lines / across.count * per_group;
    const struct ccdx_span mine = ccdx_share(worker, per_part * self->cut.parts);
    for (ptrdiff_t next = mine.begin, steps; next < mine.end; next += steps) {
        const struct ccdx_part part = ccdx_cut_part(&self->cut, next / per_part);
        const ptrdiff_t group = next % per_part / per_group, step = next % per_group;
        /* Arrays from malloc start inside a cache line, so all steps but the first start later. */
        const ptrdiff_t lead =
            self->aligns
                ? lead_at(self, operands, ccdx_layout_locate(&self->layout, group, 0).out) % width
                : 0;
        steps = ccdx_min(self->panel_lines / width, ccdx_min(per_group - step, mine.end - next));
        const ptrdiff_t line = step > 0 ? step * width + lead : 0;
        const ptrdiff_t end =
            step + steps == per_group ? across.count : (step + steps) * width + lead;
        struct ccdx_lines_job job = {.line = &self->line,
                                     .addition = self->addition,
                                     .begin = part.begin,
                                     .rows = part.rows,
                                     .lines = end - line,
                                     .in = {along.in, 1, 0},
                                     .out = {along.out, 1, 0},
                                     .past_cache =
                                         self->aligns && goes_past_cache(self, operands, along.out),
                                     .in_cache = !self->prefetch,
                                     .lead = step == 0 ? lead : 0};
        const struct ccdx_offsets start = ccdx_layout_locate(&self->layout, group, line);
        const ptrdiff_t to_next =
            end < across.count ? job.lines
                               : ccdx_layout_locate(&self->layout, group + 1, 0).in - start.in;
        if (self->prefetch)
            plan_prefetching(&job, self, next + steps < mine.end ? to_next : 0);
        add_bundle(&job, self, operands, down(start, along, part.begin));
        differentiate_panel(self, job, worker.scratch);
    }
    self->kernel->finish();
}

/* One part of one line, with its pieces in the lanes. `at` is the part's first row. */
static void apply_to_part(const struct banded *self, const struct ccdx_operands *operands,
                          struct ccdx_part part, struct ccdx_offsets at, void *scratch) {
    const struct ccdx_extent along = self->layout.along;
    const ptrdiff_t ahead = self->prefetch && ccdx_abs(along.in) <= WIDEST_STRIDE &&
                                    ccdx_abs(along.out) <= WIDEST_STRIDE
                                ? part.rows * part.pieces
                                : 0;
    struct ccdx_lines_job job = {.line = &self->line,
                                 .addition = self->addition,
                                 .begin = part.begin,
                                 .rows = part.rows,
                                 .lines = ccdx_min(part.pieces, self->kernel->lanes),
                                 .in = {along.in, part.rows * along.in, ahead * along.in},
                                 .out = {along.out, part.rows * along.out, ahead * along.out}};
    for (ptrdiff_t piece = 0; piece < part.pieces; piece += job.lines)
        add_bundle(&job, self, operands, down(at, along, piece * part.rows));
    self->kernel->differentiate_bundles(&job, scratch);
}

static void apply_to_folds(const struct ccdx_operator *base, const struct ccdx_operands *operands,
                           struct ccdx_worker worker) {
    const struct banded *self = (const struct banded *)base;
    const ptrdiff_t parts = self->cut.parts, per_group = self->layout.across[0].count;
    const struct ccdx_span mine = ccdx_share(worker, self->layout.lines * parts);
    for (ptrdiff_t next = mine.begin; next < mine.end; ++next) {
        const struct ccdx_part part = ccdx_cut_part(&self->cut, next % parts);
        const struct ccdx_offsets start =
            ccdx_layout_locate(&self->layout, next / parts / per_group, next / parts % per_group);
        apply_to_part(self, operands, part, down(start, self->layout.along, part.begin),
                      worker.scratch);
    }
}

static void destroy(struct ccdx_operator *base) {
    free(base);
}

/* Wide enough to stream from memory, while the modes kept for the way down stay near L2. */
static ptrdiff_t panel_lines(const struct banded *self, size_t l2_bytes, bool staged,
                             ptrdiff_t width) {
    /* Outputs that pass the cache leave room in it. */
    const bool passes = self->past_cache && self->kernel->passes_cache && !self->addition.on;
    const size_t budget = staged ? l2_bytes / 4 : passes ? 2 * l2_bytes : l2_bytes;
    const ptrdiff_t fit = (ptrdiff_t)budget / (self->cut.longest * self->element_bytes);
    const ptrdiff_t lines = ccdx_min(ccdx_min(fit, WIDEST_ROW_BYTES / self->element_bytes),
                                     self->layout.across[0].count);
    return ccdx_max(lines / width, 1) * width;
}

static void set_up_for(const struct ccdx_kernels *kernels, struct banded *self,
                       const ccdx_context *context, const struct ccdx_operator_spec *spec) {
    *self = (struct banded){0};
    const ccdx_precision precision = spec->single_precision ? CCDX_FLOAT : CCDX_DOUBLE;
    self->kernel = kernels->lines[precision];
    self->element_bytes = ccdx_element_bytes(precision);
    self->layout = spec->layout;
    self->addition = spec->addition;
    ccdx_layout_prefer(&self->layout, self->kernel->lanes);
    const ptrdiff_t width = (ptrdiff_t)CCDX_STREAMS * self->kernel->lanes;
    self->cut = ccdx_cut_lines(spec->axis.points, spec->layout.lines, width, !spec->metric);
    if (spec->table) /* its rows need not forget their neighbours within any reach */
        self->cut = (struct ccdx_cut){spec->axis.points, 1, 1, spec->axis.points};

    const ptrdiff_t points = spec->axis.points * spec->layout.lines;
    self->prefetch = 3 * points * self->element_bytes > (ptrdiff_t)context->l2_bytes;
    const size_t last_cache = context->info.cache[2] ? context->info.cache[2] : 32 << 20;
    self->past_cache =
        self->prefetch && 3 * points * self->element_bytes > 2 * (ptrdiff_t)last_cache;
    const struct ccdx_extent across = self->layout.across[0];
    const bool spaced = across.in != 1 || across.out != 1;
    const bool staged = spaced && is_near(across.in) && is_near(across.out) &&
                        self->cut.parts == 1 && across.in < ccdx_abs(self->layout.along.in);
    if ((!spaced || staged) && across.count >= self->kernel->lanes && self->cut.folds == 1 &&
        !spec->table)
        self->panel_lines = self->prefetch ? panel_lines(self, context->l2_bytes, staged, width)
                            : staged       ? width
                                           : ccdx_round_up(across.count, width);
    self->aligns = self->past_cache && !spaced &&
                   across.count * self->element_bytes >= SHORTEST_PAST_CACHE &&
                   is_whole_cache_lines(self, self->layout.along.out);
    self->sweep_bytes = self->kernel->scratch_bytes(
        self->cut.longest,
        self->prefetch ? self->panel_lines + (self->aligns ? 3 : 1) * width : width);
    if (staged && self->panel_lines)
        self->staging_bytes =
            (size_t)(self->cut.longest * (self->panel_lines + 2 * width) * self->element_bytes);
    ccdx_line_factor(&self->line, &spec->axis, spec->single_precision);
    self->line.metric = spec->metric;
    self->line.table = spec->table;
    self->base =
        (struct ccdx_operator){.apply = self->cut.folds > 1 ? apply_to_folds
                                        : self->panel_lines ? apply_to_panels
                                                            : apply_to_bundles,
                               .destroy = destroy,
                               .bytes = sizeof *self,
                               .scratch_bytes = self->sweep_bytes + 3 * self->staging_bytes,
                               .worthwhile_workers = (double)points / POINTS_PER_WORKER};
}

/* Where the lines wait for memory, wide vectors can only lose: bundles of them overfill L1, and
 * aligning a panel costs one more of its steps. */
static void set_up(struct banded *self, const ccdx_context *context,
                   const struct ccdx_operator_spec *spec) {
    enum { FEWEST_WIDE_STEPS = 12 };
    set_up_for(context->kernels, self, context, spec);
    const ptrdiff_t steps = self->layout.across[0].count / CCDX_STREAMS / self->kernel->lanes;
    if (context->kernels->half_as_wide && self->past_cache && self->cut.folds == 1 &&
        (!self->panel_lines || steps < FEWEST_WIDE_STEPS))
        set_up_for(context->kernels->half_as_wide, self, context, spec);
}

ccdx_status ccdx_banded_create(struct ccdx_operator **result, const ccdx_context *context,
                               const struct ccdx_operator_spec *spec, ccdx_error *error) {
    struct banded *const self = ccdx_allocate_zeros(sizeof *self, error);
    if (!self)
        return CCDX_ERROR_MEMORY;
    set_up(self, context, spec);
    *result = &self->base;
    return CCDX_OK;
}

ccdx_status ccdx_banded_once(const ccdx_context *context, const struct ccdx_operator_spec *spec,
                             ptrdiff_t lines, const double *u, double *du, double *d2u,
                             ccdx_error *error) {
    const ptrdiff_t points = spec->axis.points;
    struct ccdx_operator_spec packed = *spec;
    packed.layout = (struct ccdx_layout){.along = {points, 1, 1},
                                         .across_count = 1,
                                         .across = {{lines, points, points}},
                                         .lines = lines};
    struct banded self;
    set_up(&self, context, &packed);
    void *const scratch = ccdx_allocate(self.base.scratch_bytes, error);
    if (!scratch)
        return CCDX_ERROR_MEMORY;
    self.base.apply(&self.base, &(struct ccdx_operands){.u = u, .du = du, .d2u = d2u},
                    (struct ccdx_worker){0, 1, scratch});
    free(scratch);
    return CCDX_OK;
}
