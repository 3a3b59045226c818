#include "common.h"

#include <iostream>

static void describe_machine() {
    const ccdx_context *context = Machine{0}.context();
    const ccdx_context_info *info = ccdx_context_get_info(context);
    std::string placement;
    for (int thread = 0; thread < info->threads; ++thread) {
        const ccdx_placement *place = ccdx_context_get_placement(context, thread);
        placement += (thread ? "; " : "") + std::to_string(thread) + " on node " +
                     std::to_string(place->numa_node) + " (CPUs " + place->cpus + ")";
    }
    benchmark::AddCustomContext("ccdx", ccdx_version());
    benchmark::AddCustomContext("cpu", info->cpu);
    benchmark::AddCustomContext("compiler", COMPILER);
    benchmark::AddCustomContext("isa", ccdx_isa_name(info->isa));
    ccdx_isa widest = CCDX_ISA_AVX512;
    while (!ccdx_isa_supported(widest))
        widest = static_cast<ccdx_isa>(widest - 1);
    benchmark::AddCustomContext("widest_isa", ccdx_isa_name(widest));
    benchmark::AddCustomContext("threads", std::to_string(info->threads));
    benchmark::AddCustomContext("placement", info->pinned ? placement : "left to OpenMP");
    benchmark::AddCustomContext("blas_kernel", ccdx_dense_blas_kernel());
}

int main(int argc, char **argv) try {
    benchmark::Initialize(&argc, argv);
    const bool full = argc == 2 && std::string(argv[1]) == "--full";
    if (!full && benchmark::ReportUnrecognizedArguments(argc, argv))
        return 2;
    describe_machine();
    add_limits();
    add_baselines(full);
    add_derivatives(full);
    add_steps(full);
    add_answers(full);
    return benchmark::RunSpecifiedBenchmarks() > 0 ? 0 : 2;
} catch (const std::exception &failure) {
    std::cerr << "ccdx-bench: " << failure.what() << '\n';
    return 1;
}
