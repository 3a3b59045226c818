#include "dataset/extend.h"

#include "base/signals.h"

#include <stdlib.h>

enum { VALUES_AT_ONCE = 1 << 20 };

/* In slabs that follow one another in the file. */
static bool copy_values(hid_t source, hid_t target, const struct slab *shape) {
    struct slab slab = *shape;
    hsize_t values = 1;
    int cut = shape->rank - 1;
    for (; cut > 0 && values * shape->count[cut] <= VALUES_AT_ONCE; --cut)
        values *= shape->count[cut];
    for (int d = 0; d < cut; ++d)
        slab.count[d] = 1;
    double *const buffer = allocate(VALUES_AT_ONCE, sizeof *buffer);
    bool copied = true;
    while (copied && slab.start[0] < shape->count[0]) {
        const hsize_t rest = shape->count[cut] - slab.start[cut], most = VALUES_AT_ONCE / values;
        slab.count[cut] = rest < most ? rest : most;
        copied =
            !stop_signal() && hdf5_read(source, &slab, buffer) && hdf5_write(target, &slab, buffer);
        slab.start[cut] += slab.count[cut];
        for (int d = cut; d > 0 && slab.start[d] == shape->count[d]; --d) {
            slab.start[d] = 0;
            ++slab.start[d - 1];
        }
    }
    free(buffer);
    return copied;
}

/* References would point into the old file, and the layout has made its own. */
static herr_t copy_attribute(hid_t from, const char *name, const H5A_info_t *info, void *to) {
    (void)info;
    if (H5Aexists(*(hid_t *)to, name) > 0)
        return 0;
    const hid_t source = H5Aopen(from, name, H5P_DEFAULT);
    const hid_t stored = H5Aget_type(source), type = H5Tcopy(stored), space = H5Aget_space(source);
    void *const values = allocate((size_t)H5Sget_simple_extent_npoints(space), H5Tget_size(type));
    bool copied = H5Tdetect_class(type, H5T_REFERENCE) > 0;
    if (!copied && H5Aread(source, type, values) >= 0) {
        const hid_t target = H5Acreate2(*(hid_t *)to, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
        copied = H5Awrite(target, type, values) >= 0;
        H5Aclose(target);
        H5Dvlen_reclaim(type, space, H5P_DEFAULT, values);
    }
    free(values);
    H5Sclose(space);
    H5Tclose(type);
    H5Tclose(stored);
    H5Aclose(source);
    return copied ? 0 : -1;
}

static bool copy_attributes(hid_t from, hid_t to) {
    return H5Aiterate2(from, H5_INDEX_NAME, H5_ITER_INC, NULL, copy_attribute, &to) >= 0;
}

static herr_t copy_object(hid_t from, const char *name, const H5L_info_t *info, void *file) {
    (void)info;
    const hid_t to = *(hid_t *)file;
    if (H5Lexists(to, name, H5P_DEFAULT) <= 0)
        return H5Ocopy(from, name, to, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t source = H5Dopen2(from, name, H5P_DEFAULT),
                target = H5Dopen2(to, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(source);
    struct slab shape = {.rank = H5Sget_simple_extent_ndims(space)};
    bool copied = shape.rank >= 1 && shape.rank <= HDF5_MAX_RANK &&
                  H5Sget_simple_extent_dims(space, shape.count, NULL) >= 0 &&
                  copy_values(source, target, &shape) && copy_attributes(source, target);
    H5Sclose(space);
    H5Dclose(source);
    copied &= H5Dclose(target) >= 0;
    return copied ? 0 : -1;
}

bool dataset_carry_over(hid_t from, hid_t to) {
    const bool copied = H5Literate(from, H5_INDEX_NAME, H5_ITER_INC, NULL, copy_object, &to) >= 0 &&
                        copy_attributes(from, to);
    if (!copied && stop_signal())
        record_failure(128 + stop_signal(), "stopped; the data set is as it was");
    return copied;
}
