#include "stepping/series.h"

#include "methods/fourth.h"

#include <stdlib.h>

static bool holds_values(const struct ccdx_series *series) {
    return series->walls == &series->sampler->setup->walls;
}

struct ccdx_series ccdx_series_of(const struct ccdx_sampler *sampler, enum ccdx_data kind) {
    struct ccdx_setup *setup = sampler->setup;
    const struct ccdx_problem *problem = &setup->problem;
    const ccdx_solver_options *options = &problem->options;
    struct ccdx_series series = {.sampler = sampler};
    if (kind == CCDX_FORCING) {
        series.exists = problem->has_forcing;
        series.varies = series.exists && !options->steady_forcing;
        series.size = ccdx_kept_forcing_size(problem);
    } else {
        series.walls = kind == CCDX_WALL_VALUES ? &setup->walls : &setup->slopes;
        series.exists = series.walls->count > 0;
        series.varies = series.exists && problem->has_boundary && !options->steady_boundary;
        series.size = series.walls->size;
    }
    series.followed = series.varies && !ccdx_problem_has_fixed_steps(problem);
    const int samples = setup->method.implicit                     ? CCDX_MOST_SAMPLES
                        : ccdx_problem_suits_fourth_order(problem) ? CCDX_FOURTH_SAMPLES
                        : ccdx_problem_suits_large_steps(problem)  ? 4
                                                                   : 3;
    if (kind == CCDX_FORCING)
        series.arrays = series.followed ? samples : 0;
    else if (kind == CCDX_WALL_VALUES)
        series.arrays = series.followed ? samples + 2 : series.exists;
    else
        series.arrays = series.varies ? samples + 1 : series.exists;
    return series;
}

/* Where there are too few arrays for all uses, the uses share the last. */
static double *array_of(const struct ccdx_series *series, ptrdiff_t index) {
    return series->memory + ccdx_min(index, series->arrays - 1) * series->size;
}

ccdx_status ccdx_series_allocate(struct ccdx_series *series, ccdx_error *error) {
    if (series->arrays == 0)
        return CCDX_OK;
    if (!(series->memory = ccdx_allocate_zeros(ccdx_series_bytes(series), error)))
        return CCDX_ERROR_MEMORY;
    for (int k = 0; k < CCDX_MOST_SAMPLES; ++k)
        series->samples[k].values = array_of(series, k);
    if (series->walls) {
        series->spare = array_of(series, series->arrays - 1);
        series->earlier.values = array_of(series, ccdx_max(series->arrays - 2, 0));
        ccdx_walls_point_to(series->walls, series->memory);
    }
    return CCDX_OK;
}

void ccdx_series_destroy(struct ccdx_series *series) {
    free(series->memory);
}

void ccdx_series_forget(struct ccdx_series *series) {
    series->count = 0;
    series->samples[0].t = series->earlier.t = NAN;
}

/* Lagrange's weights. Steps at the rounding of the clock have samples at one time, and no
 * polynomial. */
static void compare_with(struct ccdx_sample_request *request, const struct ccdx_sample others[],
                         int count) {
    for (int k = 0; k < count; ++k) {
        request->others[k] = others[k].values;
        request->weights[k] = 1;
        for (int j = 0; j < count; ++j) {
            if (j != k && others[j].t == others[k].t)
                return;
            if (j != k)
                request->weights[k] *= (request->t - others[j].t) / (others[k].t - others[j].t);
        }
    }
    request->other_count = count;
}

static ccdx_status take_request(const struct ccdx_series *series,
                                struct ccdx_sample_request *request, struct ccdx_findings *found,
                                ccdx_error *error) {
    if (!series->walls)
        return ccdx_sample_data(series->sampler, request, found, error);
    struct ccdx_walls walls = *series->walls;
    ccdx_walls_point_to(&walls, request->kept);
    struct ccdx_sample_request on_walls = *request;
    on_walls.walls = &walls;
    return ccdx_sample_data(series->sampler, &on_walls, found, error);
}

/* Takes the next sample of the step. */
static ccdx_status take(struct ccdx_series *series, struct ccdx_sample_request request,
                        enum ccdx_sample_role role, ccdx_error *error) {
    if (role == CCDX_CHECKED && series->followed) {
        /* Two samples show no misfit, but the step before has a third. */
        if (series->count > 1)
            compare_with(&request, series->samples, series->count);
        else if (!isnan(series->earlier.t))
            compare_with(&request, (struct ccdx_sample[]){series->earlier, series->samples[0]}, 2);
    }
    if (role != CCDX_DROPPED) {
        request.kept = series->samples[series->count].values;
        series->samples[series->count++].t = request.t;
    }
    struct ccdx_findings found;
    CCDX_TRY(take_request(series, &request, &found, error));
    if (request.for_stage)
        ccdx_range_merge(&series->range, &found.range);
    if (role == CCDX_CHECKED)
        series->misfit = request.other_count == 0 && series->count == 2 ? INFINITY : found.error;
    return CCDX_OK;
}

static ccdx_status take_start(struct ccdx_series *series, double t, ccdx_error *error) {
    struct ccdx_sample_request request = {.t = t, .kept = series->samples[0].values};
    series->samples[0].t = NAN;
    CCDX_TRY(take_request(series, &request, &(struct ccdx_findings){0}, error));
    series->samples[0].t = t;
    return CCDX_OK;
}

