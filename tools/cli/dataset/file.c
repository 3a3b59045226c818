#include "dataset/file.h"

#include "base/draft.h"
#include "dataset/extend.h"
#include "dataset/inputs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

void dataset_recall_isa(const char *path, ccdx_isa *isa) {
    const hid_t file = hdf5_peek_at_file(path);
    if (file < 0)
        return;
    char *name;
    ccdx_isa stored;
    if (hdf5_get_text(file, "isa", &name) && isa_named(name, &stored) && ccdx_isa_supported(stored))
        *isa = stored;
    free(name);
    H5Fclose(file);
}

/* Where a file is, after any symbolic link. */
struct place {
    char *folder, *name;
};

static struct place place_of(const char *given) {
    struct stat status;
    char *const real =
        lstat(given, &status) == 0 && S_ISLNK(status.st_mode) ? realpath(given, NULL) : NULL;
    const char *const path = real ? real : given, *const slash = strrchr(path, '/');
    const struct place place = {slash ? text_of("%.*s", (int)(slash - path) + (slash == path), path)
                                      : text_of("."),
                                text_of("%s", slash ? slash + 1 : path)};
    free(real);
    return place;
}

/* What the file already takes counts as room, unless it has to be copied. */
static bool check_room(const struct dataset_file *file, const char *folder, bool grows) {
    struct statvfs disk;
    struct stat old;
    if (statvfs(folder, &disk) != 0)
        return REFUSE("cannot use the folder %s: %s", folder, strerror(errno));
    const double gib = 1 << 30, needed = dataset_bytes(file->plan);
    const double room = (double)disk.f_bavail * (double)disk.f_frsize +
                        (!grows && stat(file->path, &old) == 0 ? 512 * (double)old.st_blocks : 0);
    return needed <= room ||
           REFUSE("%s needs %.4g GiB, and the disk has %.4g GiB free: use fewer samples%s",
                  file->path, needed / gib, room / gib,
                  grows ? "" : " or times, --stride or --float32");
}

/* With the contents of `old`, which has `before` samples, unless that is negative. */
static bool create(const struct dataset_file *file, struct place place, hid_t old, int64_t before,
                   const struct simulation *typical) {
    const struct dataset_plan *plan = file->plan;
    struct draft draft = draft_begin(place.folder, place.name);
    const hid_t made = hdf5_create_file(draft.temporary);
    const bool written = made >= 0 &&
                         (old < 0 ? dataset_lay_out(made, plan, typical)
                                  : dataset_carry_over(old, made, plan) &&
                                        dataset_update_layout(made, before, plan, typical)) &&
                         inputs_record(made, plan, typical);
    struct stat status;
    if (old >= 0 && stat(file->path, &status) == 0)
        chmod(draft.temporary, status.st_mode & 0777);
    return draft_end(&draft, made >= 0 && H5Fclose(made) >= 0 && written);
}

static bool check_system(const struct dataset_file *file) {
    const char *obstacle = hdf5_obstacle();
    return !obstacle || REFUSE("cannot use %s: %s", file->path, obstacle);
}

/* A user may have removed one, or put another array under its name. */
static bool check_arrays(const struct dataset_file *file, hid_t old, int64_t samples) {
    const struct problem *problem = file->plan->problem;
    const struct array_names names = arrays_by_sample(problem);
    for (int k = 0; k < names.count; ++k) {
        const char *name = names.of[k].text;
        H5L_info_t link;
        if (H5Lget_info(old, name, &link, H5P_DEFAULT) < 0 &&
            equal(name, name_of_captured(&problem->model.scope)))
            continue;
        const hid_t dataset = H5Dopen2(old, name, H5P_DEFAULT), space = H5Dget_space(dataset);
        hsize_t shape[H5S_MAX_RANK];
        const bool fits = H5Sget_simple_extent_dims(space, shape, NULL) > 0 &&
                          shape[0] == (hsize_t)samples && link.type != H5L_TYPE_EXTERNAL;
        H5Sclose(space);
        H5Dclose(dataset);
        if (!fits)
            return check_system(file) &&
                   REFUSE("%s has no array %s of its %lld samples: restore that, or replace the "
                          "file with --force",
                          file->path, name, (long long)samples);
    }
    return true;
}

