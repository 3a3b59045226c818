/* A file that appears whole or not at all: written under a temporary name, synced and renamed. */
#ifndef CLI_DRAFT_H
#define CLI_DRAFT_H

#include "base/base.h"

#define DRAFT_SUFFIX ".partial"

struct draft {
    const char *folder;
    char *path, *temporary;
    FILE *stream; /* NULL unless opened */
};

/* Only chooses the names. */
struct draft draft_begin(const char *folder, const char *name);
bool draft_open(struct draft *draft);

/* Publishes the file if it was `written`, and removes it otherwise. A failure is put down to errno.
 */
bool draft_end(struct draft *draft, bool written);

/* With its parents, as far as they are missing. */
bool make_folders(const char *path);

#endif
