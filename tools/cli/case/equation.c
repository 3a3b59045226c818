#include "case/equation.h"

#include "formula/parser.h"

static const struct entry *equation_of(const struct problem *problem, int field) {
    char key[CCDX_MAX_NAME + 3];
    snprintf(key, sizeof key, "%s_t", field_name(problem, field));
    return entries_find(&problem->entries, "equation", key);
}

void check_equations(struct problem *problem) {
    const struct name *viscosity = problem->scope.viscosity;
    const bool nu_varies = viscosity && viscosity->state == HELPER;
    problem->has_own_equation = problem->entries.fields.count > 0 || nu_varies;
    for (int f = 0; f < CCDX_MAX_FIELDS; ++f) {
        const struct entry *entry = f < problem->entries.fields.count ? equation_of(problem, f)
                                    : f == 0 && nu_varies             ? viscosity->entry
                                                                      : NULL;
        struct formula formula = {0};
        if (entry)
            formula_compile(&formula, entry, &problem->scope,
                            problem->dimensions ? problem->dimensions : 3);
        formula_free(&formula);
        problem->has_own_equation |= problem->feedback[f] != NULL;
    }
}

static int give_up(void *user, double t, const ccdx_points *points, double *const rates[]) {
    (void)user, (void)t, (void)points, (void)rates;
    return 1;
}

ccdx_equation outline_of_equation(const struct problem *problem) {
    ccdx_equation equation = ccdx_equation_defaults();
    equation.fields = problem->field_count;
    equation.rates = give_up;
    for (int f = 0; f < problem->field_count; ++f)
        equation.names[f] = field_name(problem, f);
    memcpy(equation.neumann, problem->neumann, sizeof equation.neumann);
    memcpy(equation.outflow, problem->outflow, sizeof equation.outflow);
    return equation;
}

static int combine(struct compilation *compilation, enum operation operation, int a, int b) {
    return program_add(compilation->program, (struct node){operation, 2, .operands = {a, b}});
}

static int solution(struct compilation *compilation, int field, int order, int axis) {
    return program_add(compilation->program, (struct node){SOLUTION, .index = field, .order = order,
                                                           .axis = axis, .uses = USES_SOLUTION});
}

/* It is not parsed, since a constant may have the name of a field. */
static int burgers_rate(struct compilation *compilation, int field) {
    int laplacian = solution(compilation, field, 2, 0);
    for (int axis = 1; axis < compilation->dimensions; ++axis)
        laplacian = combine(compilation, ADD, laplacian, solution(compilation, field, 2, axis));
    const int nu = parse(compilation, compilation->scope->viscosity->entry, "nu");
    int rate = combine(compilation, MULTIPLY, nu, laplacian);
    for (int axis = 0; axis < compilation->dimensions; ++axis) {
        const int velocity = solution(compilation, axis, 0, 0);
        const int first = solution(compilation, field, 1, axis);
        rate =
            combine(compilation, SUBTRACT, rate, combine(compilation, MULTIPLY, velocity, first));
    }
    return rate;
}

static void note_skips(ccdx_equation *equation, const struct routine *rates) {
    memset(equation->skips_first, true, sizeof equation->skips_first);
    memset(equation->skips_second, true, sizeof equation->skips_second);
    unsigned uses = 0;
    for (const struct step *step = rates->steps; step < rates->steps + rates->count; ++step) {
        const struct node *node = &step->node;
        uses |= node->uses;
        if (node->operation == SOLUTION && node->order > 0)
            (node->order == 1 ? equation->skips_first
                              : equation->skips_second)[node->axis][node->index] = false;
    }
    equation->skips_coordinates = !(uses & USES_SPACE);
    equation->skips_time = !(uses & USES_TIME);
}

bool compile_equation(struct program *terms, struct routine *rates, ccdx_equation *equation,
                      struct problem *problem) {
    struct compilation compilation = {terms, &problem->scope, .dimensions = problem->dimensions};
    int results[CCDX_MAX_FIELDS];
    bool ok = true;
    for (int f = 0; ok && f < problem->field_count; ++f) {
        const struct entry *typed = equation_of(problem, f), *feedback = problem->feedback[f];
        compilation.terms = 0;
        results[f] =
            typed ? parse(&compilation, typed, typed->value) : burgers_rate(&compilation, f);
        if (feedback)
            results[f] = combine(&compilation, ADD, results[f],
                                 parse(&compilation, feedback, feedback->value));
        ok = results[f] >= 0 || REFUSE("the equations take more than %d operations", MOST_NODES);
    }
    if (ok) {
        routine_create(rates, terms, results, problem->field_count);
        note_skips(equation, rates);
    }
    return ok;
}
