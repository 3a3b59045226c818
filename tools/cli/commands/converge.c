#include "base/json.h"
#include "commands/commands.h"
#include "commands/trial.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_LEVELS = 12, COARSEST_INTERVALS = 8, FEWEST_STEPS = 16 };

struct study {
    struct arguments arguments;
    struct execution execution;
    int dimensions, field_count, levels;
    struct field_names names;
    bool exact;
    ptrdiff_t intervals[3]; /* of the coarsest grid */
    bool periodic[3];
    struct level {
        ptrdiff_t points[3];
        struct grid_name name;
        double steps, miss[CCDX_MAX_FIELDS],
            order[CCDX_MAX_FIELDS]; /* `miss` is the error, or the change from the last grid */
    } results[MOST_LEVELS];
};

static bool can_halve(const struct study *study) {
    for (int axis = 0; axis < study->dimensions; ++axis)
        if (study->intervals[axis] % 2 || study->intervals[axis] / 2 < COARSEST_INTERVALS)
            return false;
    return true;
}

static bool plan_study(struct study *study) {
    struct trial trial = {0};
    bool ok = trial_load(&trial, &study->arguments);
    const struct problem *problem = &trial.problem;
    study->dimensions = problem->dimensions;
    study->field_count = problem->model.field_count;
    study->names = problem->model.entries.fields;
    study->exact = problem_has_exact(problem);
    study->levels = problem->dimensions == 3 ? 3 : 4;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        study->periodic[axis] = problem->periodic[axis];
        study->intervals[axis] = problem->points[axis] - !problem->periodic[axis];
    }
    for (int f = 0; ok && f < problem->model.field_count; ++f)
        if (ccdx_names_array_file(problem->model.initial[f]))
            ok = REFUSE_AT(problem->model.initial[f],
                           "converge needs formulas: an array fits one grid");
    ok = ok &&
         (problem->t_end > problem->t_start ||
          REFUSE("converge needs an end time after the start")) &&
         read_integer(&study->arguments, FLAG_LEVELS, 2, MOST_LEVELS, &study->levels);
    trial_free(&trial);
    for (int k = 1;
         ok && k < study->levels && !study->arguments.values[FLAG_POINTS] && can_halve(study); ++k)
        for (int axis = 0; axis < study->dimensions; ++axis)
            study->intervals[axis] /= 2;
    return ok;
}

/* With 0 steps, the flags choose them, or else they are automatic. */
static bool solve_level(const struct study *study, int level, double steps, struct trial *trial) {
    struct problem shape = {.dimensions = study->dimensions};
    for (int axis = 0; axis < study->dimensions; ++axis)
        shape.points[axis] = study->intervals[axis] * (1 << level) + !study->periodic[axis];
    const struct grid_name points = grid_name(&shape);
    const struct decimal count = ccdx_decimal_of(steps);
    struct arguments arguments = study->arguments;
    arguments.values[FLAG_POINTS] = points.text;
    if (steps > 0) {
        arguments.values[FLAG_DT] = NULL;
        arguments.values[FLAG_STEPS] = count.text;
    }
    struct execution execution = study->execution;
    execution.quiet = steps == 0 || level + 1 < study->levels; /* coarse grids are meant to be */
    execution.single_steps = steps == 0;
    if (!trial_load(trial, &arguments))
        return false;
    if (!arguments.values[FLAG_DT] && !arguments.values[FLAG_STEPS])
        trial->problem.dt = trial->problem.tolerance = 0;
    return trial_start(trial, &execution) && trial_finish(trial);
}

static void note_level(struct study *study, int level, const struct trial *trial,
                       const struct trial *coarser) {
    struct level *result = &study->results[level];
    memcpy(result->points, trial->problem.points, sizeof result->points);
    result->name = grid_name(&trial->problem);
    result->steps = (double)trial->simulation.state->step;
    for (int c = 0; c < study->field_count; ++c) {
        result->miss[c] = study->exact ? trial->measures.error[c]
                          : level > 0
                              ? largest_difference(&coarser->simulation, &trial->simulation, 2, c)
                              : NAN;
        result->order[c] = level > 0 ? log2(result[-1].miss[c] / result->miss[c]) : NAN;
    }
}

