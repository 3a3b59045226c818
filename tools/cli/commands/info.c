#include "base/json.h"
#include "commands/commands.h"

static void write_info(const ccdx_context *context) {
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

static void print_info(const ccdx_context *context) {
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
}

static bool info(const struct arguments *arguments) {
    struct execution execution = {0};
    ccdx_context *context;
    if (!read_execution(arguments, &execution) || !create_context(&context, &execution))
        return false;
    (arguments->values[FLAG_JSON] ? write_info : print_info)(context);
    ccdx_context_destroy(context);
    return true;
}

const struct command info_command = {
    "info",
    NULL,
    "Show instruction sets, caches, NUMA nodes, and where each thread will run",
    "",
    MACHINE_FLAGS | ONLY(FLAG_JSON),
    info};
