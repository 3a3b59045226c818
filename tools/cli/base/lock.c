#include "base/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

struct owner {
    char host[256];
    pid_t process;
};

static struct owner this_owner(void) {
    struct owner owner = {.process = getpid()};
    gethostname(owner.host, sizeof owner.host - 1);
    return owner;
}

/* Of a command on another machine, nothing can be known. */
static bool has_living_owner(int file) {
    const double seconds_to_sign = 3;
    struct owner owner;
    struct stat status;
    if (pread(file, &owner, sizeof owner, 0) != sizeof owner)
        return fstat(file, &status) == 0 && difftime(time(NULL), status.st_mtime) < seconds_to_sign;
    return memcmp(owner.host, this_owner().host, sizeof owner.host) == 0 &&
           owner.process != getpid() && (kill(owner.process, 0) == 0 || errno == EPERM);
}

/* Its last owner may have removed it since it was opened. */
static bool is_still_at(int file, const char *path) {
    struct stat opened, named;
    return fstat(file, &opened) == 0 && stat(path, &named) == 0 && opened.st_ino == named.st_ino;
}

static bool acquire(int file, bool created, const char *path, const char *output) {
    if (flock(file, LOCK_EX | LOCK_NB) == 0)
        return is_still_at(file, path);
    const int cause = errno;
    if (cause == EWOULDBLOCK || (!created && has_living_owner(file)))
        return false;
    tell("note: the file system of %s has no locks (%s), so let no other machine write there "
         "meanwhile",
         output, strerror(cause));
    return true;
}

bool lock_take(struct lock *lock, const char *folder, const char *name, const char *output) {
    char *path = text_of("%s/.%s.lock", folder, name);
    int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    const bool created = file >= 0, existed = !created && errno == EEXIST;
    if (existed)
        file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file >= 0 && acquire(file, created, path, output)) {
        const struct owner owner = this_owner();
        *lock = (struct lock){path, file};
        return pwrite(file, &owner, sizeof owner, 0) == sizeof owner ||
               FAIL("cannot write %s: %s", output, strerror(errno ? errno : ENOSPC));
    }
    /* Where no file can be made, none can be replaced, and the write that fails will say why. */
    const bool unguarded = file < 0 && !existed;
    if (file >= 0)
        close(file);
    else if (existed)
        record_failure(STATUS_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
    free(path);
    return unguarded || REFUSE("%s is in use: another run is writing to it", output);
}

void lock_release(struct lock *lock) {
    if (!lock->path)
        return;
    unlink(lock->path);
    close(lock->file);
    free(lock->path);
    lock->path = NULL;
}
