#include "bricks/prefetch.h"

static void add_range(struct ccdx_prefetch *prefetch, const double *values, ptrdiff_t count) {
    if (count > 0 && prefetch->count < CCDX_PREFETCH_RANGES)
        prefetch->ranges[prefetch->count++] =
            (struct ccdx_prefetch_range){(uintptr_t)values, (uintptr_t)(values + count)};
}

/* Near a wall the modes also feed each other, but from outlets that are listed anyway. */
static void add_inlets(struct ccdx_prefetch *prefetch, const struct ccdx_stage *stage,
                       const struct ccdx_brick *brick, int axis) {
    const struct ccdx_grid *grid = &stage->scheme->grid;
    for (int k = 0; k < 4 && grid->dimensions > 1 && grid->has_outlets[axis]; ++k) {
        const struct ccdx_sources sources =
            ccdx_inlet_sources(&stage->scheme->axes[axis], brick->segment[axis], k / 2, k % 2);
        for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
            if (source->mode == k % 2)
                add_range(prefetch,
                          ccdx_source_values(stage->border, grid, stage->last_outlets, brick, axis,
                                             source),
                          ccdx_outlet_size(&brick->shape, axis));
    }
}

void ccdx_prefetch_plan(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                        const struct ccdx_brick *following, struct ccdx_prefetch *prefetch) {
    prefetch->next = prefetch->count = 0;
    add_inlets(prefetch, stage, brick, 2);
    add_inlets(prefetch, stage, brick, 1);
    /* The array that only the update touches. In 1D no sweep comes before that. */
    const struct ccdx_brick *updated = brick->shape.components == 1 ? following : brick;
    if (updated)
        add_range(prefetch,
                  (stage->last == stage->next ? stage->solution : stage->next) + updated->values,
                  ccdx_brick_size(&updated->shape));
    add_range(prefetch, stage->next_outlets + brick->outlets[0],
              brick->outlets[3] - brick->outlets[0]);
    if (following) {
        add_range(prefetch, stage->last + following->values, ccdx_brick_size(&following->shape));
        add_inlets(prefetch, stage, following, 0);
    }
}
