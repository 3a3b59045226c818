#include "case/formula.h"

#include "case/functions.h"
#include "case/hoisting.h"
#include "case/spelling.h"

#include <math.h>
#include <muParserDLL.h>
#include <omp.h>
#include <stdlib.h>

enum { TIME = 3 };
static const char *const variables[] = {"x", "y", "z", "t"};

struct parser {
    muParserHandle_t handle, calls[3]; /* as in hoisting.h */
    double at[4], hoisted[3][MOST_HOISTED];
    char padding[128]; /* keeps threads out of one another's cache lines */
};

const struct constant *constant_named(const struct constants *constants, const char *name) {
    for (int k = 0; k < constants->count; ++k)
        if (equal(constants->items[k].name, name))
            return &constants->items[k];
    return NULL;
}

static bool check_variable(struct formula *formula, int variable) {
    const struct entry *entry = formula->entry;
    if (formula->dimensions == 0)
        return REFUSE_AT(entry, "%s must be a constant, but it uses %s", entry->key,
                         variables[variable]);
    if (variable != TIME && variable >= formula->dimensions)
        return REFUSE_AT(entry, "the formula for %s uses %s, but the case is %dD", entry->key,
                         variables[variable], formula->dimensions);
    *(variable == TIME ? &formula->uses_time : &formula->uses_space) = true;
    return true;
}

static bool check_name(struct formula *formula, const struct constants *constants, const char *name,
                       bool called) {
    const struct entry *entry = formula->entry;
    if (function_named(name))
        return called ||
               REFUSE_AT(entry, "the function %s needs parentheses, as in %s(x)", name, name);
    for (int v = 0; v < COUNT(variables) && !called; ++v)
        if (equal(name, variables[v]))
            return check_variable(formula, v);
    if (constant_named(constants, name) || (called && strlen(name) == 1))
        return !called ||
               REFUSE_AT(entry, "%s is no function; to multiply, write %s*(...)", name, name);
    if (equal(name, "nan") || equal(name, "inf") || equal(name, "infinity"))
        return REFUSE_AT(entry, "%s is %s: it must be finite", entry->key, name);

    struct suggestion suggestion = {.typed = name};
    for (const struct function *function = functions; called && function->name; ++function)
        suggest(&suggestion, function->name);
    for (int k = 0; !called && k < constants->count; ++k)
        suggest(&suggestion, constants->items[k].name);
    return REFUSE_AT(entry, "unknown %s '%s' in the value of %s%s", called ? "function" : "name",
                     name, entry->key, suggestion.hint);
}

/* muparser's own && and || cut constant operands to integers. */
static double both(double a, double b) {
    return a != 0 && b != 0;
}

static double either(double a, double b) {
    return a != 0 || b != 0;
}

static muParserHandle_t parse(struct parser *parser, const char *text,
                              const struct constants *constants) {
    muParserHandle_t handle = mupCreate(muBASETYPE_FLOAT);
    mupClearFun(handle);
    mupClearConst(handle);
    mupDefineOprt(handle, "|", either, 1, muOPRT_ASCT_LEFT, true);
    mupDefineOprt(handle, "&", both, 2, muOPRT_ASCT_LEFT, true);
    const char *cursor = text;
    for (char name[LONGEST_NAME + 2]; next_name(&cursor, name);) {
        const struct function *function = function_named(name);
        const struct constant *constant = constant_named(constants, name);
        if (function && function->of_one)
            mupDefineFun1(handle, name, function->of_one, true);
        else if (function)
            mupDefineFun2(handle, name, function->of_two, true);
        else if (constant)
            mupDefineConst(handle, name, constant->value);
        else if (*name >= 'X' && *name <= 'Z')
            mupDefineVar(handle, name, &parser->hoisted[*name - 'X'][strtol(name + 1, NULL, 10)]);
    }
    for (int v = 0; v < COUNT(variables); ++v)
        mupDefineVar(handle, variables[v], &parser->at[v]);
    mupSetExpr(handle, text);
    mupEval(handle); /* the first evaluation parses */
    return handle;
}

/* muparser's own messages pass through a fixed buffer that a long formula overruns. */
static bool refuse_syntax(const struct entry *entry, muParserHandle_t handle, const char *text) {
    enum { TOO_MANY_ARGUMENTS = 14, TOO_FEW_ARGUMENTS = 15 };
    const int code = mupGetErrorCode(handle), position = mupGetErrorPos(handle);
    const int length = (int)strlen(text);
    const int end = position < 0 || position + 12 > length ? length : position + 12;
    const int start = end > 40 ? end - 40 : 0;
    return REFUSE_AT(entry, "%s in the value of %s, near '%.*s'",
                     code == TOO_MANY_ARGUMENTS ? "a function has too many arguments"
                     : code == TOO_FEW_ARGUMENTS
                         ? "a function has too few arguments"
                         : "an operator or a number is missing or malformed",
                     entry->key, end - start, text + start);
}

