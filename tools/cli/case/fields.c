#include "case/fields.h"

#include "case/blocks.h"
#include "case/fill.h"
#include "random/field.h"
#include "ranks/ranks.h"

#include <math.h>
#include <stdlib.h>

static void write_shape(char text[static 128], const ptrdiff_t *shape, int rank) {
    *text = '\0';
    for (int d = 0; d < rank; ++d)
        snprintf(text + strlen(text), 128 - strlen(text), "%s%td", d ? ", " : "", shape[d]);
}

/* Leaves the array at one component. */
static bool open_array(struct source *source, const struct problem *problem, int component) {
    struct npy *array = &source->array;
    const struct entry *entry = problem->model.initial[component];
    if (!npy_open(array, entry))
        return false;
    const int dimensions = problem->dimensions;
    const int count = problem->model.field_count;
    /* With one field, a file's first axis is that field's, or else the sample's. */
    const bool is_file = equal(entry->key, "file");
    const bool sampled =
        problem_is_sample(problem) && array->rank > dimensions + (is_file && count > 1) &&
        !(is_file && count == 1 && array->rank == dimensions + 1 && array->shape[0] == 1);
    const bool stacked = is_file && (count > 1 || array->rank > dimensions + sampled);
    ptrdiff_t shape[NPY_MAX_RANK] = {array->shape[0]};
    shape[sampled] = count;
    for (int axis = 0; axis < dimensions; ++axis)
        shape[sampled + stacked + dimensions - 1 - axis] = problem->points[axis];
    char found[128], needed[128];
    write_shape(found, array->shape, array->rank);
    write_shape(needed, shape, sampled + stacked + dimensions);
    if (!equal(found, needed))
        return REFUSE_AT(
            entry, "%s has shape (%s), but the grid needs (%s), in the order (%s%s%s)%s",
            entry->value, found, needed, sampled ? "sample, " : "", stacked ? "component, " : "",
            &"z, y, x"[9 - 3 * dimensions],
            array -> rank > sampled + stacked + dimensions && !sampled
                         ? "; if its first axis counts samples, choose one with --sample"
                         : "");
    if (sampled && problem->model.scope.sample >= shape[0])
        return REFUSE_AT(entry, "%s holds %td samples, and so lacks sample %lld", entry->value,
                         shape[0], (long long)problem->model.scope.sample);
    source->sample_stride = sampled ? array->strides[0] : 0;
    const ptrdiff_t first = stacked ? component * array->strides[sampled] : 0;
    array->data += (size_t)first * array->element_bytes;
    return true;
}

static bool draw_fields(const struct fields *fields, struct source *source) {
    const struct problem *problem = fields->problem;
    struct formula *formula = &source->formula;
    struct node *nodes = formula->program.nodes;
    struct random_field field = {.dimensions = problem->dimensions, .part = fields->part};
    double points = 1;
    for (int axis = 0; axis < 3; ++axis) {
        points *= (double)(field.points[axis] = problem->points[axis]);
        field.lengths[axis] = problem->upper[axis] - problem->lower[axis];
        field.periodic[axis] = problem->periodic[axis];
        if (problem->stretch[axis])
            return REFUSE_AT(formula->entry, "grf needs even axes, and %c is stretched",
                             'x' + axis);
        if (axis < problem->dimensions && (field.points[axis] < 3 || points > 4e9))
            return REFUSE_AT(formula->entry,
                             "grf takes 3 points an axis or more, and up to 4e9 in all, not %s",
                             grid_name(problem).text);
    }
    source->random_fields = allocate((size_t)formula->program.count, sizeof *source->random_fields);
    for (struct node *node = nodes; node < nodes + formula->program.count; ++node)
        if (node->operation == RANDOM_FIELD) {
            field.sigma = nodes[node->operands[0]].number;
            field.tau = nodes[node->operands[1]].number;
            field.gamma = nodes[node->operands[2]].number;
            field.key = node->key;
            source->random_fields[node - nodes] = ccdx_table_of(
                random_field_values(&field), fields->part.start, fields->part.count, USES_SPACE);
            node->table = &source->random_fields[node - nodes];
        }
    return true;
}

