/* Keeps two commands from writing the same output. The lock is a file of its own, since NFS locks
 * only what is open for writing, and a file that is replaced would leave its lock behind. */
#ifndef CLI_LOCK_H
#define CLI_LOCK_H

#include "base/base.h"

/* Starts as zeros. */
struct lock {
    char *path; /* NULL unless it is held */
    int file;
};

/* For `name` in the folder, which must exist. `output` is what a refusal calls it. */
bool lock_take(struct lock *lock, const char *folder, const char *name, const char *output);
void lock_release(struct lock *lock);

#endif
