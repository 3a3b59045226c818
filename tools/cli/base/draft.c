#include "base/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct draft draft_begin(const char *folder, const char *name) {
    const struct draft draft = {folder, text_of("%s/%s", folder, name),
                                text_of("%s/.%s" DRAFT_SUFFIX, folder, name), NULL};
    errno = 0;
    return draft;
}

bool draft_open(struct draft *draft) {
    draft->stream = fopen(draft->temporary, "wb");
    return draft->stream != NULL;
}

/* Some file systems cannot sync a folder. */
static bool sync_path(const char *path) {
    const int file = open(path, O_RDONLY);
    const bool synced = file >= 0 && (fsync(file) == 0 || errno == EINVAL);
    if (file >= 0)
        close(file);
    return synced;
}

bool draft_end(struct draft *draft, bool written) {
    if (draft->stream) {
        written &= !ferror(draft->stream);
        written &= fclose(draft->stream) == 0;
    }
    written = written && sync_path(draft->temporary) &&
              rename(draft->temporary, draft->path) == 0 && sync_path(draft->folder);
    if (!written) {
        record_failure(STATUS_FAILED, "cannot write %s: %s", draft->path,
                       strerror(errno ? errno : EIO));
        unlink(draft->temporary);
    }
    free(draft->path);
    free(draft->temporary);
    return written;
}

bool make_folders(const char *path) {
    char *partial = text_of("%s/", path);
    bool made = true;
    for (char *slash = partial; made && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        made = mkdir(partial, 0777) == 0 || errno == EEXIST ||
               REFUSE("cannot make the folder %s: %s", partial, strerror(errno));
        *slash = '/';
    }
    free(partial);
    return made;
}
