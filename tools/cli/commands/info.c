#include "base/json.h"
#include "case/lists.h"
#include "commands/commands.h"
#include "commands/trial.h"
#include "ranks/ranks.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

struct rank_info {
    char host[64], cpus[128];
    int threads;
};

struct findings {
    struct rank_info *ranks;
    double remote_share, most_ranks; /* NaN without a grid */
};

static struct rank_info describe_rank(const ccdx_context *context) {
    struct rank_info own = {.threads = ccdx_context_get_info(context)->threads};
    gethostname(own.host, sizeof own.host - 1);
    const char *last = "";
    for (int thread = 0; thread < own.threads; ++thread) {
        const char *cpus = ccdx_context_get_placement(context, thread)->cpus;
        if (!equal(cpus, last))
            snprintf(own.cpus + strlen(own.cpus), sizeof own.cpus - strlen(own.cpus), "%s%s",
                     *last ? "," : "", cpus);
        last = cpus;
    }
    return own;
}

static void write_info(const ccdx_context *context, const struct findings *found) {
    const ccdx_context_info *info = ccdx_context_get_info(context);
    struct json json = {0};
    json_open(&json, NULL, '{');
    json_text(&json, "version", ccdx_version());
    json_text(&json, "cpu", info->cpu);
    json_text(&json, "isa", ccdx_isa_name(info->isa));
    json_open(&json, "isas", '[');
    for (ccdx_isa isa = CCDX_ISA_PORTABLE; ccdx_isa_name(isa); ++isa)
        if (ccdx_isa_supported(isa))
            json_text(&json, NULL, ccdx_isa_name(isa));
    json_close(&json, ']');
    json_open(&json, "cache_bytes", '[');
    for (int level = 0; level < 3; ++level)
        json_number(&json, NULL, (double)info->cache[level]);
    json_close(&json, ']');
    json_number(&json, "cores", info->cores);
    json_number(&json, "numa_nodes", info->numa_nodes);
    json_number(&json, "threads", info->threads);
    json_bool(&json, "pinned", info->pinned);
    json_number(&json, "remote_share", found->remote_share);
    json_number(&json, "most_ranks", found->most_ranks);
    json_open(&json, "placement", '[');
    for (int thread = 0; thread < info->threads; ++thread) {
        const ccdx_placement *place = ccdx_context_get_placement(context, thread);
        json_open(&json, NULL, '{');
        json_number(&json, "numa_node", place->numa_node);
        json_text(&json, "cpus", place->cpus);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_open(&json, "rank_placement", '[');
    for (int rank = 0; rank < rank_count(); ++rank) {
        json_open(&json, NULL, '{');
        json_text(&json, "host", found->ranks[rank].host);
        json_number(&json, "threads", found->ranks[rank].threads);
        json_text(&json, "cpus", found->ranks[rank].cpus);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
}

static void print_info(const ccdx_context *context, const struct findings *found) {
    const ccdx_context_info *info = ccdx_context_get_info(context);
    printf("ccdx %s\ncpu               %s\ninstruction sets ", ccdx_version(), info->cpu);
    for (ccdx_isa isa = CCDX_ISA_PORTABLE; ccdx_isa_name(isa); ++isa)
        if (ccdx_isa_supported(isa))
            printf(" %s%s", ccdx_isa_name(isa), isa == info->isa ? " (in use)" : "");
    printf("\ncaches            L1 %zu KiB, L2 %zu KiB, L3 %zu KiB\n", info->cache[0] >> 10,
           info->cache[1] >> 10, info->cache[2] >> 10);
    printf("cores             %d\nNUMA nodes        %d\nthreads           %d, %s\n", info->cores,
           info->numa_nodes, info->threads,
           info->pinned ? "each pinned to a node" : "placed by OMP_PROC_BIND and OMP_PLACES");
    for (int thread = 0; thread < info->threads && info->pinned; ++thread) {
        const ccdx_placement *place = ccdx_context_get_placement(context, thread);
        printf("  thread %-8d node %d, CPUs %s\n", thread, place->numa_node, place->cpus);
    }
    if (rank_count() > 1)
        printf("ranks             %d, of which the above is the first\n", rank_count());
    for (int rank = 0; rank < rank_count() && rank_count() > 1; ++rank) {
        const struct rank_info *each = &found->ranks[rank];
        printf("  rank %-10d %s, %d thread%s, CPUs %s\n", rank, each->host, each->threads,
               each->threads == 1 ? "" : "s", each->cpus);
    }
    if (!isnan(found->remote_share))
        printf("between nodes     %.3g%% of a step's memory traffic\nmost ranks        %.0f\n",
               100 * found->remote_share, found->most_ranks);
}

static bool options_of_periodic_box(ccdx_solver_options *options, const char *points) {
    int count = 0;
    ptrdiff_t counts[3];
    if (!read_counts(&(struct entry){"grid", "points", (char *)points, .origin = "--points",
                                     .listener = case_listener()},
                     &(struct scope){0}, counts, &count))
        return false;
    options->dimensions = count == 2 ? 2 : 3;
    options->nu = 1;
    for (int axis = 0; axis < options->dimensions; ++axis) {
        options->points[axis] = counts[count == 1 ? 0 : axis];
        options->upper[axis] = 1;
        options->sides[axis][0] = options->sides[axis][1] = CCDX_SIDE_PERIODIC;
    }
    return true;
}

static bool examine_grid(ccdx_context *context, const struct arguments *arguments,
                         struct findings *found) {
    struct trial trial = {0};
    ccdx_solver_options options = ccdx_solver_defaults();
    bool ok = arguments->operand
                  ? trial_load(&trial, arguments)
                  : options_of_periodic_box(&options, arguments->values[FLAG_POINTS]);
    if (ok && arguments->operand)
        options = problem_options(&trial.problem);
    ccdx_error error;
    ccdx_solver_part part = {0};
    ok = ok &&
         succeeded(ccdx_solver_remote_share(&found->remote_share, context, &options, &error),
                   &error) &&
         succeeded(ccdx_solver_find_part(&part, 0, 1, &options, &error), &error);
    found->most_ranks = (double)part.most_ranks;
    trial_free(&trial);
    return ok;
}

static bool info(const struct arguments *arguments) {
    struct execution execution = {.split = rank_count() > 1};
    ccdx_context *context;
    if (!read_execution(arguments, &execution) || !create_context(&context, &execution))
        return false;
    const struct rank_info own = describe_rank(context);
    struct findings found = {ranks_gather(&own, sizeof own), NAN, NAN};
    const bool ok = own_rank() > 0 || (!arguments->operand && !arguments->values[FLAG_POINTS]) ||
                    examine_grid(context, arguments, &found);
    if (ok && own_rank() == 0)
        (arguments->values[FLAG_JSON] ? write_info : print_info)(context, &found);
    free(found.ranks);
    ccdx_context_destroy(context);
    return ok;
}

const struct command info_command = {
    "info",
    "[CASE]",
    "Show instruction sets, caches, NUMA nodes, and where each thread will run",
    "With a CASE, also the share of a step's memory traffic that crosses between NUMA nodes,\n"
    "and the most MPI ranks that its grid can use.\n"
    "--points alone stands for a periodic box, which is a cube if it has one count.\n",
    ONLY(FLAG_POINTS) | MACHINE_FLAGS | ONLY(FLAG_JSON),
    info,
    true};