/* Gives each max and min over the grid its value. */
static void find_extremes(const struct fields *fields, struct formula *formula,
                          double *const stretched[3]) {
    const struct problem *problem = fields->problem;
    if (problem->points[0] < 1 || problem->points[1] < 1 || problem->points[2] < 1)
        return; /* the solver will refuse the grid */
    double *even[3] = {NULL};
    const double *coordinates[3];
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t points = problem->points[axis];
        const double intervals = fmax((double)(points - !problem->periodic[axis]), 1);
        const double length = problem->upper[axis] - problem->lower[axis];
        even[axis] = allocate((size_t)points, sizeof(double));
        for (ptrdiff_t i = 0; i < points; ++i)
            even[axis][i] = problem->lower[axis] + length * (double)i / intervals;
        coordinates[axis] = stretched[axis] ? stretched[axis] : even[axis];
    }
    const ccdx_block box =
        block_within(grid_block(problem, coordinates, -1), box_of(&fields->part));
    ccdx_formula_settle(formula, problem->t_start, &box,
                        fields->part.ranks > 1 ? ranks_keep_largest : NULL);
    for (int axis = 0; axis < 3; ++axis)
        free(even[axis]);
}

static bool compile(const struct fields *fields, struct source *source, const struct entry *entry) {
    struct problem *problem = fields->problem;
    return !entry || (ccdx_formula_compile(&source->formula, entry, &problem->model.scope,
                                           problem->dimensions) &&
                      (!ccdx_program_has(&source->formula.program, RANDOM_FIELD) ||
                       draw_fields(fields, source)));
}

bool fields_create(struct fields *fields, struct problem *problem, const ccdx_solver_part *part,
                   double *const stretched[3], int threads, bool with_initial) {
    *fields = (struct fields){.problem = problem, .part = *part, .threads = threads};
    const int components = problem->built_in ? 0 : problem->model.field_count;
    bool ok = true;
    for (int c = 0; ok && c < components; ++c) {
        if (with_initial && !ccdx_names_array_file(problem->model.initial[c]))
            ok = compile(fields, &fields->initial[c], problem->model.initial[c]);
        if (ok && ccdx_program_has(&fields->initial[c].formula.program, LARGEST))
            find_extremes(fields, &fields->initial[c].formula, stretched);
        ok = ok && compile(fields, &fields->exact[c], problem->model.exact[c]) &&
             compile(fields, &fields->forcing[c], problem->model.forcing[c]);
        for (int face = 0; ok && face < 6; ++face)
            ok = compile(fields, &fields->boundary[face][c], problem->model.boundary[face][c]);
    }
    /* Last, since one rank may lack a file, while random fields need all ranks. */
    for (int c = 0; ok && c < components; ++c)
        if (with_initial && ccdx_names_array_file(problem->model.initial[c]))
            ok = open_array(&fields->initial[c], problem, c);
    return ok;
}

static void free_source(struct source *source) {
    for (int k = 0; source->random_fields && k < source->formula.program.count; ++k)
        free((double *)source->random_fields[k].values);
    free(source->random_fields);
    ccdx_formula_free(&source->formula);
    npy_close(&source->array);
    free(source->kept);
}

void fields_free(struct fields *fields) {
    for (int c = 0; c < CCDX_MAX_FIELDS; ++c) {
        free_source(&fields->initial[c]);
        free_source(&fields->exact[c]);
        free_source(&fields->forcing[c]);
        for (int face = 0; face < 6; ++face)
            free_source(&fields->boundary[face][c]);
    }
}

static bool are_steady(const struct source sources[]) {
    bool steady = true;
    for (int f = 0; f < CCDX_MAX_FIELDS; ++f)
        steady &= !sources[f].formula.uses_time;
    return steady;
}

bool fields_have_steady_boundary(const struct fields *fields) {
    bool steady = !fields->problem->built_in;
    for (int face = 0; face < 6; ++face)
        steady &= are_steady(fields->boundary[face]);
    return steady;
}

bool fields_have_steady_forcing(const struct fields *fields) {
    return are_steady(fields->forcing);
}

static bool keep_if_steady(struct source *source, ccdx_block domain, int threads) {
    const struct formula *formula = &source->formula;
    if (!formula->entry || formula->uses_time || !formula->uses_space || !block_points(&domain))
        return true;
    source->domain = domain;
    source->kept = allocate((size_t)block_points(&domain), sizeof(double));
    const ptrdiff_t pieces = piece_count(&domain, PIECE_POINTS);
    bool ok = true;
#pragma omp parallel for num_threads(threads) if (pieces > 1) reduction(&& : ok)
    for (ptrdiff_t k = 0; k < pieces; ++k) {
        const ccdx_block piece = piece_of(&domain, PIECE_POINTS, k);
        ok = ok && formula_fill(formula, 0, &piece, source->kept + piece_offset(&domain, &piece));
    }
    return ok;
}

