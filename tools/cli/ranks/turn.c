#include "ranks/turn.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

static FILE *open_in_proc(pid_t process, const char *name) {
    char *path = text_of("/proc/%d/%s", process, name);
    FILE *file = fopen(path, "r");
    free(path);
    return file;
}

static bool has_record(pid_t process, const char *name, char separator, const char *pattern) {
    FILE *file = open_in_proc(process, name);
    char *record = NULL;
    size_t room = 0;
    bool found = false;
    while (file && !found && getdelim(&record, &room, separator, file) > 0)
        found = fnmatch(pattern, record, FNM_EXTMATCH) == 0;
    free(record);
    if (file)
        fclose(file);
    return found;
}

struct process {
    pid_t number, parent;
    long long start; /* which tells it from an earlier one of its number */
};

static struct process describe(pid_t number) {
    enum { PARENT = 1, START = 19 }; /* among the fields after the name */
    struct process process = {.number = number};
    char line[1024] = "";
    FILE *file = open_in_proc(number, "stat");
    char *rest = file && fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
    for (int field = 0; rest && (rest = strchr(rest + 1, ' ')); ++field) {
        process.parent = field == PARENT ? (pid_t)strtol(rest, NULL, 10) : process.parent;
        process.start = field == START ? strtoll(rest, NULL, 10) : process.start;
    }
    if (file)
        fclose(file);
    return process;
}

/* By its program, since a script has the name of its file. */
static bool is_launcher(pid_t process) {
    const char launchers[] = "@(mpirun|mpiexec|orterun|orted|prterun|prted|prte|pmi_proxy|"
                             "hydra_pmi_proxy|hydra_bstrap_proxy)?([. ]*)";
    char *link = text_of("/proc/%d/exe", process), path[PATH_MAX] = "";
    const char *slash = readlink(link, path, sizeof path - 1) > 0 ? strrchr(path, '/') : NULL;
    free(link);
    return slash && fnmatch(launchers, slash + 1, FNM_EXTMATCH) == 0;
}

/* A preloaded library brings MPI's into every process, even a shell. There, only the memory that
 * MPI shares once it has started shows a program that uses it. */
static bool has_mpi(pid_t process) {
    const bool preloads = has_record(process, "environ", '\0', "LD_PRELOAD=?*") ||
                          access("/etc/ld.so.preload", F_OK) == 0;
    return has_record(process, "maps", '\n', "*/libmpi?(ch*([!/])|_*([!/])).so*([!/])") &&
           (!preloads || has_record(process, "maps", '\n', "* rw-s *"));
}

/* The process that the launcher started: the oldest ancestor that has our rank. */
static struct process find_rank(struct launch launch, bool *caller_has_mpi) {
    char *setting = text_of("%s=%ld", launch.variable, launch.rank);
    struct process process = describe(getpid());
    while (has_record(process.parent, "environ", '\0', setting) && !is_launcher(process.parent)) {
        process = describe(process.parent);
        *caller_has_mpi |= has_mpi(process.number);
    }
    free(setting);
    return process;
}

/* Python's subprocess closes it, and so does the launcher once it has been used. */
static bool has_lost_connection(struct launch launch) {
    struct pollfd line = {(int)number_in("PMI_FD", -1), POLLRDHUP, 0};
    struct stat status;
    return equal(launch.variable, "PMI_RANK") && line.fd >= 0 &&
           (fstat(line.fd, &status) != 0 || !S_ISSOCK(status.st_mode) || poll(&line, 1, 0) > 0);
}

/* An empty file says so. Open MPI removes its folder with the job. */
static bool was_taken(struct process rank, bool take) {
    const char *folder = getenv("PMIX_SERVER_TMPDIR");
    if (!folder || access(folder, W_OK) != 0)
        folder = getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp";
    char *path = text_of("%s/ccdx-mpi-%d-%lld", folder, rank.number, rank.start);
    const bool taken = access(path, F_OK) == 0;
    const int file =
        take && rank.number != getpid() ? open(path, O_WRONLY | O_CREAT | O_EXCL, 0600) : -1;
    if (file >= 0)
        close(file);
    free(path);
    return taken;
}

bool has_turn_at_mpi(struct launch launch, bool take) {
    bool caller_has_mpi = false;
    const struct process rank = find_rank(launch, &caller_has_mpi);
    const char *obstacle = caller_has_mpi          ? "the program that runs ccdx has MPI itself"
                           : was_taken(rank, take) ? "a rank can start MPI only once"
                           : has_lost_connection(launch)
                               ? "its connection to the launcher has been closed"
                               : NULL;
    if (obstacle)
        tell("note: rank %ld does this command alone, since %s; set CCDX_MPI=0 if that is meant",
             launch.rank, obstacle);
    return !obstacle;
}
