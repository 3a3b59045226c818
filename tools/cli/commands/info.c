#include "base/json.h"
#include "case/lists.h"
#include "commands/commands.h"
#include "commands/trial.h"

#include <math.h>

static void write_info(const ccdx_context *context, double remote_share) {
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
    json_number(&json, "remote_share", remote_share);
    json_open(&json, "placement", '[');
    for (int thread = 0; thread < info->threads; ++thread) {
        const ccdx_placement *place = ccdx_context_get_placement(context, thread);
        json_open(&json, NULL, '{');
        json_number(&json, "numa_node", place->numa_node);
        json_text(&json, "cpus", place->cpus);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
}

static void print_info(const ccdx_context *context, double remote_share) {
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
    if (!isnan(remote_share))
        printf("between nodes     %.3g%% of a step's memory traffic\n", 100 * remote_share);
}

static bool options_of_periodic_box(ccdx_burgers_options *options, const char *points) {
    int count = 0;
    ptrdiff_t counts[3];
    if (!read_counts(&(struct entry){"grid", "points", (char *)points, .origin = "--points"},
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

static bool find_remote_share(ccdx_context *context, const struct arguments *arguments,
                              double *share) {
    struct trial trial = {0};
    ccdx_burgers_options options = ccdx_burgers_defaults();
    bool ok = arguments->operand
                  ? trial_load(&trial, arguments)
                  : options_of_periodic_box(&options, arguments->values[FLAG_POINTS]);
    if (ok && arguments->operand)
        options = problem_options(&trial.problem);
    ccdx_error error;
    ok = ok && succeeded(ccdx_burgers_remote_share(share, context, &options, &error), &error);
    trial_free(&trial);
    return ok;
}

static bool info(const struct arguments *arguments) {
    struct execution execution = {0};
    ccdx_context *context;
    if (!read_execution(arguments, &execution) || !create_context(&context, &execution))
        return false;
    double share = NAN;
    const bool ok = (!arguments->operand && !arguments->values[FLAG_POINTS]) ||
                    find_remote_share(context, arguments, &share);
    if (ok)
        (arguments->values[FLAG_JSON] ? write_info : print_info)(context, share);
    ccdx_context_destroy(context);
    return ok;
}

const struct command info_command = {
    "info",
    "[CASE]",
    "Show instruction sets, caches, NUMA nodes, and where each thread will run",
    "With a CASE, also the share of a step's memory traffic that crosses between NUMA nodes.\n"
    "--points alone stands for a periodic box, which is a cube if it has one count.\n",
    ONLY(FLAG_POINTS) | MACHINE_FLAGS | ONLY(FLAG_JSON),
    info};