/* On success `*value` is that at the origin, and the caller frees the respelt text. */
static char *check(struct formula *formula, const char *typed, const struct constants *constants,
                   double *value) {
    char *text = respell(formula->entry, typed);
    bool ok = text != NULL;
    const char *cursor = text;
    for (char name[LONGEST_NAME + 2]; ok && next_name(&cursor, name);)
        ok = check_name(formula, constants, name, *cursor == '(');
    if (ok) {
        struct parser parser = {0};
        muParserHandle_t handle = parse(&parser, text, constants);
        ok = !mupError(handle) || refuse_syntax(formula->entry, handle, text);
        *value = ok ? mupEval(handle) : NAN;
        mupRelease(handle);
    }
    if (ok)
        return text;
    free(text);
    return NULL;
}

bool formula_compile(struct formula *formula, const struct entry *entry,
                     const struct constants *constants, int dimensions, int threads) {
    *formula = (struct formula){.entry = entry, .dimensions = dimensions, .threads = threads};
    double ignored;
    char *text = check(formula, entry->value, constants, &ignored);
    if (!text)
        return false;
    struct hoisted hoisted = hoist(text);
    memcpy(formula->hoisted, hoisted.count, sizeof hoisted.count);
    formula->parsers = allocate((size_t)threads, sizeof *formula->parsers);
    for (struct parser *parser = formula->parsers; parser < formula->parsers + threads; ++parser) {
        parser->handle = parse(parser, hoisted.rest, constants);
        for (int axis = 0; axis < 3; ++axis)
            if (hoisted.count[axis])
                parser->calls[axis] = parse(parser, hoisted.calls[axis], constants);
    }
    hoisted_free(&hoisted);
    free(text);
    return true;
}

void formula_free(struct formula *formula) {
    for (int k = 0; formula->parsers && k < formula->threads; ++k) {
        mupRelease(formula->parsers[k].handle);
        for (int axis = 0; axis < 3; ++axis)
            if (formula->hoisted[axis])
                mupRelease(formula->parsers[k].calls[axis]);
    }
    free(formula->parsers);
    formula->parsers = NULL;
}

static const char *kind_of(double value) {
    return isnan(value) ? "nan" : value > 0 ? "inf" : "-inf";
}

bool evaluate_constant(const struct entry *entry, const char *text,
                       const struct constants *constants, double *value) {
    char *respelt = check(&(struct formula){.entry = entry}, text, constants, value);
    const bool compiled = respelt != NULL;
    free(respelt);
    return compiled && (isfinite(*value) || REFUSE_AT(entry, "%s is %s: it must be finite",
                                                      entry->key, kind_of(*value)));
}

static bool refuse_value(const struct formula *formula, const double at[4], double value) {
    char place[128] = "";
    for (int axis = 0; axis < formula->dimensions && axis < TIME; ++axis)
        snprintf(place + strlen(place), sizeof place - strlen(place), "%s = %.9g, ",
                 variables[axis], at[axis]);
    return REFUSE_AT(formula->entry, "the formula for %s in [%s] is not finite (%s) at %st = %.9g",
                     formula->entry->key, formula->entry->section, kind_of(value), place, at[TIME]);
}

/* The values of an axis's hoisted calls, coordinate by coordinate. */
static double *tabulate(const struct formula *formula, struct parser *parser,
                        const ccdx_block *block, int axis) {
    const size_t width = (size_t)formula->hoisted[axis];
    double *table = allocate(width * (size_t)block->count[axis], sizeof *table);
    for (size_t i = 0; width && i < (size_t)block->count[axis]; ++i) {
        int count;
        parser->at[axis] = block->coordinates[axis][i];
        memcpy(table + i * width, mupEvalMulti(parser->calls[axis], &count), sizeof *table * width);
    }
    return table;
}

static inline void move_to(const struct formula *formula, struct parser *parser,
                           const ccdx_block *block, double *const tables[3], int axis,
                           ptrdiff_t index) {
    parser->at[axis] = block->coordinates[axis][index];
    for (int k = 0; k < formula->hoisted[axis]; ++k)
        parser->hoisted[axis][k] = tables[axis][index * formula->hoisted[axis] + k];
}

static bool fill(const struct formula *formula, struct parser *parser, const ccdx_block *block,
                 double *const tables[3], double *values) {
    const double *const first = values;
    for (ptrdiff_t k = 0; k < block->count[2]; ++k) {
        move_to(formula, parser, block, tables, 2, k);
        for (ptrdiff_t j = 0; j < block->count[1]; ++j) {
            move_to(formula, parser, block, tables, 1, j);
            for (ptrdiff_t i = 0; i < block->count[0]; ++i, ++values) {
                move_to(formula, parser, block, tables, 0, i);
                *values = formula->uses_space || values == first ? mupEval(parser->handle) : *first;
                if (!isfinite(*values))
                    return refuse_value(formula, parser->at, *values);
            }
        }
    }
    return true;
}

bool formula_fill(const struct formula *formula, double t, const ccdx_block *block,
                  double *values) {
    struct parser *parser = &formula->parsers[omp_get_thread_num()];
    parser->at[TIME] = t;
    double *tables[3];
    for (int axis = 0; axis < 3; ++axis)
        tables[axis] = tabulate(formula, parser, block, axis);
    const bool filled = fill(formula, parser, block, tables, values);
    for (int axis = 0; axis < 3; ++axis)
        free(tables[axis]);
    return filled;
}