/* At the very start of a run, wall values such as sin(t) / t need not exist. */
static double just_after_start(struct ccdx_interval step) {
    return fmax(nextafter(step.begin, step.end), ccdx_time_within(step, 0x1p-60));
}

ccdx_status ccdx_series_renew_start(struct ccdx_series *series, struct ccdx_interval step,
                                    ccdx_error *error) {
    return take_start(series, just_after_start(step), error);
}

/* The values at the start are those at the end of the step before. */
static ccdx_status sample_walls(struct ccdx_series *series, const struct ccdx_wall_rule *rule,
                                struct ccdx_interval step, bool continues, ccdx_error *error) {
    if (holds_values(series)) {
        if (series->followed && isnan(series->samples[0].t))
            CCDX_TRY(take_start(series, continues ? step.begin : just_after_start(step), error));
        series->count = 1;
    }
    while (series->count < rule->count) {
        const struct ccdx_sample_request request = {
            ccdx_time_within(step, rule->times[series->count]), .for_stage = true};
        CCDX_TRY(take(series, request,
                      series->count == rule->count - 1 ? rule->role_of_last : CCDX_KEPT, error));
    }
    return CCDX_OK;
}

struct blend {
    const struct ccdx_series *series;
    const double *weights;
};

/* As differences from the first sample, so that constant data keep every bit. */
static void blend_samples(void *argument, struct ccdx_worker worker) {
    const struct blend *blend = argument;
    const struct ccdx_series *series = blend->series;
    const struct ccdx_span mine = ccdx_share(worker, series->size);
    const double *const first = series->samples[0].values;
    double *const sum = series->spare;
    for (int k = 1; k < series->count; ++k) {
        const double *const values = series->samples[k].values, *const so_far = k > 1 ? sum : first;
        const double weight = blend->weights[k];
#pragma omp simd
        for (ptrdiff_t i = mine.begin; i < mine.end; ++i)
            sum[i] = so_far[i] + weight * (values[i] - first[i]);
    }
}

static double *data_of_stage(const struct ccdx_series *series, const double weights[]) {
    enum { WORTH_SHARING = 30000 };
    int used = 0, last_used = 0;
    for (int k = 0; k < series->count; ++k)
        if (weights[k] != 0) {
            ++used;
            last_used = k;
        }
    if (used == 1)
        return series->samples[last_used].values;
    struct blend blend = {series, weights};
    if (series->size > WORTH_SHARING)
        ccdx_team_run(&series->sampler->setup->team, blend_samples, &blend);
    else
        blend_samples(&blend, (struct ccdx_worker){0, 1, NULL});
    return series->spare;
}

static ccdx_status serve_steady(struct ccdx_series *series, double t, ccdx_error *error) {
    if (series->count > 0)
        return CCDX_OK;
    struct ccdx_sample_request request = {t, .for_stage = true, .kept = series->memory};
    struct ccdx_findings found;
    CCDX_TRY(take_request(series, &request, &found, error));
    series->range = found.range;
    series->count = 1;
    return CCDX_OK;
}

ccdx_status ccdx_series_serve(struct ccdx_series *series, struct ccdx_interval step, bool continues,
                              int stage, ccdx_error *error) {
    const struct ccdx_method *method = &series->sampler->setup->method;
    if (!series->varies)
        return serve_steady(series, step.end, error);
    if (stage == 0) {
        series->count = 0;
        series->range = ccdx_range_empty();
        series->misfit = 0;
    }
    if (!series->walls) {
        const struct ccdx_method_stage *rule = &method->stages[stage];
        const struct ccdx_sample_request request = {ccdx_time_within(step, rule->time),
                                                    .for_stage = true};
        return take(series, request, series->followed ? rule->forcing : CCDX_DROPPED, error);
    }
    const struct ccdx_wall_rule *rule = holds_values(series) ? &method->values : &method->slopes;
    if (stage == 0)
        CCDX_TRY(sample_walls(series, rule, step, continues, error));
    ccdx_walls_point_to(series->walls, data_of_stage(series, rule->weights[stage]));
    return CCDX_OK;
}

void ccdx_series_move_on(struct ccdx_series *series) {
    if (!series->followed || !holds_values(series))
        return;
    struct ccdx_sample *end = &series->samples[series->sampler->setup->method.values.count - 1];
    const struct ccdx_sample unused = series->earlier;
    series->earlier = series->samples[0];
    series->samples[0] = *end;
    *end = unused;
}

ccdx_status ccdx_series_add(struct ccdx_series *series, double t, ccdx_error *error) {
    return take(series, (struct ccdx_sample_request){.t = t}, CCDX_CHECKED, error);
}

ccdx_status ccdx_series_is_random(const struct ccdx_series *series, bool *random,
                                  ccdx_error *error) {
    const int last = series->count - 1;
    struct ccdx_findings again;
    CCDX_TRY(ccdx_series_probe(series, series->samples[last].t, last, 1, &again, error));
    *random = again.error > 0;
    return CCDX_OK;
}

ccdx_status ccdx_series_probe(const struct ccdx_series *series, double t, int first, int count,
                              struct ccdx_findings *found, ccdx_error *error) {
    struct ccdx_sample_request request = {.t = t, .kept = series->spare};
    compare_with(&request, series->samples + first, count);
    return take_request(series, &request, found, error);
}
