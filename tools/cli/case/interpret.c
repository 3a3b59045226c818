#include "case/interpret.h"

#include "case/lists.h"
#include "case/times.h"
#include "formula/spelling.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

static bool read_ends(struct problem *problem, int axis, const struct entry *entry) {
    double ends[2];
    int count;
    if (!read_numbers(entry, entry->value, &problem->model.scope, ends, 2, 2, &count))
        return false;
    if (count != 2)
        return REFUSE_AT(entry, "%s needs two values, as in %s = 0, 1.5, but it has %d", entry->key,
                         entry->key, count);
    if (!(ends[1] - ends[0] >= 1e-100 && ends[1] - ends[0] <= 1e100))
        return REFUSE_AT(entry, "%s runs from %g to %g: it must rise, by 1e-100 to 1e100",
                         entry->key, ends[0], ends[1]);
    problem->lower[axis] = ends[0];
    problem->upper[axis] = ends[1];
    return true;
}

/* Leaves no dimensions if their number is in doubt. */
static bool read_box(struct problem *problem) {
    const struct entries *entries = &problem->model.entries;
    bool ok = true;
    for (int axis = 0; axis < 3; ++axis) {
        const struct entry *entry = ccdx_entries_find(entries, "grid", ccdx_axis_names[axis]);
        if (!entry)
            continue;
        ok &= read_ends(problem, axis, entry);
        if (problem->dimensions++ == axis)
            continue;
        ccdx_refuse_missing(entries, "grid", "%s, since it has %s",
                            ccdx_axis_names[problem->dimensions - 1], entry->key);
        problem->dimensions = 0;
        return false;
    }
    if (problem->dimensions == 0)
        return ccdx_refuse_missing(entries, "grid", "the ends of each axis, as in x = 0, 1");
    /* A faulty line may have held the next axis. */
    const char next[] = {(char)('u' + problem->dimensions), '\0'};
    if (entries->incomplete[ccdx_section_index("grid")] && entries->fields.count == 0 &&
        (ccdx_entries_find(entries, "initial", next) || ccdx_entries_find(entries, "exact", next)))
        problem->dimensions = 0;
    return ok && problem->dimensions > 0;
}

static bool read_grid_points(struct problem *problem) {
    const struct entry *entry = ccdx_entries_find(&problem->model.entries, "grid", "points");
    if (!entry)
        return ccdx_refuse_missing(&problem->model.entries, "grid", "points");
    int count;
    if (!read_counts(entry, &problem->model.scope, problem->points, &count))
        return false;
    if (problem->dimensions == 0)
        return false;
    if (count != 1 && count != problem->dimensions)
        return REFUSE_AT(entry, "points has %d counts, but the case is %dD: [grid] gives only %s",
                         count, problem->dimensions,
                         problem->dimensions == 1   ? "x"
                         : problem->dimensions == 2 ? "x and y"
                                                    : "x, y and z");
    for (int axis = count; axis < 3; ++axis)
        problem->points[axis] = axis < problem->dimensions ? problem->points[0] : 1;
    return true;
}

static bool read_periodic(struct problem *problem) {
    const struct entry *entry = ccdx_entries_find(&problem->model.entries, "grid", "periodic");
    if (!entry)
        return true;
    const struct token word = ccdx_token_at(entry->value + (*entry->value == '.'));
    const bool alone = !word.end[*word.end == '.'];
    if (alone && ccdx_is_among(word.lower, "true yes all none false no")) {
        for (int axis = 0; axis < problem->dimensions; ++axis)
            problem->periodic[axis] = ccdx_is_among(word.lower, "true yes all");
        return true;
    }
    for (const char *c = entry->value; *(c += strspn(c, " ,\"'[]()")); ++c) {
        const int axis = tolower((unsigned char)*c) - 'x';
        if (axis < 0 || axis > 2)
            return REFUSE_AT(entry,
                             "periodic is '%.60s': list axes, as in x, y, or say all or none",
                             entry->value);
        if (axis >= problem->dimensions)
            return problem->dimensions > 0 &&
                   REFUSE_AT(entry, "periodic names %s, but the case is %dD", ccdx_axis_names[axis],
                             problem->dimensions);
        problem->periodic[axis] = true;
    }
    return true;
}

static bool read_closure(struct problem *problem) {
    const struct entry *entry = ccdx_entries_find(&problem->model.entries, "grid", "closure");
    for (ccdx_closure closure = 0; entry && closure <= CCDX_CLOSURE_ROBUST; ++closure)
        if (strcasecmp(entry->value, closure_name(closure)) == 0) {
            problem->closure = closure;
            return true;
        }
    return !entry || REFUSE_AT(entry, "closure is '%.60s': it must be robust, standard or sixth",
                               entry->value);
}

