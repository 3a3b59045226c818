#include "formula/formula.h"

#include "formula/parser.h"

#include <math.h>
#include <stdlib.h>

void resolve_names(struct scope *scope) {
    for (int viscosity = 0; viscosity < 2; ++viscosity)
        for (struct name *name = scope->names; name < scope->names + scope->count; ++name) {
            struct program program = {0};
            if ((name == scope->viscosity) == viscosity)
                parse_name(&(struct compilation){&program, scope, .dimensions = 3}, name);
            free(program.nodes);
        }
}

/* All samples of a data set have the same grid and the same times. */
static bool check_not_random(const struct compilation *compilation, const struct entry *entry) {
    return !compilation->random || equal(entry->section, "equation") ||
           REFUSE_AT(entry, "%s must be the same for every sample, but it is random", entry->key);
}

bool evaluate_constant(const struct entry *entry, const char *text, struct scope *scope,
                       double *value) {
    struct program program = {0};
    struct compilation compilation = {&program, scope, .dimensions = 3};
    const int place = parse(&compilation, entry, text);
    const unsigned uses = place < 0 ? 0 : program.nodes[place].uses;
    *value = place < 0 ? NAN : program.nodes[place].number;
    free(program.nodes);
    if (uses & USES_SOLUTION)
        return REFUSE_AT(entry, "%s must be a constant, but it uses the solution", entry->key);
    if (uses)
        return REFUSE_AT(entry, "%s must be a constant, but it uses %c", entry->key,
                         "xyzt"[__builtin_ctz(uses)]);
    return place >= 0 && check_not_random(&compilation, entry) && check_finite(entry, *value);
}

enum wall_word wall_word_of(const struct entry *entry, struct scope *scope) {
    struct token token = token_at(entry->value);
    const enum wall_word word = wall_word_named(token.lower);
    if (!equal(entry->section, "boundary") || !word || scope_find(scope, entry, token.text))
        return NO_WALL_WORD;
    int depth = 0;
    do {
        token = token_at(token.end);
        depth += is_symbol(&token, "(") - is_symbol(&token, ")");
    } while (word != OUTFLOW && depth > 0 && token.kind != TOKEN_END && token.kind != TOKEN_STRAY);
    const bool closes = is_symbol(&token, ")") && token_at(token.end).kind == TOKEN_END;
    return token.kind == TOKEN_END || (word != OUTFLOW && (depth > 0 || closes)) ? word
                                                                                 : NO_WALL_WORD;
}

bool formula_compile(struct formula *formula, const struct entry *entry, struct scope *scope,
                     int dimensions) {
    *formula = (struct formula){.entry = entry, .dimensions = dimensions};
    struct compilation compilation = {&formula->program, scope, .dimensions = dimensions,
                                      .in_s = dimensions == FORMULA_IN_S};
    const char *datum = wall_word_of(entry, scope) ? token_at(entry->value).end : NULL;
    formula->result = parse(&compilation, entry, !datum ? entry->value : *datum ? datum : "0");
    if (formula->result < 0 || (compilation.in_s && !check_not_random(&compilation, entry)))
        return false;
    if (formula->program.field_count > 0 && !equal(entry->section, "initial"))
        return REFUSE_AT(entry, "%s uses grf, which is for [initial] alone", entry->key);
    if (formula->program.needs_grid && !equal(entry->section, "initial"))
        return REFUSE_AT(entry,
                         "%s has max or min of one argument, which is over the grid, and for "
                         "[initial] alone",
                         entry->key);
    formula->uses_solution = formula->program.nodes[formula->result].uses & USES_SOLUTION;
    if (formula->uses_solution && !is_among(entry->section, "equation forcing"))
        return REFUSE_AT(
            entry,
            equal(entry->section, "boundary")
                ? "%s depends on the solution, which a wall's data cannot"
                : "%s cannot use the solution: give what the fields share a name in [constants]",
            entry->key);
    formula->uses_time = formula->program.nodes[formula->result].uses & USES_TIME;
    formula->uses_space = formula->program.nodes[formula->result].uses & USES_SPACE;
    return true;
}

void formula_free(struct formula *formula) {
    free(formula->program.nodes);
    formula->program.nodes = NULL;
}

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
    program_run(&formula->program, formula->result, formula->fields, t, block, values);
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
