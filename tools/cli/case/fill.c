#include "case/fill.h"

#include "base/base.h"

#include <math.h>
#include <stdlib.h>

static bool refuse_value(const struct formula *formula, double t, const ccdx_block *block,
                         ptrdiff_t index, double value) {
    const struct entry *entry = formula->entry;
    if (formula->dimensions == FORMULA_IN_S)
        return REFUSE_AT(entry, "%s is not finite at s = %.9g", entry->key,
                         block->coordinates[0][index]);
    char place[128] = "";
    for (int axis = 0; axis < formula->dimensions && axis < 3; index /= block->count[axis++])
        snprintf(place + strlen(place), sizeof place - strlen(place), "%c = %.9g, ", 'x' + axis,
                 block->coordinates[axis][index % block->count[axis]]);
    return REFUSE("%s: the formula for %s in [%s] is not finite (%g) at %st = %.9g", entry->origin,
                  entry->key, entry->section, isnan(value) ? NAN : value, place, t);
}

bool formula_fill(const struct formula *formula, double t, const ccdx_block *block,
                  double *values) {
    void *const scratch = resize(NULL, ccdx_program_scratch_bytes(&formula->program), 1);
    ccdx_program_run(&formula->program, formula->result, t, block, values, scratch);
    free(scratch);
    const ptrdiff_t count = block->count[0] * block->count[1] * block->count[2];
    double poison = 0;
#pragma omp simd reduction(+ : poison)
    for (ptrdiff_t i = 0; i < count; ++i)
        poison += 0 * values[i];
    for (ptrdiff_t i = 0; i < count && poison != 0; ++i)
        if (!isfinite(values[i]))
            return refuse_value(formula, t, block, i, values[i]);
    return true;
}