static void print_level(const struct study *study, int level) {
    const struct level *result = &study->results[level];
    if (level == 0) {
        printf("%14s %9s", "points", "steps");
        for (int c = 0; c < study->field_count; ++c)
            printf(" %*s %s %6s",
                   (int)fmax(10 - (double)strlen(ccdx_name_of_field(&study->names, c)), 0),
                   study->exact ? "error" : "change", ccdx_name_of_field(&study->names, c),
                   "order");
        putchar('\n');
    }
    printf("%14s %9.0f", result->name.text, result->steps);
    for (int c = 0; c < study->field_count; ++c) {
        if (isfinite(result->miss[c]))
            printf(" %11.3e", result->miss[c]);
        else
            printf(" %11s", "-");
        if (isfinite(result->order[c]))
            printf(" %6.2f", result->order[c]);
        else
            printf(" %6s", "-");
    }
    putchar('\n');
    fflush(stdout);
}

static void write_study(const struct study *study) {
    struct json json = {0};
    json_open(&json, NULL, '{');
    json_text(&json, "case", study->arguments.operand);
    json_open(&json, "levels", '[');
    for (const struct level *level = study->results; level < study->results + study->levels;
         ++level) {
        json_open(&json, NULL, '{');
        json_counts(&json, "points", level->points, study->dimensions);
        json_number(&json, "steps", level->steps);
        json_numbers(&json, study->exact ? "error_max" : "difference_max", level->miss,
                     study->field_count);
        json_numbers(&json, "order", level->order, study->field_count);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_warnings(&json);
    json_close(&json, '}');
}

/* Each grid takes four times the steps of the last, so the error in time falls at sixth order too.
 * A first run on the coarsest grid finds how many that one needs. */
static bool converge(const struct arguments *arguments) {
    struct study study = {.arguments = *arguments};
    struct trial *trials = allocate(2, sizeof *trials);
    bool ok = read_execution(arguments, &study.execution) && plan_study(&study) &&
              solve_level(&study, 0, 0, &trials[0]);
    double steps = ok ? ceil((trials[0].problem.t_end - trials[0].problem.t_start) /
                             trials[0].simulation.shortest_dt * (1 - 1e-9))
                      : 0;
    if (trials[0].problem.model.has_own_equation && !arguments->values[FLAG_DT] &&
        !arguments->values[FLAG_STEPS])
        steps = fmax(steps, FEWEST_STEPS);
    else if (ok && trials[0].problem.dt > 0)
        steps = (double)trials[0].simulation.state->step;
    for (int level = 0; ok && level < study.levels; ++level) {
        struct trial *trial = &trials[level % 2];
        trial_free(trial);
        ok = solve_level(&study, level, steps, trial);
        steps *= 4;
        if (ok)
            note_level(&study, level, trial, &trials[1 - level % 2]);
        if (ok && !arguments->values[FLAG_JSON])
            print_level(&study, level);
    }
    if (ok && arguments->values[FLAG_JSON])
        write_study(&study);
    trial_free(&trials[0]);
    trial_free(&trials[1]);
    free(trials);
    return ok;
}

const struct command converge_command = {
    "converge",
    "CASE",
    "Print errors and observed orders over a series of grids",
    "Each grid has half the spacing of the last, and four times the steps. --points, --dt and\n"
    "--steps describe the coarsest; without --points the series leads up to the case's own grid\n"
    "where it can. Without an exact solution, successive grids are compared.\n",
    CASE_FLAGS | MACHINE_FLAGS | ONLY(FLAG_LEVELS) | ONLY(FLAG_BACKEND) | ONLY(FLAG_JSON),
    converge,
    false};
