#include "case/problem.h"

#include "model/lines.h"
#include "model/typography.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

static char *path_in(const char *folder, const char *name) {
    return *name == '/' ? text_of("%s", name) : text_of("%s/%s", folder, name);
}

/* A name is taken as it was typed, unless only a word processor can have put its signs there. */
static char *find_array_file(const char *folder, char *name) {
    char *const typed = path_in(folder, name);
    ccdx_simplify_typography(name);
    char *const plain = path_in(folder, name);
    const bool takes_plain = access(typed, F_OK) != 0 && access(plain, F_OK) == 0;
    free(takes_plain ? typed : plain);
    return takes_plain ? plain : typed;
}

/* Array files are found from the case file's folder. Snapshots keep their full paths. */
static void anchor_array_files(struct entries *entries, const char *path) {
    const char *slash = strrchr(path, '/');
    char *relative = text_of("%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    char *folder = realpath(relative, NULL);
    for (int k = 0; folder && k < entries->count; ++k) {
        struct entry *entry = &entries->items[k];
        if (ccdx_names_array_file(entry)) {
            char *anchored = find_array_file(folder, entry->value);
            free(entry->value);
            entry->value = anchored;
        }
    }
    free(relative);
    free(folder);
}

bool problem_load(struct problem *problem, const char *name) {
    const struct built_in *built_in = built_in_named(name);
    *problem = (struct problem){.built_in = built_in_with_code(name)};
    if (built_in)
        return entries_parse(&problem->model.entries, name, built_in->text, strlen(built_in->text));
    if (!strpbrk(name, "./") && access(name, F_OK) != 0)
        return refuse_unknown_case(name);
    if (!entries_load(&problem->model.entries, name))
        return false;
    anchor_array_files(&problem->model.entries, name);
    return true;
}

static bool is_settable(const struct entry *entry) {
    return entry->is_name ||
           (equal(entry->section, "equation") && ccdx_is_among(entry->key, "nu re"));
}

/* As in formulas, letter case counts only if some name has just this spelling. */
static bool is_meant(const struct entries *entries, const struct entry *entry, const char *name) {
    bool is_exact_somewhere = false;
    for (int k = 0; k < entries->count; ++k)
        is_exact_somewhere |= is_settable(&entries->items[k]) && equal(entries->items[k].key, name);
    if (!entry->is_name)
        return is_settable(entry) && (strcasecmp(name, "nu") == 0 || strcasecmp(name, "re") == 0);
    return is_exact_somewhere ? equal(entry->key, name) : strcasecmp(entry->key, name) == 0;
}

static bool refuse_name(const struct entries *entries, const char *name) {
    char list[400] = "";
    for (int k = 0; k < entries->count; ++k)
        if (is_settable(&entries->items[k]))
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s",
                     *list ? ", " : "; it has ", entries->items[k].key);
    return REFUSE("--set: %s has no constant '%.64s'%s", entries->name, name, list);
}

static bool set_constant(struct problem *problem, const char *name, const char *value) {
    struct entries *entries = &problem->model.entries;
    char origin[LONGEST_NAME + 8];
    snprintf(origin, sizeof origin, "--set %s", name);
    bool found = false;
    for (struct entry *entry = entries->items; entry < entries->items + entries->count; ++entry) {
        if (!is_meant(entries, entry, name))
            continue;
        if (entry->line == 0)
            return REFUSE("both %s and %s are given: give one", entry->origin, origin);
        if (!entry->is_name)
            return ccdx_entries_set(entries, "equation", strcasecmp(name, "nu") == 0 ? "nu" : "re",
                                    value, origin);
        found = ccdx_entries_change(entry, value, origin);
        entry->line = 0;
        problem->built_in = NULL; /* whose solution in C knows only nu */
    }
    return found || refuse_name(entries, name);
}

bool problem_set_constant(struct problem *problem, const char *setting) {
    char *const copy = text_of("%s", setting), *value = copy;
    ccdx_simplify_typography(copy);
    const char *const name = ccdx_unquote(strsep(&value, "="));
    const bool ok = value
                        ? set_constant(problem, name, ccdx_unquote(value))
                        : REFUSE("--set is '%.60s': write NAME=VALUE, as in --set k=0.2", setting);
    free(copy);
    return ok;
}

void problem_free(struct problem *problem) {
    ccdx_model_free(&problem->model);
}

struct grid_name grid_name(const struct problem *problem) {
    struct grid_name name = {""};
    for (int axis = 0; axis < problem->dimensions; ++axis)
        snprintf(name.text + strlen(name.text), sizeof name.text - strlen(name.text), "%s%td",
                 axis ? "x" : "", problem->points[axis]);
    return name;
}

struct equation_name equation_name(const struct problem *problem, int digits) {
    struct equation_name name = {"nu varies"};
    if (problem->model.entries.fields.count > 0)
        snprintf(name.text, sizeof name.text, "%d equation%s", problem->model.field_count,
                 problem->model.field_count > 1 ? "s" : "");
    else if (!isnan(problem->nu))
        snprintf(name.text, sizeof name.text, "nu = %.*g", digits, problem->nu);
    return name;
}

/* 3 * 0.1 becomes the 0.3 that a person would type as an end time. */
static double as_typed(double time) {
    char text[32];
    snprintf(text, sizeof text, "%.14g", time);
    const double typed = strtod(text, NULL);
    return fabs(typed - time) <= 0x1p-51 * fabs(time) ? typed : time;
}

double problem_time_sliver(const struct problem *problem, double t) {
    return 1e-9 * problem->every + 4 * DBL_EPSILON * fmax(fabs(problem->t_start), fabs(t));
}

static double regular_time(const struct problem *problem, double number) {
    return as_typed(problem->t_start + number * problem->every);
}

static double first_time_after(const struct problem *problem, double t) {
    for (int k = 0; k < problem->time_count; ++k)
        if (problem->times[k] > t)
            return problem->times[k];
    if (problem->every == 0)
        return INFINITY;
    double number = floor((t - problem->t_start) / problem->every);
    while (regular_time(problem, number) <= t)
        ++number;
    return regular_time(problem, number);
}

double problem_next_output(const struct problem *problem, double t) {
    const double next = first_time_after(problem, t + problem_time_sliver(problem, t));
    return next < problem->t_end - problem_time_sliver(problem, problem->t_end) ? next
                                                                                : problem->t_end;
}
