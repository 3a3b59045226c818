#include "case/times.h"

#include "case/lists.h"

#include <math.h>

/* Leaves zero for a missing key. */
static bool read_positive(struct problem *problem, const struct entry *entry, double *value) {
    *value = 0;
    return !entry ||
           (ccdx_evaluate_constant(entry, entry->value, &problem->model.scope, value) &&
            (*value > 0 || REFUSE_AT(entry, "%s is %g: it must be positive", entry->key, *value)));
}

static bool read_listed_times(struct problem *problem) {
    const struct entry *entry = ccdx_entries_find(&problem->model.entries, "output", "times");
    int count = 0;
    if (entry && !read_list(entry, &problem->model.scope, problem->times, MOST_TIMES, &count))
        return false;
    for (int k = 0; k < count; ++k) {
        const double t = problem->times[k], before = k ? problem->times[k - 1] : problem->t_start;
        if (k == 0 && t < before - problem_time_sliver(problem, before))
            return REFUSE_AT(entry, "times has %s, which is before the start, %s",
                             ccdx_decimal_of(t).text, ccdx_decimal_of(before).text);
        if (k > 0 && t <= before + problem_time_sliver(problem, before))
            return REFUSE_AT(entry, "times has %s after %s: they must rise",
                             ccdx_decimal_of(t).text, ccdx_decimal_of(before).text);
    }
    problem->time_count = count;
    return true;
}

/* Without an end of its own, a case ends at the last of its times. */
static bool read_span(struct problem *problem) {
    const struct entry *start = ccdx_entries_find(&problem->model.entries, "time", "start");
    const struct entry *end = ccdx_entries_find(&problem->model.entries, "time", "end");
    bool ok = !start ||
              ccdx_evaluate_constant(start, start->value, &problem->model.scope, &problem->t_start);
    const struct entry *times = ccdx_entries_find(&problem->model.entries, "output", "times");
    ok = ok && read_listed_times(problem);
    const double last = problem->time_count ? problem->times[problem->time_count - 1] : -INFINITY;
    if (!end) {
        problem->t_end = fmax(last, problem->t_start);
        return times ? ok : ccdx_refuse_missing(&problem->model.entries, "time", "end");
    }
    if (!ccdx_evaluate_constant(end, end->value, &problem->model.scope, &problem->t_end) || !ok)
        return false;
    if (problem->t_end < problem->t_start)
        return REFUSE_AT(end, "end is %g: it must not come before the start, %g", problem->t_end,
                         problem->t_start);
    /* A flag may well cut a run short. */
    if (times && end->line > 0 && !problem->stored &&
        last > problem->t_end + problem_time_sliver(problem, last))
        warn("%s: times has %s, but the run ends at %s", times->origin, ccdx_decimal_of(last).text,
             ccdx_decimal_of(problem->t_end).text);
    return true;
}

static bool read_tolerance(struct problem *problem) {
    const struct entry *entry = ccdx_entries_find(&problem->model.entries, "time", "tolerance");
    return !entry || (ccdx_evaluate_constant(entry, entry->value, &problem->model.scope,
                                             &problem->tolerance) &&
                      ((problem->tolerance >= 1e-12 && problem->tolerance <= 0.1) ||
                       REFUSE_AT(entry, "tolerance is %g: it must be from 1e-12 to 0.1",
                                 problem->tolerance)));
}

bool read_times(struct problem *problem) {
    const struct entries *entries = &problem->model.entries;
    const struct entry *steps = ccdx_entries_find(entries, "time", "steps");
    const struct entry *dt = ccdx_entries_find(entries, "time", "dt");
    const struct entry *every = ccdx_entries_find(entries, "output", "every");
    double count;
    bool ok = read_span(problem);
    ok &= read_tolerance(problem);
    ok &= read_positive(problem, steps, &count);
    ok &= read_positive(problem, dt, &problem->dt);
    if (!read_positive(problem, every, &problem->every) || !ok)
        return false;
    const double span = problem->t_end - problem->t_start;
    if (steps && (count != floor(count) || count > 1e14))
        return REFUSE_AT(steps, "steps is %g: it must be a whole number up to 1e14", count);
    if (dt && span / problem->dt > 1e14)
        return REFUSE_AT(dt, "dt is %g: that makes more than 1e14 steps", problem->dt);
    if (steps)
        problem->dt = span / count;
    if (every && span / problem->every >= MOST_SNAPSHOTS - 1)
        return REFUSE_AT(every, "every is %g: up to t = %g that passes the limit of %d snapshots",
                         problem->every, problem->t_end, MOST_SNAPSHOTS);
    if (every && problem->every < 1e-14 * fabs(problem->t_start))
        return REFUSE_AT(every, "every is %g: too short to tell apart at t = %g", problem->every,
                         problem->t_start);
    return true;
}
