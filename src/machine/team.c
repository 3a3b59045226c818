#include "machine/team.h"

#include "machine/float_mode.h"
#include "machine/memory.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>

/* A child of fork hangs in its first parallel region if the parent, or any library in it, had
 * used one. */
static bool forked;

static void note_fork(void) {
    forked = true;
}

__attribute__((constructor)) static void watch_for_forks(void) {
    pthread_atfork(NULL, NULL, note_fork);
}

ccdx_status ccdx_team_create(struct ccdx_team *team, ccdx_context *context, ccdx_error *error) {
    *team = (struct ccdx_team){.workers = 1};
    return ccdx_context_share(&team->context, context, error);
}

void ccdx_team_destroy(struct ccdx_team *team) {
    free(team->scratch);
    ccdx_context_destroy(team->context);
}

void ccdx_team_size(struct ccdx_team *team, double worthwhile) {
    const int most = team->context->info.threads;
    team->workers = team->context->exact_threads ? most : (int)fmax(1, fmin(worthwhile, most));
}

void ccdx_team_reserve(struct ccdx_team *team, size_t scratch_bytes) {
    /* Whole pages, so that workers on different nodes share none. */
    const ptrdiff_t bytes = ccdx_round_up((ptrdiff_t)scratch_bytes, CCDX_PAGE);
    team->scratch_bytes = (size_t)ccdx_max(bytes, (ptrdiff_t)team->scratch_bytes);
}

ccdx_status ccdx_team_allocate(struct ccdx_team *team, ccdx_error *error) {
    team->scratch = ccdx_allocate(team->scratch_bytes * (size_t)team->workers, error);
    return team->scratch ? CCDX_OK : CCDX_ERROR_MEMORY;
}

static void run_share(const struct ccdx_team *team, ccdx_task *task, void *argument, int thread,
                      int threads) {
    const ccdx_float_mode host = ccdx_float_mode_enter();
    const struct ccdx_span mine =
        ccdx_share((struct ccdx_worker){.index = thread, .count = threads}, team->workers);
    for (ptrdiff_t w = mine.begin; w < mine.end; ++w)
        task(argument, (struct ccdx_worker){(int)w, team->workers,
                                            team->scratch + (size_t)w * team->scratch_bytes});
    ccdx_float_mode_set(host);
}

/* hwloc's own binding calls allocate, so its masks go straight to the system. */
static void run_pinned(const struct ccdx_team *team, ccdx_task *task, void *argument, int thread,
                       int threads) {
    const cpu_set_t *node = &ccdx_topology_node_of(&team->context->topology, thread, threads)->mask;
    cpu_set_t host;
    const bool moved = sched_getaffinity(0, sizeof host, &host) == 0 && !CPU_EQUAL(&host, node) &&
                       sched_setaffinity(0, sizeof *node, node) == 0;
    run_share(team, task, argument, thread, threads);
    if (moved)
        sched_setaffinity(0, sizeof host, &host);
}

void ccdx_team_run(const struct ccdx_team *team, ccdx_task *task, void *argument) {
    if (team->workers == 1 || forked) {
        run_share(team, task, argument, 0, 1);
        return;
    }
    const ccdx_context *context = team->context;
    const bool pin = context->info.pinned && context->topology.real && !omp_in_parallel();
#pragma omp parallel num_threads(team->workers)
    (pin ? run_pinned : run_share)(team, task, argument, omp_get_thread_num(),
                                   omp_get_num_threads());
}
