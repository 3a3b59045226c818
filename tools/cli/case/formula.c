#include "case/formula.h"

#include "case/functions.h"
#include "case/spelling.h"

#include <math.h>
#include <muParserDLL.h>
#include <omp.h>
#include <stdlib.h>

enum { TIME = 3 };
static const char *const variables[] = {"x", "y", "z", "t"};

struct parser {
    muParserHandle_t handle;
    double at[4];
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

static void define_names(struct parser *parser, const char *text,
                         const struct constants *constants) {
    mupClearFun(parser->handle);
    mupClearConst(parser->handle);
    mupDefineOprt(parser->handle, "|", either, 1, muOPRT_ASCT_LEFT, true);
    mupDefineOprt(parser->handle, "&", both, 2, muOPRT_ASCT_LEFT, true);
    for (char name[LONGEST_NAME + 2]; next_name(&text, name);) {
        const struct function *function = function_named(name);
        const struct constant *constant = constant_named(constants, name);
        if (function && function->of_one)
            mupDefineFun1(parser->handle, name, function->of_one, true);
        else if (function)
            mupDefineFun2(parser->handle, name, function->of_two, true);
        else if (constant)
            mupDefineConst(parser->handle, name, constant->value);
    }
    for (int v = 0; v < COUNT(variables); ++v)
        mupDefineVar(parser->handle, variables[v], &parser->at[v]);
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

static bool compile(struct formula *formula, const char *typed, const struct constants *constants) {
    char *text = respell(formula->entry, typed);
    if (!text)
        return false;
    bool ok = true;
    const char *cursor = text;
    for (char name[LONGEST_NAME + 2]; ok && next_name(&cursor, name);)
        ok = check_name(formula, constants, name, *cursor == '(');

    formula->parsers = allocate((size_t)formula->threads, sizeof *formula->parsers);
    for (int k = 0; ok && k < formula->threads; ++k) {
        struct parser *parser = &formula->parsers[k];
        parser->handle = mupCreate(muBASETYPE_FLOAT);
        define_names(parser, text, constants);
        mupSetExpr(parser->handle, text);
        mupEval(parser->handle); /* the first evaluation parses */
        ok = !mupError(parser->handle) || refuse_syntax(formula->entry, parser->handle, text);
    }
    free(text);
    return ok;
}

bool formula_compile(struct formula *formula, const struct entry *entry,
                     const struct constants *constants, int dimensions, int threads) {
    *formula = (struct formula){.entry = entry, .dimensions = dimensions, .threads = threads};
    return compile(formula, entry->value, constants);
}

void formula_free(struct formula *formula) {
    for (int k = 0; formula->parsers && k < formula->threads; ++k)
        if (formula->parsers[k].handle)
            mupRelease(formula->parsers[k].handle);
    free(formula->parsers);
    formula->parsers = NULL;
}

static const char *kind_of(double value) {
    return isnan(value) ? "nan" : value > 0 ? "inf" : "-inf";
}

bool evaluate_constant(const struct entry *entry, const char *text,
                       const struct constants *constants, double *value) {
    struct formula formula = {.entry = entry, .threads = 1};
    const bool compiled = compile(&formula, text, constants);
    *value = compiled ? mupEval(formula.parsers->handle) : NAN;
    formula_free(&formula);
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

bool formula_fill(const struct formula *formula, double t, const ccdx_block *block,
                  double *values) {
    struct parser *parser = &formula->parsers[omp_get_thread_num()];
    const double *const first = values;
    parser->at[TIME] = t;
    for (ptrdiff_t k = 0; k < block->count[2]; ++k)
        for (ptrdiff_t j = 0; j < block->count[1]; ++j)
            for (ptrdiff_t i = 0; i < block->count[0]; ++i, ++values) {
                if (!formula->uses_space && values != first) {
                    *values = *first;
                    continue;
                }
                parser->at[0] = block->coordinates[0][i];
                parser->at[1] = block->coordinates[1][j];
                parser->at[2] = block->coordinates[2][k];
                *values = mupEval(parser->handle);
                if (!isfinite(*values))
                    return refuse_value(formula, parser->at, *values);
            }
    return true;
}
