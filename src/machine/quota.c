#include "machine/quota.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { TEXT_SIZE = 2048 };

/* What follows `key` in the start of a file, or NULL. */
static const char *find(char text[TEXT_SIZE], const char *path, const char *key) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return NULL;
    const ssize_t length = read(file, text, TEXT_SIZE - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    const char *found = strstr(text, key);
    return found ? found + strlen(key) : NULL;
}

/* A file's first number, over its second if it has one. "max" and -1 mean no limit. */
static double read_limit(const char *path, const char *key) {
    char text[TEXT_SIZE], *rest;
    const char *start = find(text, path, key);
    if (!start)
        return INFINITY;
    const long long limit = strtoll(start, &rest, 10), period = strtoll(rest, NULL, 10);
    return limit <= 0 ? INFINITY : (double)limit / (double)(period > 0 ? period : 1);
}

/* The tightest limit from the process's version 2 control group up to the root. */
static double cgroup_limit(const char *name) {
    char text[TEXT_SIZE], path[2 * TEXT_SIZE];
    const char *group = find(text, "/proc/self/cgroup", "0::");
    double limit = INFINITY;
    for (int length = group ? (int)strcspn(group, "\n") : -1; length >= 0; --length)
        if (group[length] == '/' || group[length] == '\n') {
            snprintf(path, sizeof path, "/sys/fs/cgroup%.*s/%s", length, group, name);
            limit = fmin(limit, read_limit(path, ""));
        }
    return limit;
}

double ccdx_quota_cpus(void) {
    const double quota = read_limit("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "");
    const double period = read_limit("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "");
    return fmin(cgroup_limit("cpu.max"), isfinite(period) ? quota / period : INFINITY);
}

double ccdx_quota_memory_bytes(void) {
    double bytes = 1024 * read_limit("/proc/meminfo", "MemAvailable:");
    bytes = fmin(bytes, cgroup_limit("memory.max"));
    bytes = fmin(bytes, read_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""));
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)space.rlim_cur);
    return bytes;
}
