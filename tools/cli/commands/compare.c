#include "commands/commands.h"
#include "commands/summary.h"
#include "commands/trial.h"

#include <ccdx/dense.h>
#include <math.h>
#include <stdlib.h>

enum { DENSE, BANDED };

static const char *blas_kernel(void) {
#ifdef HAVE_DENSE
    return ccdx_dense_blas_kernel();
#else
    return "none";
#endif
}

/* OpenBLAS falls back to old kernels on a CPU that it does not know, and obeys OPENBLAS_CORETYPE.
 */
static void warn_if_blas_is_narrow(void) {
    const bool avx512 = ccdx_isa_supported(CCDX_ISA_AVX512);
    const char *full_width = avx512 ? "SkylakeX Cooperlake SapphireRapids" : "Haswell Zen";
    if (ccdx_isa_supported(CCDX_ISA_AVX2) && !strcasestr(full_width, blas_kernel()))
        warn(
            "OpenBLAS runs its %s kernel, which is narrower than this CPU and unfair to dense; set "
            "OPENBLAS_CORETYPE=%s",
            blas_kernel(), avx512 ? "SkylakeX" : "Haswell");
}

static void report(const struct trial trials[2], bool as_json) {
    const struct simulation *dense = &trials[DENSE].simulation,
                            *banded = &trials[BANDED].simulation;
    const struct problem *problem = banded->problem;
    const double speedup = ns_per_point_step(dense) / ns_per_point_step(banded);
    double difference = 0;
    for (int c = 0; c < problem->model.field_count; ++c)
        difference = fmax(difference, largest_difference(dense, banded, 1, c));
    if (as_json) {
        struct json json = {0};
        json_open(&json, NULL, '{');
        for (int k = 0; k < 2; ++k) {
            json_open(&json, backend_name(&trials[k].simulation.execution), '{');
            write_summary(&json, &trials[k].simulation, &trials[k].measures);
            json_close(&json, '}');
        }
        json_text(&json, "blas_kernel", blas_kernel());
        json_number(&json, "speedup", speedup);
        json_number(&json, "difference_max", difference);
        json_warnings(&json);
        json_close(&json, '}');
        return;
    }
    printf("%s, %s points, %lld steps to t = %.10g\n%-8s %-10s %7s %10s %18s %11s\n",
           problem->model.entries.name, grid_name(problem).text, (long long)banded->state->step,
           banded->state->t, "backend", "kernel", "threads", "time (s)", "ns per point-step",
           "memory (MiB)");
    for (int k = 0; k < 2; ++k) {
        const struct simulation *one = &trials[k].simulation;
        printf("%-8s %-10s %7d %10.4g %18.2f %12.2f\n", backend_name(&one->execution),
               k == DENSE ? blas_kernel() : isa_of(one), one->state->threads, one->seconds,
               ns_per_point_step(one), (double)one->state->bytes / (1 << 20));
    }
    printf("speed-up            %.2fx\nlargest difference  %.3e\n", speedup, difference);
}

static bool compare(const struct arguments *arguments) {
    struct trial *trials = allocate(2, sizeof *trials);
    bool ok = true;
    for (int k = 0; ok && k < 2; ++k) {
        struct execution execution = {.dense = k == DENSE, .quiet = k == BANDED};
        ok = read_execution(arguments, &execution) && trial_load(&trials[k], arguments) &&
             (trials[k].problem.t_end > trials[k].problem.t_start ||
              REFUSE("compare needs an end time after the start")) &&
             trial_start(&trials[k], &execution);
    }
    if (ok)
        warn_if_blas_is_narrow();
    ok = ok && trial_finish(&trials[DENSE]) && trial_finish(&trials[BANDED]);
    if (ok)
        report(trials, arguments->values[FLAG_JSON]);
    trial_free(&trials[DENSE]);
    trial_free(&trials[BANDED]);
    free(trials);
    return ok;
}

const struct command compare_command = {"compare",
                                        "CASE",
                                        "Run the dense and the banded backend on one case",
                                        "Prints time, memory, speed-up and the largest difference. "
                                        "The time is that of stepping, so it\n"
                                        "leaves out building the dense matrices.\n",
                                        CASE_FLAGS | ONLY(FLAG_TOLERANCE) | MACHINE_FLAGS |
                                            ONLY(FLAG_JSON),
                                        compare,
                                        false};
