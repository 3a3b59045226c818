#include "output/hdf5.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5_hl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

struct slab slab_of(const ccdx_block *block, int dimensions, int leading) {
    struct slab slab = {.rank = leading + dimensions, .count = {1, 1, 1, 1, 1}};
    for (int axis = 0; axis < dimensions && axis < 3; ++axis) {
        slab.start[slab.rank - 1 - axis] = (hsize_t)block->start[axis];
        slab.count[slab.rank - 1 - axis] = (hsize_t)block->count[axis];
    }
    return slab;
}

static atomic_int system_error;

/* HDF5 passes errno on in its messages alone. */
static herr_t find_errno(unsigned depth, const H5E_error2_t *error, void *unused) {
    (void)depth, (void)unused;
    const char *const mark = "errno = ", *found = error->desc ? strstr(error->desc, mark) : NULL;
    if (found)
        system_error = (int)strtol(found + strlen(mark), NULL, 10);
    return 0;
}

static herr_t note_failure(hid_t stack, void *unused) {
    return H5Ewalk2(stack, H5E_WALK_DOWNWARD, find_errno, unused);
}

/* Each thread has its own. */
static void handle_failures(void) {
    H5Eset_auto2(H5E_DEFAULT, note_failure, NULL);
}

const char *hdf5_obstacle(void) {
    const int number = atomic_exchange(&system_error, 0);
    return number == EWOULDBLOCK ? "it is in use by another program; close it there, and try again"
           : number              ? strerror(number)
                                 : NULL;
}

/* HDF5 holds a flock on an open file, and gives up where the file system has none. */
static bool can_lock(const char *path, int flags) {
    const int file = open(path, flags | O_NONBLOCK, 0666);
    const bool can = file < 0 || flock(file, LOCK_SH | LOCK_NB) == 0 || errno == EWOULDBLOCK;
    if (file >= 0)
        close(file);
    return can;
}

/* Older HDF5 has no other switch. */
#define LOCKING_VARIABLE "HDF5_USE_FILE_LOCKING"

/* After a failed write, HDF5's own clean-up at exit crashes. */
static hid_t file_access(bool with_locks) {
    H5dont_atexit();
    handle_failures();
    system_error = 0;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    /* Ours are objects of version 1.8, but those that users add may be newer. */
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST);
    if (!with_locks)
#if H5_VERSION_GE(1, 10, 7)
        H5Pset_file_locking(access, false, true);
#else
        setenv(LOCKING_VARIABLE, "FALSE", true);
#endif
    return access;
}

hid_t hdf5_create_file(const char *path) {
    const hid_t access = file_access(can_lock(path, O_RDWR | O_CREAT)),
                creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_obj_track_times(creation, false);
    /* Without this, netCDF can add nothing. */
    H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
    H5Pclose(access);
    H5Pclose(creation);
    return file;
}

hid_t hdf5_open_file(const char *path, bool to_write) {
    const hid_t access = file_access(can_lock(path, O_RDONLY));
    const hid_t file = H5Fopen(path, to_write ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access);
    H5Pclose(access);
    return file;
}

hid_t hdf5_peek_at_file(const char *path) {
    const bool was_set = getenv(LOCKING_VARIABLE);
    const hid_t access = file_access(false), file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    if (!was_set)
        unsetenv(LOCKING_VARIABLE);
    return file;
}

bool hdf5_put(hid_t object, const char *name, hid_t type, hsize_t count, const void *values) {
    if (H5Aexists(object, name) > 0)
        H5Adelete(object, name);
    const hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, values) >= 0;
    H5Sclose(space);
    return H5Aclose(attribute) >= 0 && written;
}

bool hdf5_get(hid_t object, const char *name, hid_t type, hsize_t count, void *values) {
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    const bool read = H5Sget_simple_extent_npoints(space) == (hssize_t)(count ? count : 1) &&
                      H5Aread(attribute, type, values) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return read;
}

static hid_t text_type(void) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

