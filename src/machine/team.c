#include "machine/team.h"

#include "machine/counter.h"
#include "machine/float_mode.h"
#include "machine/fork.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <time.h>

/* One parallel region. Its first thread runs the body, and posts tasks for all to do. */
struct ccdx_region {
    struct ccdx_counter posted, finished;
    struct ccdx_team *team;
    ccdx_task *task; /* NULL ends the region */
    void *argument;
    void (*body)(void *);
    void *body_argument;
};

enum {
    MILLISECOND = 1000000,
    FIRST_CREDIT = 10 * MILLISECOND, /* lets the threads start */
    MOST_CREDIT = 50 * MILLISECOND,  /* rides out a short stall */
    REST_PER_LOSS = 20,              /* time alone, which bounds what further tries can cost */
    LONGEST_REST = 1000 * MILLISECOND
};

/* In whole numbers, which leave the host's floating-point flags alone. */
static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 * MILLISECOND + now.tv_nsec;
}

ccdx_status ccdx_team_create(struct ccdx_team *team, ccdx_context *context, ccdx_error *error) {
    *team = (struct ccdx_team){.capacity = 1, .workers = 1, .saved = FIRST_CREDIT};
    return ccdx_context_share(&team->context, context, error);
}

void ccdx_team_destroy(struct ccdx_team *team) {
    free(team->scratch);
    ccdx_context_destroy(team->context);
}

/* The host may change OpenMP's count between calls, as threadpoolctl does. */
static int workers_for_now(const struct ccdx_team *team) {
    return team->context->exact_threads ? team->capacity
                                        : (int)ccdx_min(team->capacity, omp_get_max_threads());
}

void ccdx_team_size(struct ccdx_team *team, double worthwhile) {
    const int most = team->alone ? 1 : team->context->most_threads;
    team->capacity = team->context->exact_threads ? most : (int)fmax(1, fmin(worthwhile, most));
    team->workers = workers_for_now(team);
}

void ccdx_team_reserve(struct ccdx_team *team, size_t scratch_bytes) {
    /* Whole pages, so that workers on different nodes share none. */
    const ptrdiff_t bytes = ccdx_round_up((ptrdiff_t)scratch_bytes, CCDX_PAGE);
    team->scratch_bytes = (size_t)ccdx_max(bytes, (ptrdiff_t)team->scratch_bytes);
}

ccdx_status ccdx_team_allocate(struct ccdx_team *team, ccdx_error *error) {
    team->scratch = ccdx_allocate(team->scratch_bytes * (size_t)team->capacity, error);
    return team->scratch ? CCDX_OK : CCDX_ERROR_MEMORY;
}

static struct ccdx_worker worker_of(const struct ccdx_team *team, int index, int count) {
    return (struct ccdx_worker){index, count, team->scratch + (size_t)index * team->scratch_bytes};
}

static void lead(struct ccdx_region *region) {
    region->team->workers = omp_get_num_threads();
    region->team->region = region;
    region->body(region->body_argument);
    region->team->region = NULL;
    region->task = NULL;
    ccdx_counter_raise(&region->posted);
}

static void follow(struct ccdx_region *region) {
    const struct ccdx_worker worker =
        worker_of(region->team, omp_get_thread_num(), omp_get_num_threads());
    for (unsigned number = 1; ccdx_counter_await(&region->posted, number), region->task; ++number) {
        region->task(region->argument, worker);
        ccdx_counter_raise(&region->finished);
    }
}

/* hwloc's own binding calls allocate, so its masks go straight to the system. */
static void take_part(struct ccdx_region *region, bool pin) {
    const cpu_set_t *node = &ccdx_topology_node_of(&region->team->context->topology,
                                                   omp_get_thread_num(), omp_get_num_threads())
                                 ->mask;
    cpu_set_t host_mask;
    const bool moved = pin && sched_getaffinity(0, sizeof host_mask, &host_mask) == 0 &&
                       !CPU_EQUAL(&host_mask, node) &&
                       sched_setaffinity(0, sizeof *node, node) == 0;
    const ccdx_float_mode host_mode = ccdx_float_mode_enter();
    (omp_get_thread_num() == 0 ? lead : follow)(region);
    ccdx_float_mode_set(host_mode);
    if (moved)
        sched_setaffinity(0, sizeof host_mask, &host_mask);
}

static void open_region(void *argument) {
    struct ccdx_region *region = argument;
    const ccdx_context *context = region->team->context;
    const bool pin = context->info.pinned && context->topology.real && !omp_in_parallel();
#pragma omp parallel num_threads(region->team->workers)
    take_part(region, pin);
}

void ccdx_team_hold(struct ccdx_team *team, void (*body)(void *), void *argument) {
    struct ccdx_region region = {.team = team, .body = body, .body_argument = argument};
    team->workers = workers_for_now(team);
    if (team->workers > 1 && ccdx_call_fork_safe(open_region, &region))
        return;
    team->workers = 1;
    team->region = &region;
    const ccdx_float_mode host = ccdx_float_mode_enter();
    body(argument);
    ccdx_float_mode_set(host);
    team->region = NULL;
}

struct single_task {
    struct ccdx_team *team;
    ccdx_task *task;
    void *argument;
    int64_t own_time; /* of the first worker */
};

static void post(void *argument) {
    struct single_task *single = argument;
    struct ccdx_region *region = single->team->region;
    const int workers = single->team->workers;
    const unsigned finished = atomic_load(&region->finished.value) + (unsigned)workers - 1;
    region->task = single->task;
    region->argument = single->argument;
    if (workers > 1)
        ccdx_counter_raise(&region->posted);
    const int64_t start = workers > 1 ? nanoseconds() : 0;
    single->task(single->argument, worker_of(single->team, 0, workers));
    single->own_time = workers > 1 ? nanoseconds() - start : 0;
    ccdx_counter_await(&region->finished, finished);
}

static CCDX_NOINLINE void run_alone(const struct single_task *single) {
    const ccdx_float_mode host = ccdx_float_mode_enter();
    single->task(single->argument, worker_of(single->team, 0, 1));
    ccdx_float_mode_set(host);
}

/* OpenMP's barriers spin, and beside other programs each may last for a slice of the scheduler's
 * time. So once threads have cost more than they saved, the calling thread goes on alone. */
static void run_in_new_region(struct single_task *single) {
    struct ccdx_team *team = single->team;
    const int64_t start = nanoseconds();
    if (start < team->alone_until) {
        run_alone(single);
        return;
    }
    ccdx_team_hold(team, post, single);
    const int64_t end = nanoseconds();
    if (team->workers > 1)
        team->saved =
            ccdx_min(team->saved + team->workers * single->own_time - (end - start), MOST_CREDIT);
    if (team->saved < 0) {
        team->alone_until = end + ccdx_min(REST_PER_LOSS * -team->saved, LONGEST_REST);
        team->saved = 0;
    }
}

void ccdx_team_run(struct ccdx_team *team, ccdx_task *task, void *argument) {
    struct single_task single = {team, task, argument, 0};
    if (team->region)
        post(&single);
    else if (team->capacity == 1)
        run_alone(&single);
    else
        run_in_new_region(&single);
}
