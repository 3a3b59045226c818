#include "output/folder.h"

#include "base/draft.h"
#include "output/history.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <unistd.h>

#define NUMBERED "snapshot-[0-9][0-9][0-9][0-9][0-9][0-9]"
#define RESULT "@(" NUMBERED ".@(h5|png)|" HISTORY_NAME "|" XDMF_NAME "|" SPACE_TIME_NAME ")"

/* Patterns for fnmatch, with its extensions. */
static const char snapshots[] = NUMBERED ".h5";
static const char results[] = RESULT;
static const char drafts[] = "." RESULT DRAFT_SUFFIX;

typedef bool visitor(struct folder *folder, const char *name);

/* In the order of their names. */
static bool visit(struct folder *folder, const char *pattern, visitor *action) {
    struct dirent **files;
    const int count = scandir(folder->path, &files, NULL, alphasort);
    if (count < 0)
        return REFUSE("cannot read the folder %s: %s", folder->path, strerror(errno));
    bool ok = true;
    for (int k = 0; k < count; ++k) {
        if (ok && fnmatch(pattern, files[k]->d_name, FNM_EXTMATCH) == 0)
            ok = action(folder, files[k]->d_name);
        free(files[k]);
    }
    free(files);
    return ok;
}

static bool remove_file(struct folder *folder, const char *name) {
    return unlinkat(folder->descriptor, name, 0) == 0 ||
           FAIL("cannot remove %s/%s: %s", folder->path, name, strerror(errno));
}

static bool refuse_result(struct folder *folder, const char *name) {
    return REFUSE("%s already holds results (%s): go on with 'ccdx resume', or replace them with "
                  "--force",
                  folder->path, name);
}

static int index_in(const char *name) {
    return (int)strtol(strchr(name, '-') + 1, NULL, 10);
}

static void add_frame(struct series *series, struct frame frame) {
    series->frames = resize(series->frames, (size_t)series->count + 1, sizeof *series->frames);
    series->frames[series->count++] = frame;
}

int folder_last_index(const struct folder *folder) {
    return folder->series.count ? folder->series.frames[folder->series.count - 1].index : -1;
}

static bool lock_folder(struct folder *folder, const char *path) {
    *folder = (struct folder){.descriptor = open(path, O_RDONLY | O_DIRECTORY)};
    if (folder->descriptor < 0)
        return REFUSE("cannot open the folder %s: %s", path, strerror(errno));
    folder->path = path;
    return lock_take(&folder->lock, path, "ccdx", path);
}

/* A long series is rewritten less often, or the cost would grow with the square of its length. */
static bool write_companions(struct folder *folder, const struct simulation *simulation,
                             const struct measures *measures) {
    if (!history_append(folder->path, simulation, measures) ||
        !album_add(&folder->album, folder->path, &folder->series, simulation))
        return false;
    if (folder->series.count - folder->frames_in_xdmf <= folder->frames_in_xdmf / 200)
        return true;
    folder->frames_in_xdmf = folder->series.count;
    return xdmf_write(folder->path, simulation->problem, &folder->series);
}

bool folder_create(struct folder *folder, const char *path, bool force) {
    return make_folders(path) && lock_folder(folder, path) &&
           visit(folder, results, force ? remove_file : refuse_result) &&
           visit(folder, SPACE_TIME_ROWS, remove_file) && visit(folder, drafts, remove_file);
}

bool folder_record(struct folder *folder, struct simulation *simulation) {
    const int index = folder_last_index(folder) + 1;
    if (index >= MOST_SNAPSHOTS)
        return FAIL("%s has reached the limit of %d snapshots", folder->path, MOST_SNAPSHOTS);
    if (!snapshot_write(simulation, folder->path, index))
        return false;
    add_frame(&folder->series, (struct frame){index, .t = simulation->state->t});
    struct measures measures;
    return (index > 0 || history_begin(folder->path, simulation)) &&
           measure(simulation, &measures) && write_companions(folder, simulation, &measures);
}

static bool list_snapshot(struct folder *folder, const char *name) {
    struct snapshot snapshot;
    struct frame frame = {.index = index_in(name)};
    if (snapshot_open(&snapshot, folder->path, frame.index) &&
        (snapshot.has_range || snapshot_scan(&snapshot))) {
        frame.t = snapshot.restart.t;
        frame.own_scale = !snapshot.has_range;
        memcpy(frame.min, snapshot.min, sizeof frame.min);
        memcpy(frame.max, snapshot.max, sizeof frame.max);
        add_frame(&folder->series, frame);
    } else if (!has_failed()) {
        warn("%s is damaged, and is passed over", snapshot.path);
    }
    snapshot_close(&snapshot);
    return !has_failed();
}

bool folder_reopen(struct folder *folder, const char *path, struct snapshot *newest) {
    *newest = (struct snapshot){0};
    bool ok = lock_folder(folder, path) && visit(folder, snapshots, list_snapshot);
    for (; ok && folder->series.count > 0; --folder->series.count) {
        if (snapshot_open(newest, path, folder_last_index(folder)) && snapshot_scan(newest))
            break;
        if ((ok = !has_failed()))
            warn("%s is damaged, and is passed over", newest->path);
        snapshot_close(newest);
    }
    folder->frames_in_xdmf = folder->series.count; /* so that a refusal changes nothing */
    return ok &&
           (folder->series.count > 0 || REFUSE("%s holds no whole snapshot to resume from", path));
}

static bool set_aside_if_later(struct folder *folder, const char *name) {
    if (index_in(name) <= folder_last_index(folder))
        return true;
    char *aside = text_of("%s.damaged", name);
    const bool moved = renameat(folder->descriptor, name, folder->descriptor, aside) == 0 ||
                       FAIL("cannot rename %s/%s: %s", folder->path, name, strerror(errno));
    free(aside);
    return moved;
}

bool folder_repair(struct folder *folder, struct simulation *simulation) {
    struct measures measures;
    folder->frames_in_xdmf = 0;
    return measure(simulation, &measures) && visit(folder, drafts, remove_file) &&
           visit(folder, snapshots, set_aside_if_later) &&
           history_begin(folder->path, simulation) &&
           album_recall(&folder->album, folder->path, &folder->series, simulation) &&
           write_companions(folder, simulation, &measures);
}

bool folder_finish(struct folder *folder, const struct simulation *simulation) {
    return album_finish(&folder->album, folder->path, &folder->series, simulation);
}

bool folder_close(struct folder *folder, const struct problem *problem) {
    if (!folder->path)
        return true;
    const bool written = folder->frames_in_xdmf == folder->series.count ||
                         xdmf_write(folder->path, problem, &folder->series);
    lock_release(&folder->lock);
    close(folder->descriptor);
    free(folder->series.frames);
    album_free(&folder->album);
    return written;
}
