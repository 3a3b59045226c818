#include "problem/tables.h"

#include "machine/memory.h"

#include <math.h>
#include <stdlib.h>

struct filling {
    struct ccdx_problem *problem;
    struct ccdx_text *text;
    const double *const *coordinates;
    ccdx_isa isa;
    ccdx_context *context; /* for the derivatives of arrays, which every rank has whole */
    ccdx_error *error;
};

/* Of a box, one point thick along the axes that a node does not use. */
static ccdx_block block_of(const double *const coordinates[3], const struct ccdx_box *box,
                           unsigned axes) {
    ccdx_block block = {.face = -1};
    for (int axis = 0; axis < 3; ++axis) {
        block.start[axis] = box->start[axis];
        block.count[axis] = axes >> axis & 1 ? box->count[axis] : 1;
        block.coordinates[axis] = coordinates ? coordinates[axis] + box->start[axis] : NULL;
    }
    return block;
}

static size_t bytes_of(const ccdx_block *block) {
    return sizeof(double) * (size_t)(block->count[0] * block->count[1] * block->count[2]);
}

double ccdx_tables_bytes(const struct ccdx_problem *problem) {
    const struct ccdx_pde *pde = &problem->equation;
    if (!pde->text)
        return 0;
    const struct program *rates = &pde->text->rates;
    double bytes = 0;
    for (int k = 0; k < rates->count; ++k)
        bytes += rates->nodes[k].operation == ARRAY ? sizeof(double) * problem->total_points : 0;
    for (int table = pde->dimensions; table < pde->table_count; ++table) {
        const struct node *node = &rates->nodes[pde->text->table_nodes[table]];
        const ccdx_block block = block_of(NULL, &problem->partition.box, node->uses);
        bytes += node->operation == ARRAY ? 0 : (double)bytes_of(&block);
    }
    return bytes;
}

static struct ccdx_stored_array *store(struct filling *filling, const struct node *node,
                                       const ccdx_block *block) {
    struct ccdx_stored_array *array =
        ccdx_allocate(sizeof *array + bytes_of(block), filling->error);
    if (!array)
        return NULL;
    array->next = filling->text->arrays;
    array->node = *node;
    array->table = ccdx_table_of(array->values, block->start, block->count, node->uses);
    return filling->text->arrays = array;
}

static ccdx_status copy_given(const struct filling *filling, struct ccdx_stored_array *array) {
    const struct entry *entry = filling->text->own.scope.names[array->node.index].entry;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)filling->problem->total_points; ++i) {
        if (isfinite(array->values[i] = entry->array[i]))
            continue;
        const struct ccdx_box grid = ccdx_box_of(filling->problem->points);
        ptrdiff_t point[3];
        ccdx_box_point(&grid, i, point);
        return CCDX_FAIL(
            filling->error, CCDX_ERROR_ARGUMENT, "constants: %s is %g at %sbut must be finite",
            entry->key, entry->array[i],
            ccdx_place_of(filling->problem->dimensions, filling->coordinates, point).text);
    }
    return CCDX_OK;
}

static ccdx_status differentiate(struct filling *filling, const double *values, int axis, int order,
                                 double *result) {
    const struct ccdx_problem *problem = filling->problem;
    const struct ccdx_axis *line = &problem->axes[axis];
    ccdx_context_options machine = ccdx_context_defaults();
    machine.isa = filling->isa;
    machine.threads = 1;
    if (!filling->context)
        CCDX_TRY(ccdx_context_create(&filling->context, &machine, filling->error));
    ccdx_plan_options options = ccdx_plan_defaults();
    options.rank = 3;
    options.shape = (const ptrdiff_t[]){problem->points[2], problem->points[1], problem->points[0]};
    options.axis = 2 - axis;
    options.periodic = line->periodic;
    options.closure = line->closure;
    options.spacing = line->metric ? 0 : line->spacing;
    options.coordinates = line->metric ? filling->coordinates[axis] : NULL;
    ccdx_plan *plan;
    CCDX_TRY(ccdx_plan_create(&plan, filling->context, &options, filling->error));
    const ccdx_status status = ccdx_plan_execute(plan, values, order == 1 ? result : NULL,
                                                 order == 1 ? NULL : result, filling->error);
    ccdx_plan_destroy(plan);
    return status;
}

/* Points `table` to the array of a node. A new one is the caller's, or the derivative along `axis`
 * of what `table` pointed to. */
static ccdx_status find_array(struct filling *filling, const struct node *node, int axis,
                              const struct ccdx_table **table) {
    const struct ccdx_table *const from = *table;
    for (const struct ccdx_stored_array *old = filling->text->arrays; old; old = old->next)
        if (old->node.operation == ARRAY && old->node.index == node->index &&
            memcmp(old->node.orders, node->orders, sizeof node->orders) == 0) {
            *table = &old->table;
            return CCDX_OK;
        }
    const struct ccdx_box grid = ccdx_box_of(filling->problem->points);
    const ccdx_block whole = block_of(NULL, &grid, USES_SPACE);
    struct ccdx_stored_array *const array = store(filling, node, &whole);
    if (!array)
        return CCDX_ERROR_MEMORY;
    *table = &array->table;
    return from ? differentiate(filling, from->values, axis, node->orders[axis], array->values)
                : copy_given(filling, array);
}