static bool read_precision(struct problem *problem) {
    const struct entry *entry = ccdx_entries_find(&problem->model.entries, "grid", "precision");
    problem->precision =
        entry && strcasecmp(entry->value, "single") == 0 ? CCDX_FLOAT : CCDX_DOUBLE;
    return !entry || strcasecmp(entry->value, precision_name(problem->precision)) == 0 ||
           REFUSE_AT(entry, "precision is '%.60s': it must be single or double", entry->value);
}

static void read_stretch(struct problem *problem, int axis) {
    char key[] = "x.stretch";
    *key = (char)('x' + axis);
    const struct entry *entry = problem->stretch[axis] =
        ccdx_entries_find(&problem->model.entries, "grid", key);
    struct formula formula = {0};
    if (entry && problem->dimensions > 0 &&
        (axis >= problem->dimensions || problem->periodic[axis]))
        ccdx_refuse_at(entry, "axis %c cannot be stretched: it is %s", *key,
                       axis < problem->dimensions ? "periodic" : "not part of the case");
    else if (entry && !ccdx_names_array_file(entry))
        ccdx_formula_compile(&formula, entry, &problem->model.scope, FORMULA_IN_S);
    ccdx_formula_free(&formula);
}

static bool read_probes(struct problem *problem) {
    const struct entry *entry = ccdx_entries_find(&problem->model.entries, "output", "probes");
    if (entry && !read_points(entry, &problem->model.scope, problem->dimensions, problem->probes,
                              MOST_PROBES, &problem->probe_count))
        return false;
    for (int p = 0; entry && p < problem->probe_count; ++p)
        for (int axis = 0; axis < problem->dimensions; ++axis) {
            const double lower = problem->lower[axis], upper = problem->upper[axis];
            const double at = problem->probes[p][axis], slack = 1e-12 * (upper - lower);
            if (at < lower - slack || at > upper + slack)
                return REFUSE_AT(entry, "probe %d has %c = %g, outside the box (%g to %g)", p + 1,
                                 'x' + axis, at, lower, upper);
        }
    return true;
}

static bool read_viscosity(struct problem *problem) {
    struct name *name = problem->model.scope.viscosity;
    problem->nu = NAN;
    if (!name)
        return problem->model.entries.fields.count > 0 ||
               ccdx_refuse_missing(&problem->model.entries, "equation", "nu or re");
    if (name->state == HELPER && !problem->built_in)
        return true;
    const struct entry *entry = name->entry;
    double value;
    if (name->state == FAULTY ||
        !ccdx_evaluate_constant(entry, entry->value, &problem->model.scope, &value))
        return false;
    problem->nu = equal(entry->key, "nu") ? value : 1 / value;
    if ((value >= 1e-300 && value <= 1e300) || (value == 0 && equal(entry->key, "nu")))
        return true;
    name->state = FAULTY;
    return REFUSE_AT(entry, "%s is %g: it must be positive%s", entry->key, value,
                     value > 0                 ? ", from 1e-300 to 1e300"
                     : equal(entry->key, "nu") ? ", or 0"
                                               : "");
}

bool problem_interpret(struct problem *problem) {
    struct ccdx_model *model = &problem->model;
    ccdx_model_reset(model);
    *problem = (struct problem){.model.entries = model->entries,
                                .built_in = problem->built_in,
                                .stored = problem->stored,
                                .centred = problem->centred};
    if (model->entries.count == 0)
        return REFUSE("%s holds no keys; 'ccdx cases sine-1d' prints a file to start from",
                      model->entries.name);
    problem->equation = ccdx_equation_defaults();
    problem->equation.model = model;
    model->scope.stored = problem->stored;
    model->scope.centred = problem->centred;
    ccdx_model_read_names(model);
    read_viscosity(problem);
    const bool has_box = read_box(problem);
    read_grid_points(problem);
    read_closure(problem);
    read_precision(problem);
    struct model_context context = {problem->dimensions, .needs_all_data = true};
    context.knows_periodic =
        read_periodic(problem) && (!model->entries.incomplete[ccdx_section_index("grid")] ||
                                   ccdx_entries_find(&model->entries, "grid", "periodic"));
    memcpy(context.periodic, problem->periodic, sizeof context.periodic);
    ccdx_model_read_sources(model, &context);
    for (int axis = 0; axis < 3; ++axis)
        read_stretch(problem, axis);
    read_times(problem);
    if (has_box)
        read_probes(problem);
    if (!has_failed() && !problem->built_in)
        ccdx_warn_of_unused_constants(&model->scope);
    return !has_failed() && ccdx_model_compile_rates(model);
}
