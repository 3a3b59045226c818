/* The few things that the command does with HDF5. None records a failure. */
#ifndef CLI_HDF5_H
#define CLI_HDF5_H

#include "base/base.h"

#include <hdf5.h>

enum { HDF5_MAX_RANK = 5, LONGEST_CHUNK = 1 << 18 };

/* A box in a dataset, with the slowest axis first. */
struct slab {
    int rank;
    hsize_t start[HDF5_MAX_RANK], count[HDF5_MAX_RANK];
};

/* A block's first `dimensions` axes, after `leading` axes of one element each. */
struct slab slab_of(const ccdx_block *block, int dimensions, int leading);

/* With checksums on the metadata, and no times, so that equal runs give equal files. */
hid_t hdf5_create_file(const char *path);
hid_t hdf5_open_file(const char *path, bool to_write);
/* Takes no lock, which could shut out a writer. So read only what no writer changes. */
hid_t hdf5_peek_at_file(const char *path);

/* The system's error behind a failure since a file was last opened, or NULL. The file may then be
 * whole. It is given once. */
const char *hdf5_obstacle(void);

/* Attributes of `count` elements, where 0 is a scalar. One that is put replaces its namesake. */
bool hdf5_put(hid_t object, const char *name, hid_t type, hsize_t count, const void *values);
bool hdf5_get(hid_t object, const char *name, hid_t type, hsize_t count, void *values);
bool hdf5_put_text(hid_t object, const char *name, const char *text);
bool hdf5_get_text(hid_t object, const char *name, char **text); /* allocates even on failure */

/* The attribute `fields`, with spaces between the names. Burgers' own are not written. */
bool hdf5_put_field_names(hid_t file, const struct field_names *names);
bool hdf5_get_field_names(hid_t file, struct field_names *names);

/* Chunks carry checksums, so that damage shows when they are read. With a NULL `chunk` the dataset
 * is contiguous, and takes its whole room at once. */
hid_t hdf5_create_dataset(hid_t file, const char *name, hid_t type, const struct slab *shape,
                          const struct slab *chunk);
bool hdf5_write(hid_t dataset, const struct slab *slab, const double *values);
bool hdf5_read(hid_t dataset, const struct slab *slab, double *values);

/* A dimension scale: the coordinates along an axis, by which xarray and netCDF know it. Those of a
 * file need numbers from 0, or netCDF mixes up the axes of arrays that h5netcdf adds. */
bool hdf5_put_scale(hid_t file, const char *name, int number, hid_t type, hsize_t count,
                    const double *values);
bool hdf5_attach_scale(hid_t file, const char *name, hid_t dataset, int axis);

#endif
