#include "formula/formula.h"

#include "formula/parser.h"

#include <math.h>
#include <stdlib.h>

void ccdx_resolve_names(struct scope *scope) {
    for (int viscosity = 0; viscosity < 2; ++viscosity)
        for (struct name *name = scope->names; name < scope->names + scope->count; ++name) {
            struct program program = {.listener = name->entry->listener};
            if ((name == scope->viscosity) == viscosity)
                ccdx_parse_name(&(struct compilation){&program, scope, .dimensions = 3}, name);
            free(program.nodes);
        }
}

/* All samples of a data set have the same grid and the same times. */
static bool check_not_random(const struct compilation *compilation, const struct entry *entry) {
    return !compilation->random || equal(entry->section, "equation") ||
           REFUSE_AT(entry, "%s must be the same for every sample, but it is random", entry->key);
}

bool ccdx_evaluate_constant(const struct entry *entry, const char *text, struct scope *scope,
                            double *value) {
    struct program program = {.listener = entry->listener};
    struct compilation compilation = {&program, scope, .dimensions = 3};
    const int place = ccdx_parse(&compilation, entry, text);
    const unsigned uses = place < 0 ? 0 : program.nodes[place].uses;
    *value = place < 0 ? NAN : program.nodes[place].number;
    free(program.nodes);
    if (uses & USES_SOLUTION)
        return REFUSE_AT(entry, "%s must be a constant, but it uses the solution", entry->key);
    if (uses)
        return REFUSE_AT(entry, "%s must be a constant, but it uses %c", entry->key,
                         "xyzt"[__builtin_ctz(uses)]);
    return place >= 0 && check_not_random(&compilation, entry) &&
           ccdx_check_constant(entry, *value);
}

enum wall_word ccdx_wall_word_of(const struct entry *entry, struct scope *scope) {
    struct token token = ccdx_token_at(entry->value);
    const enum wall_word word = ccdx_wall_word_named(token.lower);
    if (!equal(entry->section, "boundary") || !word || ccdx_scope_find(scope, entry, token.text))
        return NO_WALL_WORD;
    int depth = 0;
    do {
        token = ccdx_token_at(token.end);
        depth += is_symbol(&token, "(") - is_symbol(&token, ")");
    } while (word != OUTFLOW && depth > 0 && token.kind != TOKEN_END && token.kind != TOKEN_STRAY);
    const bool closes = is_symbol(&token, ")") && ccdx_token_at(token.end).kind == TOKEN_END;
    return token.kind == TOKEN_END || (word != OUTFLOW && (depth > 0 || closes)) ? word
                                                                                 : NO_WALL_WORD;
}

bool ccdx_formula_compile(struct formula *formula, const struct entry *entry, struct scope *scope,
                          int dimensions) {
    *formula = (struct formula){
        .entry = entry, .dimensions = dimensions, .program.listener = entry->listener};
    struct compilation compilation = {&formula->program, scope, .dimensions = dimensions,
                                      .in_s = dimensions == FORMULA_IN_S};
    const char *datum = ccdx_wall_word_of(entry, scope) ? ccdx_token_at(entry->value).end : NULL;
    formula->result = ccdx_parse(&compilation, entry, !datum ? entry->value : *datum ? datum : "0");
    if (formula->result < 0 || (compilation.in_s && !check_not_random(&compilation, entry)))
        return false;
    const bool is_initial = equal(entry->section, "initial");
    const bool has_noise = ccdx_program_has(&formula->program, NOISE);
    if (!is_initial && (has_noise || ccdx_program_has(&formula->program, RANDOM_FIELD)))
        return REFUSE_AT(entry, "%s uses %s, which is for [initial] alone", entry->key,
                         has_noise ? "noise()" : "grf");
    if (!is_initial && ccdx_program_has(&formula->program, LARGEST))
        return REFUSE_AT(entry,
                         "%s has max or min of one argument, which is over the grid, and for "
                         "[initial] alone",
                         entry->key);
    formula->uses_solution = formula->program.nodes[formula->result].uses & USES_SOLUTION;
    if (formula->uses_solution && !ccdx_is_among(entry->section, "equation forcing"))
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

void ccdx_formula_free(struct formula *formula) {
    free(formula->program.nodes);
    formula->program.nodes = NULL;
}

/* Row by row. A NaN counts as infinite. */
static double largest_on(const struct program *program, int place, double t, const ccdx_block *box,
                         double *row, void *scratch) {
    double largest = -INFINITY;
    for (ptrdiff_t k = 0; k < box->count[1] * box->count[2]; ++k) {
        const ptrdiff_t at[] = {0, k % box->count[1], k / box->count[1]};
        ccdx_block line = *box;
        for (int axis = 1; axis < 3; ++axis) {
            line.start[axis] += at[axis];
            line.coordinates[axis] += at[axis];
            line.count[axis] = 1;
        }
        ccdx_program_run(program, place, t, &line, row, scratch);
        for (ptrdiff_t i = 0; i < box->count[0]; ++i)
            largest = isnan(row[i]) ? INFINITY : fmax(largest, row[i]);
    }
    return largest;
}

bool ccdx_formula_settle(struct formula *formula, double t, const ccdx_block *box,
                         void (*share)(double *largest, int count)) {
    struct program *program = &formula->program;
    if (!ccdx_program_has(program, LARGEST))
        return true;
    const size_t bytes =
        sizeof(double) * (size_t)box->count[0] + ccdx_program_scratch_bytes(program);
    double *const row = ccdx_zeros_for(program->listener, bytes, 1);
    for (int k = 0; row && k < program->count; ++k) {
        if (program->nodes[k].operation != LARGEST)
            continue;
        double largest =
            largest_on(program, program->nodes[k].operands[0], t, box, row, row + box->count[0]);
        if (share)
            share(&largest, 1);
        program->nodes[k] = (struct node){NUMBER, .number = isfinite(largest) ? largest : NAN};
    }
    const bool settled = row != NULL;
    free(row);
    return settled;
}
