/* The rates of a model's own equation, as one program. */
#include "formula/parser.h"
#include "model/model.h"

static const struct entry *equation_of(const struct ccdx_model *model, int field) {
    char key[CCDX_MAX_NAME + 3];
    snprintf(key, sizeof key, "%s_t", ccdx_name_of_field(&model->entries.fields, field));
    return ccdx_entries_find(&model->entries, "equation", key);
}

void ccdx_model_check_equations(struct ccdx_model *model) {
    const struct name *viscosity = model->scope.viscosity;
    const bool nu_varies = viscosity && viscosity->state == HELPER;
    model->has_own_equation = model->entries.fields.count > 0 || nu_varies;
    for (int f = 0; f < CCDX_MAX_FIELDS; ++f) {
        const struct entry *entry = f < model->entries.fields.count ? equation_of(model, f)
                                    : f == 0 && nu_varies           ? viscosity->entry
                                                                    : NULL;
        struct formula formula = {0};
        if (entry)
            ccdx_formula_compile(&formula, entry, &model->scope,
                                 model->dimensions ? model->dimensions : 3);
        ccdx_formula_free(&formula);
        model->has_own_equation |= model->feedback[f] != NULL;
    }
}

static int combine(struct compilation *compilation, enum operation operation, int a, int b) {
    return ccdx_program_add(compilation->program, (struct node){operation, 2, .operands = {a, b}});
}

static int solution(struct compilation *compilation, int field, int order, int axis) {
    return ccdx_program_add(compilation->program,
                            (struct node){SOLUTION, .index = field, .order = order, .axis = axis,
                                          .uses = USES_SOLUTION});
}

/* It is not parsed, since a constant may have the name of a field. */
static int burgers_rate(struct compilation *compilation, int field) {
    int laplacian = solution(compilation, field, 2, 0);
    for (int axis = 1; axis < compilation->dimensions; ++axis)
        laplacian = combine(compilation, ADD, laplacian, solution(compilation, field, 2, axis));
    const int nu = ccdx_parse(compilation, compilation->scope->viscosity->entry, "nu");
    int rate = combine(compilation, MULTIPLY, nu, laplacian);
    for (int axis = 0; axis < compilation->dimensions; ++axis) {
        const int velocity = solution(compilation, axis, 0, 0);
        const int first = solution(compilation, field, 1, axis);
        rate =
            combine(compilation, SUBTRACT, rate, combine(compilation, MULTIPLY, velocity, first));
    }
    return rate;
}

bool ccdx_model_compile_rates(struct ccdx_model *model) {
    model->terms.listener = model->entries.listener;
    struct compilation compilation = {&model->terms, &model->scope,
                                      .dimensions = model->dimensions};
    int *const results = model->rates;
    bool ok = true;
    for (int f = 0; ok && model->has_own_equation && f < model->field_count; ++f) {
        const struct entry *typed = equation_of(model, f), *feedback = model->feedback[f];
        compilation.terms = 0;
        results[f] =
            typed ? ccdx_parse(&compilation, typed, typed->value) : burgers_rate(&compilation, f);
        if (feedback)
            results[f] = combine(&compilation, ADD, results[f],
                                 ccdx_parse(&compilation, feedback, feedback->value));
        ok = results[f] >= 0;
        if (!ok && model->terms.count == MOST_NODES)
            ccdx_refuse_at(typed ? typed : model->scope.viscosity->entry,
                           "the equations take more than %d operations", MOST_NODES);
    }
    return ok;
}
