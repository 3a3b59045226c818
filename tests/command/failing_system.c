/* Preloaded, it makes calls fail as the file systems of clusters do, or the clock run fast. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

static int number_in(const char *variable) {
    const char *text = getenv(variable);
    return text ? (int)strtol(text, NULL, 10) : 0;
}

/* EBADF stands for NFS, which refuses only an exclusive lock on what is not open for writing. */
int flock(int fd, int operation) {
    int (*real)(int, int);
    *(void **)&real = dlsym(RTLD_NEXT, "flock");
    if ((operation & LOCK_SH) && getenv("SHARED_LOCKS_ABORT"))
        abort();
    const int error = number_in("FLOCK_FAILS_WITH");
    const bool nfs_refuses = (operation & LOCK_EX) && (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY;
    if (error == 0 || (error == EBADF && !nfs_refuses))
        return real(fd, operation);
    errno = error;
    return -1;
}

ssize_t pread(int fd, void *buf, size_t nbytes, off_t offset) {
    ssize_t (*real)(int, void *, size_t, off_t);
    *(void **)&real = dlsym(RTLD_NEXT, "pread");
    const int first_bad_byte = number_in("READS_FAIL_FROM");
    if (first_bad_byte == 0 || offset < first_bad_byte)
        return real(fd, buf, nbytes, offset);
    errno = EIO;
    return -1;
}

int clock_gettime(clockid_t clock_id, struct timespec *tp) {
    int (*real)(clockid_t, struct timespec *);
    *(void **)&real = dlsym(RTLD_NEXT, "clock_gettime");
    const long long billion = 1000000000, factor = number_in("CLOCK_IS_FASTER_BY");
    const int status = real(clock_id, tp);
    if (factor > 0)
        *tp = (struct timespec){tp->tv_sec * factor + tp->tv_nsec * factor / billion,
                                tp->tv_nsec * factor % billion};
    return status;
}
