#include "dataset/values.h"

#include "base/signals.h"

#include <stdlib.h>

enum { BYTES_AT_ONCE = 1 << 23 };

const struct move *move_of(const struct moves *moves, hobj_ref_t old) {
    for (size_t k = 0; k < moves->count; ++k)
        if (moves->items[k].old == old)
            return &moves->items[k];
    return NULL;
}

/* One that leads nowhere, as to an array that was deleted, becomes a null reference. */
static bool renew_reference(const struct moves *moves, hid_t type, void *reference) {
    const bool of_region = H5Tequal(type, H5T_STD_REF_DSETREG) > 0;
    if (!of_region && H5Tequal(type, H5T_STD_REF_OBJ) <= 0)
        return false;
    hobj_ref_t old = 0;
    hid_t region = H5I_INVALID_HID;
    if (of_region) {
        const hid_t dataset =
            H5Rdereference2(moves->from, H5P_DEFAULT, H5R_DATASET_REGION, reference);
        region = H5Rget_region(moves->from, H5R_DATASET_REGION, reference);
        H5Rcreate(&old, dataset, ".", H5R_OBJECT, H5I_INVALID_HID);
        H5Oclose(dataset);
    } else {
        memcpy(&old, reference, sizeof old);
    }
    const struct move *move = move_of(moves, old);
    hobj_ref_t renewed[2] = {0}; /* aligned, and long enough for either kind */
    const bool made = !move || H5Rcreate(renewed, moves->to, move->path,
                                         of_region ? H5R_DATASET_REGION : H5R_OBJECT, region) >= 0;
    memcpy(reference, renewed, H5Tget_size(type));
    H5Sclose(region);
    return made;
}

// NOLINTBEGIN(misc-no-recursion): as deep as the type
static bool renew_references(const struct moves *moves, hid_t type, char *values, size_t count);

static bool renew_in_members(const struct moves *moves, hid_t type, char *value) {
    bool renewed = true;
    for (unsigned k = 0; renewed && (int)k < H5Tget_nmembers(type); ++k) {
        const hid_t member = H5Tget_member_type(type, k);
        renewed = renew_references(moves, member, value + H5Tget_member_offset(type, k), 1);
        H5Tclose(member);
    }
    return renewed;
}

/* Of an array, or of a list of variable length. */
static bool renew_in_elements(const struct moves *moves, hid_t type, char *value) {
    const hid_t element = H5Tget_super(type);
    hvl_t list = {H5Tget_size(type) / H5Tget_size(element), value};
    if (H5Tget_class(type) == H5T_VLEN)
        memcpy(&list, value, sizeof list);
    const bool renewed = renew_references(moves, element, list.p, list.len);
    H5Tclose(element);
    return renewed;
}

static bool renew_references(const struct moves *moves, hid_t type, char *values, size_t count) {
    if (H5Tdetect_class(type, H5T_REFERENCE) <= 0)
        return true;
    const H5T_class_t class = H5Tget_class(type);
    bool renewed = true;
    for (size_t k = 0; renewed && k < count; ++k) {
        char *const value = values + k * H5Tget_size(type);
        renewed = class == H5T_REFERENCE  ? renew_reference(moves, type, value)
                  : class == H5T_COMPOUND ? renew_in_members(moves, type, value)
                                          : renew_in_elements(moves, type, value);
    }
    return renewed;
}
// NOLINTEND(misc-no-recursion)

/* A type of its own, since that of an object may be stored in the object's file. */
static hid_t detached(hid_t stored) {
    const hid_t type = H5Tcopy(stored);
    H5Tclose(stored);
    return type;
}

struct destination {
    const struct moves *moves;
    hid_t object;
};

