#include "case/fields.h"

#include "case/blocks.h"

#include <math.h>
#include <stdlib.h>

static void write_shape(char text[static 128], const ptrdiff_t *shape, int rank) {
    *text = '\0';
    for (int d = 0; d < rank; ++d)
        snprintf(text + strlen(text), 128 - strlen(text), "%s%td", d ? ", " : "", shape[d]);
}

/* Leaves the array as (z, y, x) of one component. */
static bool open_array(struct npy *array, const struct problem *problem, int component) {
    const struct entry *entry = problem->initial[component];
    if (!npy_open(array, entry))
        return false;
    const int dimensions = problem->dimensions;
    const bool stacked = equal(entry->key, "file") && (dimensions > 1 || array->rank > 1);
    ptrdiff_t shape[NPY_MAX_RANK] = {dimensions};
    for (int axis = 0; axis < dimensions; ++axis)
        shape[stacked + dimensions - 1 - axis] = problem->points[axis];
    char found[128], needed[128];
    write_shape(found, array->shape, array->rank);
    write_shape(needed, shape, stacked + dimensions);
    if (!equal(found, needed))
        return REFUSE_AT(entry, "%s has shape (%s), but the grid needs (%s), in the order (%s%s)",
                         entry->value, found, needed, stacked ? "component, " : "",
                         &"z, y, x"[9 - 3 * dimensions]);
    if (stacked)
        array->data += (size_t)(component * array->strides[0]) * array->element_bytes;
    return true;
}

static bool compile(const struct fields *fields, struct source *source, const struct entry *entry) {
    return !entry ||
           formula_compile(&source->formula, entry, &fields->problem->scope, fields->problem->dimensions);
}

bool fields_create(struct fields *fields, struct problem *problem, int threads,
                   bool with_initial) {
    *fields = (struct fields){.problem = problem, .threads = threads};
    bool ok = true;
    for (int c = 0; ok && c < problem->dimensions && !problem->built_in; ++c) {
        if (with_initial)
            ok = names_array_file(problem->initial[c])
                     ? open_array(&fields->initial[c].array, problem, c)
                     : compile(fields, &fields->initial[c], problem->initial[c]);
        ok = ok && compile(fields, &fields->exact[c], problem->exact[c]) &&
             compile(fields, &fields->forcing[c], problem->forcing[c]);
        for (int face = 0; ok && face < 6; ++face)
            ok = compile(fields, &fields->boundary[face][c], problem->boundary[face][c]);
    }
    return ok;
}

static void free_source(struct source *source) {
    formula_free(&source->formula);
    npy_close(&source->array);
    free(source->kept);
}

void fields_free(struct fields *fields) {
    for (int c = 0; c < 3; ++c) {
        free_source(&fields->initial[c]);
        free_source(&fields->exact[c]);
        free_source(&fields->forcing[c]);
        for (int face = 0; face < 6; ++face)
            free_source(&fields->boundary[face][c]);
    }
}

static bool keep_if_steady(struct source *source, ccdx_block domain, int threads) {
    const struct formula *formula = &source->formula;
    if (!formula->entry || formula->uses_time || !formula->uses_space)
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
    bool ok = true;
    for (int c = 0; c < 3; ++c)
        for (int face = -1; ok && face < 6; ++face)
            ok = keep_if_steady(face < 0 ? &fields->forcing[c] : &fields->boundary[face][c],
                                grid_block(fields->problem, coordinates, face), fields->threads);
    return ok;
}

static void copy_kept(const struct source *source, const ccdx_block *block, double *values) {
    const double *first = source->kept + piece_offset(&source->domain, block);
    const ptrdiff_t *count = source->domain.count;
    for (ptrdiff_t k = 0; k < block->count[2]; ++k)
        for (ptrdiff_t j = 0; j < block->count[1]; ++j, values += block->count[0])
            memcpy(values, first + (k * count[1] + j) * count[0],
                   sizeof *values * (size_t)block->count[0]);
}

static bool copy_array(const struct fields *fields, int component, const ccdx_block *block,
                       double *values) {
    const struct npy *array = &fields->initial[component].array;
    const int dimensions = fields->problem->dimensions;
    for (ptrdiff_t n = 0; n < block_points(block); ++n) {
        ptrdiff_t index = 0, rest = n, at[3] = {0};
        for (int axis = 0; axis < dimensions; rest /= block->count[axis++]) {
            at[dimensions - 1 - axis] = block->start[axis] + rest % block->count[axis];
            index += at[dimensions - 1 - axis] * array->strides[array->rank - 1 - axis];
        }
        values[n] = npy_element(array, index);
        if (!isfinite(values[n])) {
            const struct entry *entry = fields->problem->initial[component];
            char place[128];
            write_shape(place, at, dimensions);
            return REFUSE("%s: %c[%s] in %s is not finite", entry->origin, 'u' + component, place,
                             entry->value);
        }
    }
    return true;
}

static int fill(const struct fields *fields, const struct source sources[3], double t,
                const ccdx_block *block, double *const values[]) {
    bool ok = true;
    for (int c = 0; ok && c < fields->problem->dimensions; ++c) {
        const struct source *source = &sources[c];
        if (source->kept)
            copy_kept(source, block, values[c]);
        else if (source->array.mapping)
            ok = copy_array(fields, c, block, values[c]);
        else if (source->formula.entry)
            ok = formula_fill(&source->formula, t, block, values[c]);
        else
            memset(values[c], 0, sizeof(double) * (size_t)block_points(block));
    }
    return !ok;
}

static int fill_solution(const struct fields *fields, const struct source sources[3], double t,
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
