#include "machine/quota.h"

#include <fcntl.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { TEXT_SIZE = 4096 };

/* The start of a file, which is empty if there is none. */
static void read_text(char text[TEXT_SIZE], const char *folder, const char *name) {
    char path[2 * TEXT_SIZE];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t length = file < 0 ? 0 : read(file, text, TEXT_SIZE - 1);
    if (file >= 0)
        close(file);
    text[length > 0 ? length : 0] = '\0';
}

/* The number after `key`, over the next one if a file has two. NaN for a missing one, and for "max"
 * and -1, which mean no limit. fmin and fmax pass over it. */
static double read_number(const char *folder, const char *name, const char *key) {
    char text[TEXT_SIZE], *rest;
    read_text(text, folder, name);
    const char *start = strstr(text, key);
    if (!start)
        return NAN;
    start += strlen(key);
    const long long number = strtoll(start, &rest, 10), period = strtoll(rest, NULL, 10);
    return rest == start || number < 0 ? NAN : (double)number / (double)(period > 0 ? period : 1);
}

static bool lists(const char *list, const char *name) {
    for (size_t length; (length = strcspn(list, ",:\n")) > 0;
         list += length + (list[length] == ','))
        if (length == strlen(name) && strncmp(list, name, length) == 0)
            return true;
    return false;
}

typedef double limit_reader(const char *folder, int version);

/* The tightest limit from the process's control groups up to their roots. Each line of the file is
 * "number:controllers:path", with no controllers for version 2. */
static double tightest(const char *controller, limit_reader *limit_in) {
    char text[TEXT_SIZE], folder[TEXT_SIZE + 64], *rest = text;
    read_text(text, "/proc/self", "cgroup");
    double limit = INFINITY;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        const char *controllers = strchr(line, ':');
        const char *path = controllers ? strchr(++controllers, ':') : NULL;
        const int version = path == controllers ? 2 : 1;
        if (!path || (version == 1 && !lists(controllers, controller)))
            continue;
        for (int length = (int)strlen(++path); length >= 0; --length)
            if (path[length] == '/' || path[length] == '\0') {
                snprintf(folder, sizeof folder, "/sys/fs/cgroup%s%s%.*s", version == 1 ? "/" : "",
                         version == 1 ? controller : "", length, path);
                limit = fmin(limit, limit_in(folder, version));
            }
    }
    return limit;
}

static double cpus_in(const char *folder, int version) {
    return version == 2 ? read_number(folder, "cpu.max", "")
                        : read_number(folder, "cpu.cfs_quota_us", "") /
                              read_number(folder, "cpu.cfs_period_us", "");
}

/* Cached files count as in use, but are given up on demand. */
static double free_bytes_in(const char *folder, int version) {
    const bool old = version == 1;
    const double limit = read_number(folder, old ? "memory.limit_in_bytes" : "memory.max", "");
    if (isnan(limit))
        return limit;
    const double used = read_number(folder, old ? "memory.usage_in_bytes" : "memory.current", "");
    const double cached =
        read_number(folder, "memory.stat", old ? "\ntotal_inactive_file " : "\ninactive_file ") +
        read_number(folder, "memory.stat", old ? "\ntotal_active_file " : "\nactive_file ");
    const double left = limit - fmax(used - fmax(cached, 0), 0);
    return left < 0 ? 0 : left;
}

double ccdx_quota_cpus(void) {
    return tightest("cpu", cpus_in);
}

double ccdx_quota_memory_bytes(void) {
    return fmin(tightest("memory", free_bytes_in),
                1024 * read_number("/proc", "meminfo", "MemAvailable:"));
}

double ccdx_quota_address_bytes(void) {
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)space.rlim_cur - 1024 * fmax(read_number("/proc/self", "status", "VmSize:"), 0);
}
