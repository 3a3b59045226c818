#include "bricks/prefetch.h"

#include "bricks/rates.h"

struct list {
    struct ccdx_prefetch_range *ranges;
    int count;
};

static void add_range(struct list *list, const char *first, ptrdiff_t bytes) {
    if (bytes > 0 && list->count < CCDX_PREFETCH_RANGES)
        list->ranges[list->count++] =
            (struct ccdx_prefetch_range){(uintptr_t)first, (uintptr_t)(first + bytes), 0};
}

/* Near a wall the modes also feed each other, but from outlets that are listed anyway. */
static void add_inlets(struct list *list, const struct ccdx_stage *stage,
                       const struct ccdx_brick *brick, int axis) {
    const struct ccdx_grid *grid = &stage->scheme->grid;
    for (int k = 0; k < 4 && !ccdx_in_pieces(&grid->format) && grid->has_outlets[axis]; ++k) {
        const struct ccdx_sources sources =
            ccdx_inlet_sources(&stage->scheme->axes[axis], brick->segment[axis], k / 2, k % 2);
        for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
            if (source->mode == k % 2)
                add_range(list,
                          ccdx_source_values(stage->border, grid, stage->last_outlets, brick, axis,
                                             source),
                          ccdx_outlet_bytes(&brick->shape, axis));
    }
}

/* Memory is slowest when it is asked in bursts, so the list should last for the whole visit. */
static void set_pace(struct list *list, const struct ccdx_stage *stage,
                     const struct ccdx_shape *shape) {
    /* How often the kernels of a flow pass each row of a typical brick, in sweeps and the like. */
    static const double passes_of_flow[] = {2, 5, 9};
    const struct ccdx_pde *pde = stage->pde;
    const double passes =
        pde->carries_itself ? passes_of_flow[pde->dimensions - 1] : ccdx_passes_of_rates(pde);
    uintptr_t bytes = 0;
    for (int k = 0; k < list->count; ++k)
        bytes += list->ranges[k].end - list->ranges[k].at;
    const double rows = passes * (double)ccdx_brick_size(shape) / pde->fields;
    for (int k = 0; k < list->count; ++k)
        list->ranges[k].pace = (uintptr_t)((double)bytes / rows);
}

void ccdx_prefetch_plan(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                        const struct ccdx_brick *following, struct ccdx_prefetch *prefetch) {
    struct list list = {prefetch->ranges, 0};
    add_inlets(&list, stage, brick, 2);
    add_inlets(&list, stage, brick, 1);
    /* The array that only the update touches. In 1D no sweep comes before that. */
    const struct ccdx_brick *updated = ccdx_in_pieces(&brick->shape.format) ? following : brick;
    if (updated)
        add_range(&list, (stage->last == stage->base ? stage->next : stage->base) + updated->values,
                  ccdx_brick_bytes(&updated->shape));
    add_range(&list, stage->next_outlets + brick->outlets[0],
              brick->outlets[3] - brick->outlets[0]);
    if (following) {
        add_range(&list, stage->last + following->values, ccdx_brick_bytes(&following->shape));
        add_inlets(&list, stage, following, 0);
    }
    set_pace(&list, stage, &brick->shape);
    ccdx_prefetch_start(prefetch, list.count);
}