bool fields_keep_steady(struct fields *fields, const double *const coordinates[3]) {
    const int first = fields_have_steady_forcing(fields) ? 0 : -1;
    const int end = fields_have_steady_boundary(fields) ? 0 : 6;
    bool ok = true;
    for (int c = 0; c < fields->problem->model.field_count; ++c)
        for (int face = first; ok && face < end; ++face)
            ok = keep_if_steady(
                face < 0 ? &fields->forcing[c] : &fields->boundary[face][c],
                block_within(grid_block(fields->problem, coordinates, face), box_of(&fields->part)),
                fields->threads);
    return ok;
}

/* The indices of a block's nth point, in the array's order. */
static void locate_point(ptrdiff_t at[3], const ccdx_block *block, int dimensions, ptrdiff_t n) {
    for (int axis = 0; axis < dimensions; n /= block->count[axis++])
        at[dimensions - 1 - axis] = block->start[axis] + n % block->count[axis];
}

void fields_read_array(const struct fields *fields, int component, int64_t sample,
                       const ccdx_block *block, double *values) {
    const struct source *source = &fields->initial[component];
    const int dimensions = fields->problem->dimensions;
    const ptrdiff_t *strides = source->array.strides + source->array.rank - dimensions;
    for (ptrdiff_t n = 0; n < block_points(block); ++n) {
        ptrdiff_t index = sample * source->sample_stride, at[3] = {0};
        locate_point(at, block, dimensions, n);
        for (int d = 0; d < dimensions; ++d)
            index += at[d] * strides[d];
        values[n] = npy_element(&source->array, index);
    }
}

static bool copy_array(const struct fields *fields, int component, const ccdx_block *block,
                       double *values) {
    const struct problem *problem = fields->problem;
    fields_read_array(fields, component, problem->model.scope.sample, block, values);
    for (ptrdiff_t n = 0; n < block_points(block); ++n)
        if (!isfinite(values[n])) {
            const struct entry *entry = problem->model.initial[component];
            ptrdiff_t at[3] = {0};
            char place[128];
            locate_point(at, block, problem->dimensions, n);
            write_shape(place, at, problem->dimensions);
            return REFUSE("%s: %s[%s] in %s is not finite", entry->origin,
                          field_name(problem, component), place, entry->value);
        }
    return true;
}

static int fill(const struct fields *fields, const struct source sources[], double t,
                const ccdx_block *block, double *const values[]) {
    bool ok = true;
    for (int c = 0; ok && c < fields->problem->model.field_count; ++c) {
        const struct source *source = &sources[c];
        if (source->kept)
            copy_block(block, &source->domain, source->kept, block, values[c]);
        else if (source->array.mapping)
            ok = copy_array(fields, c, block, values[c]);
        else if (source->formula.entry)
            ok = formula_fill(&source->formula, t, block, values[c]);
        else
            memset(values[c], 0, sizeof(double) * (size_t)block_points(block));
    }
    return !ok;
}

static int fill_solution(const struct fields *fields, const struct source sources[], double t,
                         const ccdx_block *block, double *const values[]) {
    const struct problem *problem = fields->problem;
    if (!problem->built_in)
        return fill(fields, sources, t, block, values);
    problem->built_in->exact(problem->nu, t, block, values);
    return 0;
}

int fields_initial(void *user, double t, const ccdx_block *block, double *const values[]) {
    return fill_solution(user, ((struct fields *)user)->initial, t, block, values);
}

int fields_boundary(void *user, double t, const ccdx_block *block, double *const values[]) {
    return fill_solution(user, ((struct fields *)user)->boundary[block->face], t, block, values);
}

int fields_exact(void *user, double t, const ccdx_block *block, double *const values[]) {
    return fill_solution(user, ((struct fields *)user)->exact, t, block, values);
}

int fields_forcing(void *user, double t, const ccdx_block *block, double *const values[]) {
    return fill(user, ((struct fields *)user)->forcing, t, block, values);
}
