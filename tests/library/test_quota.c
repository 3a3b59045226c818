/* Limits in control groups. The linker sends the library's reading of files through this test. */
#include "support.h"

#include <sys/mman.h>
#include <unistd.h>

static const char *const (*files)[2];

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
int __wrap_open(const char *path, int flags), __wrap_open64(const char *path, int flags);

int __wrap_open(const char *path, int flags) {
    (void)flags;
    for (int k = 0; files && files[k][0]; ++k)
        if (strcmp(files[k][0], path) == 0) {
            const int file = memfd_create("text", 0);
            return pwrite(file, files[k][1], strlen(files[k][1]), 0) < 0 ? -1 : file;
        }
    return -1;
}

int __wrap_open64(const char *path, int flags) {
    return __wrap_open(path, flags);
}
// NOLINTEND(bugprone-reserved-identifier)

/* 1 GiB, of which 0.875 is in use, and 0.125 of that by cached files. */
static const char *const slurm[][2] = {
    {"/proc/self/cgroup", "7:cpuset:/slurm\n5:cpu,cpuacct:/slurm/job_7/step_0\n"
                          "4:memory:/slurm/job_7/step_0\n1:name=systemd:/\n"},
    {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
    {"/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "1073741824\n"},
    {"/sys/fs/cgroup/memory/slurm/job_7/memory.usage_in_bytes", "939524096\n"},
    {"/sys/fs/cgroup/memory/slurm/job_7/memory.stat",
     "cache 1\ninactive_file 0\ntotal_inactive_file 100000000\ntotal_active_file 34217728\n"},
    {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
    {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"},
    {"/sys/fs/cgroup/cpu/slurm/job_7/cpu.cfs_quota_us", "75000\n"},
    {"/sys/fs/cgroup/cpu/slurm/job_7/cpu.cfs_period_us", "100000\n"},
    {NULL, NULL}};

static const char *const unified[][2] = {
    {"/proc/self/cgroup", "0::/job/step\n"},
    {"/sys/fs/cgroup/job/step/memory.max", "max\n"},
    {"/sys/fs/cgroup/job/memory.max", "1073741824\n"},
    {"/sys/fs/cgroup/job/memory.current", "939524096\n"},
    {"/sys/fs/cgroup/job/memory.stat", "anon 1\ninactive_file 134217728\nactive_file 0\n"},
    {"/sys/fs/cgroup/job/step/cpu.max", "max 100000\n"},
    {"/sys/fs/cgroup/job/cpu.max", "75000 100000\n"},
    {NULL, NULL}};

static void nested_limits_count_less_what_is_in_use(void **state) {
    (void)state;
    for (int version = 1; version <= 2; ++version) {
        files = version == 1 ? slurm : unified;
        ccdx_context *context = make_context(CCDX_ISA_AUTO, 0);
        assert_int_equal(ccdx_context_get_info(context)->threads, 1);
        ccdx_burgers_options options = ccdx_burgers_defaults();
        options.dimensions = 3;
        for (int axis = 0; axis < 3; ++axis) {
            options.points[axis] = 160;
            options.upper[axis] = 1;
        }
        ccdx_burgers *solver;
        REFUSED(ccdx_burgers_create(&solver, context, &options, &error), CCDX_ERROR_MEMORY,
                "and 0.25 GiB is available");
        ccdx_context_destroy(context);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(nested_limits_count_less_what_is_in_use)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