/* Also gives its number of samples. */
static bool check_existing(const struct dataset_file *file, hid_t old,
                           const struct simulation *typical, int64_t *samples) {
    const struct dataset_plan *plan = file->plan;
    const bool counted = old >= 0 && hdf5_get(old, "samples", H5T_NATIVE_INT64, 0, samples);
    const char *difference = counted ? dataset_difference(old, plan, typical) : "format";
    const struct entry *input = difference || *samples > plan->samples
                                    ? NULL
                                    : inputs_find_changed(old, *samples, plan, typical);
    if (!check_system(file))
        return false;
    if (difference)
        return REFUSE("%s exists, and has another %s: choose another name, or replace it with "
                      "--force",
                      file->path, difference);
    if (!check_arrays(file, old, *samples))
        return false;
    if (input)
        return REFUSE("%s was made from other values of %s: choose another name, or replace it "
                      "with --force",
                      file->path, input->value);
    return *samples <= plan->samples ||
           REFUSE("%s has %lld samples already: ask for as many or more, or choose another name",
                  file->path, (long long)*samples);
}

/* One that a program has open is not replaced, since what that program writes would be lost. */
static bool check_free(const struct dataset_file *file) {
    const int descriptor = open(file->path, O_RDWR | O_NONBLOCK);
    if (descriptor < 0)
        return errno == ENOENT || REFUSE("cannot write %s: %s", file->path, strerror(errno));
    const bool held = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(descriptor);
    return !held ||
           REFUSE("%s is in use by another program; close it there, and try again", file->path);
}

/* It looks through a handle that cannot write, so that a refusal changes nothing. */
static bool go_on_with(const struct dataset_file *file, struct place place,
                       const struct simulation *typical) {
    const hid_t old = hdf5_open_file(file->path, false);
    int64_t samples = 0;
    const bool fits = check_existing(file, old, typical, &samples);
    const bool grows = samples < file->plan->samples;
    const bool ok = fits && check_room(file, place.folder, grows) &&
                    (!grows || create(file, place, old, samples, typical));
    if (old >= 0)
        H5Fclose(old);
    return ok;
}

static bool open_datasets(struct dataset_file *file) {
    const struct problem *problem = file->plan->problem;
    bool ok = (file->file = hdf5_open_file(file->path, true)) >= 0 &&
              (file->status = H5Dopen2(file->file, "status", H5P_DEFAULT)) >= 0;
    for (int c = 0; ok && c < problem->model.field_count; ++c)
        ok = (file->fields[c] = H5Dopen2(file->file, field_name(problem, c), H5P_DEFAULT)) >= 0;
    for (int k = 0; ok && k < problem->model.scope.count; ++k) {
        const struct constant_name name =
            constant_name(&problem->model.scope, &problem->model.scope.names[k]);
        ok =
            !*name.text || (file->constants[k] = H5Dopen2(file->file, name.text, H5P_DEFAULT)) >= 0;
    }
    const char *captured = name_of_captured(&problem->model.scope);
    if (ok && H5Lexists(file->file, captured, H5P_DEFAULT) > 0)
        ok = (file->captured = H5Dopen2(file->file, captured, H5P_DEFAULT)) >= 0;
    return check_system(file) &&
           (ok || REFUSE("%s is damaged: replace it with --force", file->path));
}

bool dataset_open(struct dataset_file *file, const struct dataset_plan *plan, const char *path,
                  const struct simulation *typical, bool force) {
    *file = (struct dataset_file){.plan = plan, .path = path, .synced = seconds_now()};
    const struct place place = place_of(path);
    bool ok = make_folders(place.folder) &&
              lock_take(&file->lock, place.folder, place.name, path) && check_free(file);
    if (ok && !force && access(path, F_OK) == 0)
        ok = go_on_with(file, place, typical);
    else
        ok = ok && check_room(file, place.folder, false) &&
             create(file, place, H5I_INVALID_HID, 0, typical);
    free(place.folder);
    free(place.name);
    return ok && open_datasets(file);
}