static herr_t copy_attribute(hid_t from, const char *name, const H5A_info_t *info, void *data) {
    (void)info;
    const struct destination *to = data;
    const hid_t source = H5Aopen(from, name, H5P_DEFAULT), settings = H5Aget_create_plist(source);
    const hid_t type = detached(H5Aget_type(source)), space = H5Aget_space(source);
    const hid_t target = H5Acreate2(to->object, name, type, space, settings, H5P_DEFAULT);
    const size_t count = target < 0 ? 0 : (size_t)H5Sget_simple_extent_npoints(space);
    char *const values = allocate(count, H5Tget_size(type));
    const bool copied = count == 0 || (H5Aread(source, type, values) >= 0 &&
                                       renew_references(to->moves, type, values, count) &&
                                       H5Awrite(target, type, values) >= 0);
    H5Dvlen_reclaim(type, space, H5P_DEFAULT, values);
    free(values);
    H5Sclose(space);
    H5Tclose(type);
    H5Pclose(settings);
    H5Aclose(source);
    return H5Aclose(target) >= 0 && copied ? 0 : -1;
}

bool copy_attributes(const struct moves *moves, hid_t source, hid_t target) {
    const H5I_type_t kind = H5Iget_type(source);
    const hid_t settings = kind == H5I_GROUP     ? H5Gget_create_plist(source)
                           : kind == H5I_DATASET ? H5Dget_create_plist(source)
                                                 : H5Tget_create_plist(source);
    unsigned ordered = 0;
    H5Pget_attr_creation_order(settings, &ordered);
    H5Pclose(settings);
    return H5Aiterate2(source, ordered ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME, H5_ITER_INC, NULL,
                       copy_attribute, &(struct destination){moves, target}) >= 0;
}

struct box {
    int rank;
    hsize_t start[H5S_MAX_RANK], count[H5S_MAX_RANK];
};

static hid_t selection_in(hid_t dataset, const struct box *box) {
    const hid_t space = H5Dget_space(dataset);
    if (box->rank > 0)
        H5Sselect_hyperslab(space, H5S_SELECT_SET, box->start, NULL, box->count, NULL);
    return space;
}

static bool copy_box(const struct moves *moves, hid_t source, hid_t target, const struct box *box) {
    const hid_t type = detached(H5Dget_type(source));
    const hid_t memory = H5Screate_simple(box->rank, box->count, NULL);
    const hid_t from = selection_in(source, box), to = selection_in(target, box);
    const size_t count = (size_t)H5Sget_simple_extent_npoints(memory);
    char *const values = allocate(count, H5Tget_size(type));
    const bool copied = H5Dread(source, type, memory, from, H5P_DEFAULT, values) >= 0 &&
                        renew_references(moves, type, values, count) &&
                        H5Dwrite(target, type, memory, to, H5P_DEFAULT, values) >= 0;
    if (H5Tget_class(type) != H5T_FLOAT) /* it would visit each value */
        H5Dvlen_reclaim(type, memory, H5P_DEFAULT, values);
    free(values);
    H5Sclose(to);
    H5Sclose(from);
    H5Sclose(memory);
    H5Tclose(type);
    return copied;
}

/* In boxes that follow one another in the file: whole along the axes after `cut`, and one element
 * thick along those before it. */
bool copy_values(const struct moves *moves, hid_t source, hid_t target) {
    const hid_t space = H5Dget_space(source), type = H5Dget_type(source);
    hsize_t shape[H5S_MAX_RANK], bytes = H5Tget_size(type);
    struct box box = {.rank = H5Sget_simple_extent_dims(space, shape, NULL)};
    const bool empty = H5Sget_simple_extent_npoints(space) == 0;
    H5Tclose(type);
    H5Sclose(space);
    if (empty || box.rank <= 0)
        return empty || (box.rank == 0 && copy_box(moves, source, target, &box));
    int cut = box.rank - 1;
    for (; cut > 0 && bytes * shape[cut] <= BYTES_AT_ONCE; --cut)
        bytes *= shape[cut];
    for (int d = 0; d < box.rank; ++d)
        box.count[d] = d < cut ? 1 : shape[d];
    const hsize_t most = bytes < BYTES_AT_ONCE ? BYTES_AT_ONCE / bytes : 1;
    bool copied = true;
    while (copied && box.start[0] < shape[0]) {
        const hsize_t rest = shape[cut] - box.start[cut];
        box.count[cut] = rest < most ? rest : most;
        copied = !stop_signal() && copy_box(moves, source, target, &box);
        box.start[cut] += box.count[cut];
        for (int d = cut; d > 0 && box.start[d] == shape[d]; --d) {
            box.start[d] = 0;
            ++box.start[d - 1];
        }
    }
    return copied;
}