bool hdf5_put_text(hid_t object, const char *name, const char *text) {
    const hid_t type = text_type();
    const bool written = hdf5_put(object, name, type, 0, &text);
    H5Tclose(type);
    return written;
}

bool hdf5_get_text(hid_t object, const char *name, char **text) {
    const hid_t type = text_type();
    char *stored = NULL;
    const bool read = hdf5_get(object, name, type, 0, &stored);
    *text = text_of("%s", stored ? stored : "");
    H5free_memory(stored);
    H5Tclose(type);
    return read;
}

bool hdf5_put_field_names(hid_t file, const struct field_names *names) {
    char list[sizeof names->of] = "", *end = list;
    for (int f = 0; f < names->count; ++f)
        end = stpcpy(stpcpy(end, f ? " " : ""), names->of[f]);
    return names->count == 0 || hdf5_put_text(file, "fields", list);
}

bool hdf5_get_field_names(hid_t file, struct field_names *names) {
    char *list;
    const bool read = hdf5_get_text(file, "fields", &list);
    for (char *rest = list; read && rest && names->count < CCDX_MAX_FIELDS; ++names->count)
        snprintf(names->of[names->count], sizeof names->of[0], "%s", strsep(&rest, " "));
    free(list);
    return read;
}

hid_t hdf5_create_dataset(hid_t file, const char *name, hid_t type, const struct slab *shape,
                          const struct slab *chunk) {
    const hid_t space = H5Screate_simple(shape->rank, shape->count, NULL);
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    if (chunk) {
        H5Pset_chunk(layout, chunk->rank, chunk->count);
        H5Pset_fletcher32(layout);
    } else {
        H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
    }
    H5Pset_obj_track_times(layout, false);
    const hid_t dataset = H5Dcreate2(file, name, type, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    H5Pclose(layout);
    H5Sclose(space);
    return dataset;
}

static bool move_slab(hid_t dataset, const struct slab *slab, double *values, bool to_file) {
    handle_failures();
    const hid_t memory = H5Screate_simple(slab->rank, slab->count, NULL);
    const hid_t stored = H5Dget_space(dataset), type = H5T_NATIVE_DOUBLE;
    const bool moved = (slab->rank == 0 || H5Sselect_hyperslab(stored, H5S_SELECT_SET, slab->start,
                                                               NULL, slab->count, NULL) >= 0) &&
                       (to_file ? H5Dwrite(dataset, type, memory, stored, H5P_DEFAULT, values)
                                : H5Dread(dataset, type, memory, stored, H5P_DEFAULT, values)) >= 0;
    H5Sclose(memory);
    H5Sclose(stored);
    return moved;
}

bool hdf5_write(hid_t dataset, const struct slab *slab, const double *values) {
    return move_slab(dataset, slab, (double *)values, true);
}

bool hdf5_read(hid_t dataset, const struct slab *slab, double *values) {
    return move_slab(dataset, slab, values, false);
}

bool hdf5_put_scale(hid_t file, const char *name, int number, hid_t type, hsize_t count,
                    const double *values) {
    const struct slab all = {1, .count = {count}};
    const struct slab chunk = {1, .count = {count < LONGEST_CHUNK ? count : LONGEST_CHUNK}};
    const hid_t dataset = hdf5_create_dataset(file, name, type, &all, &chunk);
    const bool written = (!values || hdf5_write(dataset, &all, values)) &&
                         H5DSset_scale(dataset, name) >= 0 &&
                         hdf5_put(dataset, "_Netcdf4Dimid", H5T_NATIVE_INT, 0, &number);
    return H5Dclose(dataset) >= 0 && written;
}

bool hdf5_attach_scale(hid_t file, const char *name, hid_t dataset, int axis) {
    const hid_t scale = H5Dopen2(file, name, H5P_DEFAULT);
    const bool attached = H5DSattach_scale(dataset, scale, (unsigned)axis) >= 0;
    return H5Dclose(scale) >= 0 && attached;
}