/* Each derivative of an array is taken one axis after the other. */
static ccdx_status give_arrays(struct filling *filling, struct program *program) {
    for (int k = 0; k < program->count; ++k) {
        struct node *node = &program->nodes[k];
        if (node->operation != ARRAY)
            continue;
        struct node so_far = {ARRAY, .index = node->index, .uses = node->uses};
        CCDX_TRY(find_array(filling, &so_far, 0, &node->table));
        for (int axis = 0; axis < 3; ++axis)
            if ((so_far.orders[axis] = node->orders[axis]))
                CCDX_TRY(find_array(filling, &so_far, axis, &node->table));
    }
    return CCDX_OK;
}

static ccdx_status compute_table(struct filling *filling, int table, void *scratch) {
    struct ccdx_pde *pde = &filling->problem->equation;
    const struct program *rates = &filling->text->rates;
    const int place = filling->text->table_nodes[table];
    const struct node *node = &rates->nodes[place];
    if (node->table) {
        pde->tables[table] = *node->table;
        return CCDX_OK;
    }
    const ccdx_block block =
        block_of(filling->coordinates, &filling->problem->partition.box, node->uses);
    struct ccdx_stored_array *const array = store(filling, node, &block);
    if (!array)
        return CCDX_ERROR_MEMORY;
    ccdx_program_run(rates, place, 0, &block, array->values, scratch);
    pde->tables[table] = array->table;
    return CCDX_OK;
}

static ccdx_status fill_text(struct filling *filling) {
    struct ccdx_text *text = filling->text;
    const struct ccdx_problem *problem = filling->problem;
    const struct ccdx_box grid = ccdx_box_of(problem->points);
    const ccdx_block whole = block_of(filling->coordinates, &grid, USES_SPACE);
    CCDX_TRY(give_arrays(filling, &text->rates));
    for (int k = 0; k < CCDX_ROWS_OF_DATA * CCDX_MOST_FIELDS; ++k) {
        struct formula *formula = &text->data[k / CCDX_MOST_FIELDS][k % CCDX_MOST_FIELDS];
        CCDX_TRY(give_arrays(filling, &formula->program));
        if (!ccdx_formula_settle(formula, problem->options.start_time, &whole, NULL))
            return CCDX_FAIL(filling->error, CCDX_ERROR_MEMORY, "out of memory");
    }
    void *const scratch = ccdx_allocate(ccdx_program_scratch_bytes(&text->rates), filling->error);
    ccdx_status status = scratch ? CCDX_OK : CCDX_ERROR_MEMORY;
    for (int table = problem->dimensions;
         status == CCDX_OK && table < problem->equation.table_count; ++table)
        status = compute_table(filling, table, scratch);
    free(scratch);
    CCDX_TRY(status);
    return ccdx_check_steepness(problem, filling->coordinates, filling->error);
}

void ccdx_tables_measure(struct ccdx_problem *problem) {
    struct ccdx_pde *pde = &problem->equation;
    for (int k = 0; k < pde->table_count; ++k) {
        const struct ccdx_table *table = &pde->tables[k];
        struct ccdx_box box = problem->partition.box;
        for (int axis = 0; axis < 3; ++axis)
            box.count[axis] = table->strides[axis] ? box.count[axis] : 1;
        for (ptrdiff_t first = 0, point[3]; first < ccdx_box_points(&box); first += box.count[0]) {
            ccdx_box_point(&box, first, point);
            const double *const row = ccdx_table_at(table, point);
            for (ptrdiff_t i = 0; i < box.count[0]; ++i)
                pde->table_sizes[k] = ccdx_larger(fabs(row[i]), pde->table_sizes[k]);
        }
    }
    ccdx_ranks_keep_largest(problem->ranks, pde->table_sizes, CCDX_MOST_TABLES);
}

ccdx_status ccdx_tables_fill(struct ccdx_problem *problem, const double *const coordinates[3],
                             ccdx_isa isa, ccdx_error *error) {
    for (int axis = 0; axis < problem->dimensions; ++axis)
        problem->equation.tables[axis] =
            ccdx_table_of(coordinates[axis], (ptrdiff_t[3]){0}, problem->points, 1U << axis);
    struct filling filling = {problem, problem->equation.text, coordinates, isa, NULL, error};
    const ccdx_status status = filling.text ? fill_text(&filling) : CCDX_OK;
    ccdx_context_destroy(filling.context);
    return status;
}
