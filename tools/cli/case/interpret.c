#include "case/interpret.h"

#include "case/equation.h"
#include "case/lists.h"
#include "case/sources.h"
#include "case/times.h"
#include "formula/spelling.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

static bool read_ends(struct problem *problem, int axis, const struct entry *entry) {
    double ends[2];
    int count;
    if (!read_numbers(entry, entry->value, &problem->scope, ends, 2, 2, &count))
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
    const struct entries *entries = &problem->entries;
    bool ok = true;
    for (int axis = 0; axis < 3; ++axis) {
        const struct entry *entry = entries_find(entries, "grid", axis_names[axis]);
        if (!entry)
            continue;
        ok &= read_ends(problem, axis, entry);
        if (problem->dimensions++ == axis)
            continue;
        refuse_missing(entries, "grid", "%s, since it has %s", axis_names[problem->dimensions - 1],
                       entry->key);
        problem->dimensions = 0;
        return false;
    }
    if (problem->dimensions == 0)
        return refuse_missing(entries, "grid", "the ends of each axis, as in x = 0, 1");
    /* A faulty line may have held the next axis. */
    const char next[] = {(char)('u' + problem->dimensions), '\0'};
    if (entries->incomplete[section_index("grid")] && entries->fields.count == 0 &&
        (entries_find(entries, "initial", next) || entries_find(entries, "exact", next)))
        problem->dimensions = 0;
    return ok && problem->dimensions > 0;
}

static bool read_grid_points(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "grid", "points");
    if (!entry)
        return refuse_missing(&problem->entries, "grid", "points");
    int count;
    if (!read_counts(entry, &problem->scope, problem->points, &count))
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
    const struct entry *entry = entries_find(&problem->entries, "grid", "periodic");
    if (!entry)
        return true;
    const struct token word = token_at(entry->value + (*entry->value == '.'));
    const bool alone = !word.end[*word.end == '.'];
    if (alone && is_among(word.lower, "true yes all none false no")) {
        for (int axis = 0; axis < problem->dimensions; ++axis)
            problem->periodic[axis] = is_among(word.lower, "true yes all");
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
                   REFUSE_AT(entry, "periodic names %s, but the case is %dD", axis_names[axis],
                             problem->dimensions);
        problem->periodic[axis] = true;
    }
    return true;
}

static bool read_closure(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "grid", "closure");
    for (ccdx_closure closure = 0; entry && closure <= CCDX_CLOSURE_ROBUST; ++closure)
        if (strcasecmp(entry->value, closure_name(closure)) == 0) {
            problem->closure = closure;
            return true;
        }
    return !entry || REFUSE_AT(entry, "closure is '%.60s': it must be robust, standard or sixth",
                               entry->value);
}

static bool read_precision(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "grid", "precision");
    problem->precision =
        entry && strcasecmp(entry->value, "single") == 0 ? CCDX_FLOAT : CCDX_DOUBLE;
    return !entry || strcasecmp(entry->value, precision_name(problem->precision)) == 0 ||
           REFUSE_AT(entry, "precision is '%.60s': it must be single or double", entry->value);
}

static bool read_shocks(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "equation", "shocks");
    problem->capture_shocks = entry && strcasecmp(entry->value, "capture") == 0;
    return !entry || problem->capture_shocks || strcasecmp(entry->value, "none") == 0 ||
           REFUSE_AT(entry, "shocks is '%.60s': it must be capture or none", entry->value);
}

static void read_stretch(struct problem *problem, int axis) {
    char key[] = "x.stretch";
    *key = (char)('x' + axis);
    const struct entry *entry = problem->stretch[axis] =
        entries_find(&problem->entries, "grid", key);
    struct formula formula = {0};
    if (entry && problem->dimensions > 0 &&
        (axis >= problem->dimensions || problem->periodic[axis]))
        record_refusal_at(entry, "axis %c cannot be stretched: it is %s", *key,
                          axis < problem->dimensions ? "periodic" : "not part of the case");
    else if (entry && !names_array_file(entry))
        formula_compile(&formula, entry, &problem->scope, FORMULA_IN_S);
    formula_free(&formula);
}

/* Before any name is read, since those may be drawn. */
static void read_whole_number(struct problem *problem, const char *key, int64_t *value) {
    const struct entry *entry = entries_find(&problem->entries, "random", key);
    double number;
    if (entry && evaluate_constant(entry, entry->value, &(struct scope){0}, &number) &&
        ((number >= 0 && number < 0x1p53 && number == floor(number)) ||
         REFUSE_AT(entry, "%s is %g: it must be a whole number from 0 to 2^53 - 1", key, number)))
        *value = (int64_t)number;
}

static bool read_probes(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "output", "probes");
    if (entry && !read_points(entry, &problem->scope, problem->dimensions, problem->probes,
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
    struct name *name = problem->scope.viscosity;
    problem->nu = NAN;
    if (!name)
        return problem->entries.fields.count > 0 ||
               refuse_missing(&problem->entries, "equation", "nu or re");
    if (name->state == HELPER && !problem->built_in)
        return true;
    const struct entry *entry = name->entry;
    double value;
    if (name->state == FAULTY || !evaluate_constant(entry, entry->value, &problem->scope, &value))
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

/* A name beside the fields that no formula uses is most likely meant as a key. */
static void read_names(struct problem *problem) {
    struct entries *entries = &problem->entries;
    struct scope *scope = &problem->scope;
    scope_create(scope, entries->items, entries->count, &entries->fields);
    scope->stored = problem->stored;
    scope->centred = problem->centred;
    read_whole_number(problem, "seed", &scope->seed);
    read_whole_number(problem, "sample", &scope->sample);
    scope->incomplete = entries->incomplete[section_index("constants")];
    for (struct name *name = scope->names; name < scope->names + scope->count; ++name) {
        const char *section;
        if (!name->entry->is_name || equal(name->entry->section, "constants") ||
            scope_mentions(scope, name->entry, false))
            continue;
        refuse_key(&entries->fields, name->entry, &section, (char[LONGEST_NAME + 1]){0});
        entries->incomplete[section_index(section)] = true;
        name->state = FAULTY;
    }
    resolve_names(scope);
    for (const struct entry *entry = entries->items; entry < entries->items + entries->count;
         ++entry)
        if ((entry->is_name || holds_fields(entry->section) || strstr(entry->key, "_t")) &&
            !names_array_file(entry))
            warn_of_letter_case(scope, entry);
}

bool problem_interpret(struct problem *problem) {
    *problem = (struct problem){.entries = problem->entries,
                                .built_in = problem->built_in,
                                .stored = problem->stored,
                                .centred = problem->centred};
    if (problem->entries.count == 0)
        return REFUSE("%s holds no keys; 'ccdx cases sine-1d' prints a file to start from",
                      problem->entries.name);
    read_names(problem);
    read_viscosity(problem);
    const bool has_box = read_box(problem);
    read_grid_points(problem);
    read_closure(problem);
    read_precision(problem);
    problem->field_count =
        problem->entries.fields.count ? problem->entries.fields.count : problem->dimensions;
    find_sources(problem, read_periodic(problem));
    check_equations(problem);
    read_shocks(problem);
    for (int axis = 0; axis < 3; ++axis)
        read_stretch(problem, axis);
    read_times(problem);
    if (has_box)
        read_probes(problem);
    if (!has_failed() && !problem->built_in)
        warn_of_unused_constants(&problem->scope);
    return !has_failed();
}
