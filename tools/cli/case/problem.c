#include "case/problem.h"

#include "case/constants.h"
#include "case/lists.h"
#include "case/sources.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

static const char *const axis_names[] = {"x", "y", "z"};

bool names_array_file(const struct entry *entry) {
    const size_t length = strlen(entry->value);
    return equal(entry->section, "initial") &&
           (equal(entry->key, "file") ||
            (length > 4 && strcasecmp(entry->value + length - 4, ".npy") == 0));
}

/* Array files are found from the case file's folder. Snapshots keep their full paths. */
static void anchor_array_files(struct entries *entries, const char *path) {
    const char *slash = strrchr(path, '/');
    char *relative = text_of("%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    char *folder = realpath(relative, NULL);
    for (int k = 0; folder && k < entries->count; ++k) {
        struct entry *entry = &entries->items[k];
        if (names_array_file(entry) && *entry->value != '/') {
            char *anchored = text_of("%s/%s", folder, entry->value);
            free(entry->value);
            entry->value = anchored;
        }
    }
    free(relative);
    free(folder);
}

bool problem_load(struct problem *problem, const char *name) {
    *problem = (struct problem){.built_in = built_in_named(name)};
    if (problem->built_in) {
        const char *text = problem->built_in->text;
        return entries_parse(&problem->entries, name, text, strlen(text));
    }
    if (!strpbrk(name, "./") && access(name, F_OK) != 0)
        return refuse_unknown_case(name);
    if (!entries_load(&problem->entries, name))
        return false;
    anchor_array_files(&problem->entries, name);
    return true;
}

void problem_free(struct problem *problem) {
    entries_free(&problem->entries);
}

static bool read_box(struct problem *problem) {
    for (int axis = 0; axis < 3; ++axis) {
        const struct entry *entry = entries_find(&problem->entries, "grid", axis_names[axis]);
        if (!entry)
            continue;
        if (problem->dimensions++ != axis)
            return REFUSE_AT(entry, "[grid] has %s but lacks %s", entry->key,
                             axis_names[problem->dimensions - 1]);
        double ends[2];
        int count;
        if (!read_numbers(entry, entry->value, &problem->constants, ends, 2, &count))
            return false;
        if (count != 2)
            return REFUSE_AT(entry, "%s needs two values, as in %s = 0, 1.5, but it has %d",
                             entry->key, entry->key, count);
        if (!(ends[1] - ends[0] >= 1e-100 && ends[1] - ends[0] <= 1e100))
            return REFUSE_AT(entry, "%s runs from %g to %g: it must rise, by 1e-100 to 1e100",
                             entry->key, ends[0], ends[1]);
        problem->lower[axis] = ends[0];
        problem->upper[axis] = ends[1];
    }
    return true;
}

static bool read_grid_points(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "grid", "points");
    if (!entry)
        return REFUSE("%s: [grid] needs points", problem->entries.name);
    int count;
    if (!read_counts(entry, &problem->constants, problem->points, &count))
        return false;
    if (problem->dimensions == 0)
        return REFUSE_AT(entry, "[grid] needs the ends of each axis, as in x = 0, 1");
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
    if (!entry || strcasecmp(entry->value, "none") == 0)
        return true;
    for (const char *c = entry->value; *(c += strspn(c, " ,\"'[]()")); ++c) {
        const int axis = tolower((unsigned char)*c) - 'x';
        if (axis < 0 || axis > 2)
            return REFUSE_AT(entry, "periodic is '%.60s': list axes, as in x, y, or say none",
                             entry->value);
        if (axis >= problem->dimensions)
            return REFUSE_AT(entry, "periodic names %s, but the case is %dD", axis_names[axis],
                             problem->dimensions);
        problem->periodic[axis] = true;
    }
    return true;
}

static bool read_closure(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "grid", "closure");
    const bool sixth = entry && strcasecmp(entry->value, "sixth") == 0;
    problem->closure = sixth ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_STANDARD;
    return !entry || sixth || strcasecmp(entry->value, "standard") == 0 ||
           REFUSE_AT(entry, "closure is '%.60s': it must be standard or sixth", entry->value);
}

/* Leaves zero for a missing key. */
static bool read_positive(const struct problem *problem, const struct entry *entry, double *value) {
    *value = 0;
    return !entry || (evaluate_constant(entry, entry->value, &problem->constants, value) &&
                      (*value > 0 || (*value == 0 && equal(entry->key, "end")) ||
                       REFUSE_AT(entry, "%s is %g: it must be positive", entry->key, *value)));
}

static bool read_time(struct problem *problem) {
    const struct entries *entries = &problem->entries;
    const struct entry *end = entries_find(entries, "time", "end");
    const struct entry *steps = entries_find(entries, "time", "steps");
    const struct entry *dt = entries_find(entries, "time", "dt");
    const struct entry *every = entries_find(entries, "output", "every");
    double count;
    if (!end)
        return REFUSE("%s: [time] needs end", entries->name);
    if (!read_positive(problem, end, &problem->t_end) || !read_positive(problem, steps, &count) ||
        !read_positive(problem, dt, &problem->dt) ||
        !read_positive(problem, every, &problem->every))
        return false;
    if (steps && (count != floor(count) || count > 1e14))
        return REFUSE_AT(steps, "steps is %g: it must be a whole number up to 1e14", count);
    if (dt && problem->t_end / problem->dt > 1e14)
        return REFUSE_AT(dt, "dt is %g: that makes more than 1e14 steps", problem->dt);
    if (steps)
        problem->dt = problem->t_end / count;
    if (every && problem->t_end / problem->every >= MOST_SNAPSHOTS - 1)
        return REFUSE_AT(every, "every is %g: up to t = %g that passes the limit of %d snapshots",
                         problem->every, problem->t_end, MOST_SNAPSHOTS);
    return true;
}

static bool read_probes(struct problem *problem) {
    const struct entry *entry = entries_find(&problem->entries, "output", "probes");
    if (entry && !read_points(entry, &problem->constants, problem->dimensions, problem->probes,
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

bool problem_interpret(struct problem *problem) {
    *problem = (struct problem){.entries = problem->entries, .built_in = problem->built_in};
    if (problem->entries.count == 0)
        return REFUSE("%s holds no keys; 'ccdx cases sine-1d' prints a file to start from",
                      problem->entries.name);
    if (!constants_resolve(&problem->constants, &problem->entries))
        return false;
    problem->nu = constant_named(&problem->constants, "nu")->value;
    return read_box(problem) && read_grid_points(problem) && read_periodic(problem) &&
           read_closure(problem) && find_sources(problem) && read_time(problem) &&
           read_probes(problem);
}

struct grid_name grid_name(const struct problem *problem) {
    struct grid_name name = {""};
    for (int axis = 0; axis < problem->dimensions; ++axis)
        snprintf(name.text + strlen(name.text), sizeof name.text - strlen(name.text), "%s%td",
                 axis ? "x" : "", problem->points[axis]);
    return name;
}

/* 3 * 0.1 becomes the 0.3 that a person would type as an end time. */
static double as_typed(double time) {
    char text[32];
    snprintf(text, sizeof text, "%.14g", time);
    const double typed = strtod(text, NULL);
    return fabs(typed - time) <= 0x1p-51 * time ? typed : time;
}

double problem_next_output(const struct problem *problem, double t) {
    if (problem->every == 0)
        return problem->t_end;
    const double sliver = 1e-9 * problem->every;
    const double next = as_typed((floor((t + sliver) / problem->every) + 1) * problem->every);
    return next < problem->t_end - sliver ? next : problem->t_end;
}