static bool write_number(hid_t dataset, int64_t sample, double value) {
    return hdf5_write(dataset, &(struct slab){1, {(hsize_t)sample}, {1}}, &value);
}

static bool sync_marks(struct dataset_file *file) {
    int *descriptor;
    bool ok = H5Fflush(file->file, H5F_SCOPE_LOCAL) >= 0 &&
              H5Fget_vfd_handle(file->file, H5P_DEFAULT, (void **)&descriptor) >= 0 &&
              fdatasync(*descriptor) == 0;
    for (int k = 0; ok && k < file->mark_count; ++k)
        ok = write_number(file->status, file->marks[k].sample, file->marks[k].status);
    file->mark_count = 0;
    file->synced = seconds_now();
    return ok && H5Fflush(file->file, H5F_SCOPE_LOCAL) >= 0;
}

static bool check_written(const struct dataset_file *file, bool written) {
    return written || FAIL("cannot write %s: %s", file->path, strerror(errno ? errno : EIO));
}

bool dataset_sync(struct dataset_file *file) {
    return file->mark_count == 0 || check_written(file, sync_marks(file));
}

static bool close_datasets(struct dataset_file *file) {
    bool written = dataset_sync(file);
    hid_t open[MOST_NAMES + CCDX_MAX_FIELDS + 3];
    for (ssize_t k = H5Fget_obj_ids(file->file, H5F_OBJ_DATASET, COUNT(open), open); k > 0; --k)
        written &= H5Dclose(open[k - 1]) >= 0;
    return check_written(file, H5Fclose(file->file) >= 0 && written);
}

bool dataset_close(struct dataset_file *file) {
    const bool closed = file->file <= 0 || close_datasets(file);
    lock_release(&file->lock);
    return closed;
}

static bool count_values(const struct dataset_file *file, hid_t dataset, int64_t first,
                         int64_t count, int64_t totals[STATUSES]) {
    enum { RUN = 4096 };
    bool read = true;
    for (; read && count > 0; first += RUN, count -= RUN) {
        double statuses[RUN];
        const hsize_t length = (hsize_t)(count < RUN ? count : RUN);
#pragma omp critical(hdf5)
        read = hdf5_read(dataset, &(struct slab){1, {(hsize_t)first}, {length}}, statuses);
        for (hsize_t k = 0; read && k < length; ++k)
            ++totals[statuses[k] >= 0 && statuses[k] < STATUSES ? (int)statuses[k] : PENDING];
    }
    return read || FAIL("cannot read %s", file->path);
}

bool dataset_count(struct dataset_file *file, int64_t first, int64_t count,
                   int64_t totals[STATUSES]) {
    return count_values(file, file->status, first, count, totals);
}

bool dataset_count_captured(struct dataset_file *file, int64_t *count) {
    int64_t totals[STATUSES] = {0};
    const bool read =
        !file->captured || count_values(file, file->captured, 0, file->plan->samples, totals);
    *count = totals[1];
    return read;
}

bool dataset_write_field(struct dataset_file *file, int component, const struct slab *slab,
                         const double *values) {
    bool written;
#pragma omp critical(hdf5)
    written = hdf5_write(file->fields[component], slab, values);
    return check_written(file, written);
}

bool dataset_finish_sample(struct dataset_file *file, int64_t sample, const double constants[],
                           enum sample_status status) {
    const double seconds_between_syncs = 1;
    bool written = true;
#pragma omp critical(hdf5)
    {
        for (int k = 0; written && k < file->plan->problem->model.scope.count; ++k)
            written = !file->constants[k] || write_number(file->constants[k], sample, constants[k]);
        if (written && file->captured)
            written = write_number(file->captured, sample,
                                   constants[file->plan->problem->model.scope.count]);
        if (written)
            file->marks[file->mark_count++] = (struct mark){sample, status};
        if (file->mark_count == COUNT(file->marks) ||
            seconds_now() > file->synced + seconds_between_syncs)
            written &= sync_marks(file);
    }
    return check_written(file, written);
}
