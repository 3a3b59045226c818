/* The objects and links are made first, and filled afterwards, since a reference may lead to any.
 */
#include "dataset/extend.h"

#include "base/signals.h"
#include "dataset/values.h"

#include <math.h>
#include <stdlib.h>

struct growth {
    const struct dataset_plan *plan;
    struct moves moves;
    hobj_ref_t *scales; /* `sample`, and all that share an axis with one of these */
    size_t scale_count;
    hsize_t before;   /* samples */
    char *unfilled;   /* the names of added arrays that grow, or NULL */
    char *unattached; /* those that are as long as the samples, but do not say so */
};

static bool refuse_object(const char *path, const char *cause) {
    if (stop_signal())
        record_failure(128 + stop_signal(), "stopped; the data set is as it was");
    const char *obstacle = hdf5_obstacle();
    if (obstacle)
        return FAIL("cannot copy %s into the larger file: %s; the data set is as it was", path,
                    obstacle);
    return REFUSE("the data set cannot grow, since %s %s: move that to another file, and try again",
                  path, cause);
}

static void add_to_list(char **list, const char *path) {
    char *const longer = text_of("%s%s%s", *list ? *list : "", *list ? ", " : "", path + 1);
    free(*list);
    *list = longer;
}

static bool is_scale_of_samples(const struct growth *growth, hobj_ref_t object) {
    bool found = false;
    for (size_t k = 0; k < growth->scale_count; ++k)
        found |= growth->scales[k] == object;
    return found;
}

static void add_scale(struct growth *growth, hobj_ref_t scale) {
    if (is_scale_of_samples(growth, scale))
        return;
    growth->scales = resize(growth->scales, growth->scale_count + 1, sizeof scale);
    growth->scales[growth->scale_count++] = scale;
}

/* Sets a bit for each axis that has a scale of the samples, and for each that has any. H5DS would
 * stumble over the references that deleted arrays leave behind. */
static void find_scales(struct growth *growth, hid_t dataset, int rank, uint64_t *of_samples,
                        uint64_t *of_any) {
    const hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
    hvl_t lists[H5S_MAX_RANK];
    const bool read = rank > 0 && hdf5_get(dataset, "DIMENSION_LIST", type, (hsize_t)rank, lists);
    for (int d = 0; read && d < rank; ++d) {
        const hobj_ref_t *scales = lists[d].p;
        for (size_t k = 0; k < lists[d].len; ++k) {
            *of_any |= 1ULL << d;
            *of_samples |= (uint64_t)is_scale_of_samples(growth, scales[k]) << d;
        }
        for (size_t k = 0; k < lists[d].len && *of_samples >> d & 1; ++k)
            add_scale(growth, scales[k]);
        H5free_memory(lists[d].p);
    }
    H5Tclose(type);
}

/* The new elements of an added array take its own mark for a missing value, or else NaN. */
static void choose_fill_value(hid_t settings, hid_t dataset, hid_t type) {
    H5D_fill_value_t kind;
    H5Pfill_value_defined(settings, &kind);
    const H5T_class_t class = H5Tget_class(type);
    _Alignas(max_align_t) char mark[32];
    const bool is_number =
        (class == H5T_FLOAT || class == H5T_INTEGER) && H5Tget_size(type) <= sizeof mark;
    if (is_number && hdf5_get(dataset, "_FillValue", type, 0, mark))
        H5Pset_fill_value(settings, type, mark);
    else if (kind != H5D_FILL_VALUE_USER_DEFINED && class == H5T_FLOAT)
        H5Pset_fill_value(settings, H5T_NATIVE_DOUBLE, &(double){NAN});
    H5Pset_fill_time(settings, H5D_FILL_TIME_ALLOC);
}

/* A line of one chunk stays that, or a file that began small would have very many. */
static void fit_layout(hid_t settings, int rank, const hsize_t shape[], hsize_t before) {
    hsize_t chunk = 0;
    if (H5Pget_layout(settings) == H5D_COMPACT)
        H5Pset_layout(settings, H5D_CONTIGUOUS);
    else if (rank == 1 && H5Pget_chunk(settings, 1, &chunk) == 1 && chunk == before)
        H5Pset_chunk(settings, 1, &(hsize_t){shape[0] < LONGEST_CHUNK ? shape[0] : LONGEST_CHUNK});
}

struct extent {
    int rank;
    hsize_t shape[H5S_MAX_RANK], limits[H5S_MAX_RANK];
    bool grows, may_be_by_sample;
};

static struct extent new_extent(struct growth *growth, hid_t dataset, bool is_by_sample) {
    const hid_t space = H5Dget_space(dataset);
    struct extent extent = {0};
    extent.rank = H5Sget_simple_extent_dims(space, extent.shape, extent.limits);
    H5Sclose(space);
    uint64_t of_samples = is_by_sample, of_any = H5Aexists(dataset, "CLASS") > 0;
    find_scales(growth, dataset, extent.rank, &of_samples, &of_any);
    extent.grows = of_samples != 0;
    extent.may_be_by_sample = extent.rank > 0 && extent.shape[0] == growth->before && !(of_any & 1);
    for (int d = 0; d < extent.rank; ++d)
        if (of_samples >> d & 1 && extent.shape[d] < (hsize_t)growth->plan->samples) {
            extent.shape[d] = (hsize_t)growth->plan->samples;
            if (extent.limits[d] != H5S_UNLIMITED && extent.limits[d] < extent.shape[d])
                extent.limits[d] = extent.shape[d];
        }
    return extent;
}

/* Without attributes. A dataset keeps its stored bytes, so its filters are not needed. */
static bool copy_as_it_is(const struct moves *moves, const char *path, hid_t naming) {
    const hid_t options = H5Pcreate(H5P_OBJECT_COPY);
    H5Pset_copy_object(options, H5O_COPY_WITHOUT_ATTR_FLAG | H5O_COPY_MERGE_COMMITTED_DTYPE_FLAG);
    const bool copied = H5Ocopy(moves->from, path, moves->to, path, options, naming) >= 0;
    H5Pclose(options);
    return copied || refuse_object(path, "cannot be copied");
}

/* A named array of the data set may have been reached first by another link. */
static bool is_own(const struct growth *growth, hobj_ref_t object) {
    const struct array_names own = arrays_by_sample(growth->plan->problem);
    bool found = object == growth->scales[0];
    for (int k = 0; k < own.count && !found; ++k) {
        hobj_ref_t other;
        found = H5Rcreate(&other, growth->moves.from, own.of[k].text, H5R_OBJECT, -1) >= 0 &&
                other == object;
    }
    return found;
}

/* Any other might change the values that go through it again. */
static bool has_safe_filters(hid_t settings) {
    bool safe = H5Pall_filters_avail(settings) > 0;
    for (unsigned k = 0; (int)k < H5Pget_nfilters(settings); ++k) {
        const H5Z_filter_t filter = H5Pget_filter2(settings, k, NULL, NULL, NULL, 0, NULL, NULL);
        safe &= filter >= H5Z_FILTER_DEFLATE && filter <= H5Z_FILTER_NBIT;
    }
    return safe;
}

static bool make_dataset(struct growth *growth, hid_t source, const struct move *move,
                         hid_t naming) {
    const bool own = is_own(growth, move->old);
    const struct extent extent =
        new_extent(growth, source, own || is_scale_of_samples(growth, move->old));
    const hid_t settings = H5Dget_create_plist(source), type = H5Dget_type(source);
    bool made = false;
    if (H5Pget_layout(settings) == H5D_VIRTUAL) {
        refuse_object(move->path, "is a virtual array");
    } else if (!extent.grows) {
        made = copy_as_it_is(&growth->moves, move->path, naming);
    } else if (H5Pget_external_count(settings) > 0) {
        refuse_object(move->path, "has its values in another file");
    } else if (!has_safe_filters(settings)) {
        refuse_object(move->path, "is compressed by a filter that is missing here, or that rounds");
    } else {
        fit_layout(settings, extent.rank, extent.shape, growth->before);
        if (!own)
            choose_fill_value(settings, source, type);
        const hid_t space = H5Screate_simple(extent.rank, extent.shape, extent.limits);
        made = H5Dclose(H5Dcreate2(growth->moves.to, move->path, type, space, naming, settings,
                                   H5P_DEFAULT)) >= 0 ||
               refuse_object(move->path, "cannot be made longer");
        H5Sclose(space);
    }
    if (!own && (extent.grows || extent.may_be_by_sample))
        add_to_list(extent.grows ? &growth->unfilled : &growth->unattached, move->path);
    H5Tclose(type);
    H5Pclose(settings);
    return made;
}

/* A group's own list of settings holds addresses in its file, so only the orders are taken. */
static bool make_group(const struct moves *moves, hid_t source, const char *path, hid_t naming) {
    const hid_t old = H5Gget_create_plist(source), settings = H5Pcreate(H5P_GROUP_CREATE);
    unsigned of_links = 0, of_attributes = 0;
    H5Pget_link_creation_order(old, &of_links);
    H5Pget_attr_creation_order(old, &of_attributes);
    H5Pset_link_creation_order(settings, of_links);
    H5Pset_attr_creation_order(settings, of_attributes);
    H5Pset_obj_track_times(settings, false);
    const bool made = H5Gclose(H5Gcreate2(moves->to, path, naming, settings, H5P_DEFAULT)) >= 0;
    H5Pclose(settings);
    H5Pclose(old);
    return made || refuse_object(path, "cannot be copied");
}

static const struct move *add_move(struct moves *moves, hobj_ref_t old, const char *path) {
    moves->items = resize(moves->items, moves->count + 1, sizeof *moves->items);
    moves->items[moves->count] = (struct move){old, text_of("%s", path)};
    return &moves->items[moves->count++];
}

static bool make_object(struct growth *growth, const char *path, hid_t naming) {
    struct moves *moves = &growth->moves;
    hobj_ref_t old;
    if (H5Rcreate(&old, moves->from, path, H5R_OBJECT, -1) < 0)
        return refuse_object(path, "cannot be read");
    const struct move *known = move_of(moves, old);
    if (known)
        return H5Lcreate_hard(moves->to, known->path, moves->to, path, naming, H5P_DEFAULT) >= 0 ||
               refuse_object(path, "cannot be linked");
    const struct move *move = add_move(moves, old, path);
    const hid_t source = H5Oopen(moves->from, path, H5P_DEFAULT);
    const H5I_type_t kind = H5Iget_type(source);
    const bool made = kind == H5I_GROUP     ? make_group(moves, source, path, naming)
                      : kind == H5I_DATASET ? make_dataset(growth, source, move, naming)
                                            : copy_as_it_is(moves, path, naming);
    H5Oclose(source);
    return made;
}

static bool make_symbolic_link(const struct moves *moves, const char *path, const H5L_info_t *info,
                               hid_t naming) {
    char *const value = allocate(info->u.val_size, 1);
    const bool made =
        H5Lget_val(moves->from, path, value, info->u.val_size, H5P_DEFAULT) >= 0 &&
        (info->type == H5L_TYPE_SOFT ? H5Lcreate_soft(value, moves->to, path, naming, H5P_DEFAULT)
                                     : H5Lcreate_ud(moves->to, path, info->type, value,
                                                    info->u.val_size, naming, H5P_DEFAULT)) >= 0;
    free(value);
    return made || refuse_object(path, "is a link of an unknown kind");
}

struct visit {
    struct growth *growth;
    const char *group;
};

static herr_t make_member(hid_t group, const char *name, const H5L_info_t *info, void *data) {
    (void)group;
    const struct visit *visit = data;
    char *const path = text_of("%s/%s", visit->group[1] ? visit->group : "", name);
    const hid_t naming = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_char_encoding(naming, info->cset);
    const bool made = info->type == H5L_TYPE_HARD
                          ? make_object(visit->growth, path, naming)
                          : make_symbolic_link(&visit->growth->moves, path, info, naming);
    H5Pclose(naming);
    free(path);
    return made ? 0 : -1;
}

/* Of a group; other objects have none. */
static bool make_members(struct growth *growth, const char *path) {
    const hid_t group = H5Gopen2(growth->moves.from, path, H5P_DEFAULT);
    if (group < 0)
        return true;
    const hid_t settings = H5Gget_create_plist(group);
    unsigned ordered = 0;
    H5Pget_link_creation_order(settings, &ordered);
    const bool made = H5Literate(group, ordered ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME, H5_ITER_INC,
                                 NULL, make_member, &(struct visit){growth, path}) >= 0;
    H5Pclose(settings);
    H5Gclose(group);
    return made || refuse_object(path, "cannot be read");
}

/* Whether copy_as_it_is has not brought a dataset's values, or not rightly. */
static bool lacks_values(struct growth *growth, hid_t source, hobj_ref_t object) {
    const hid_t type = H5Dget_type(source);
    const bool has_references = H5Tdetect_class(type, H5T_REFERENCE) > 0;
    H5Tclose(type);
    const bool is_by_sample = is_own(growth, object) || is_scale_of_samples(growth, object);
    return has_references || new_extent(growth, source, is_by_sample).grows;
}

static bool copy_comment(hid_t source, hid_t target) {
    const ssize_t length = H5Oget_comment(source, NULL, 0);
    if (length <= 0)
        return true;
    char *const comment = allocate((size_t)length + 1, 1);
    const bool copied = H5Oget_comment(source, comment, (size_t)length + 1) >= 0 &&
                        H5Oset_comment(target, comment) >= 0;
    free(comment);
    return copied;
}

static bool fill_object(struct growth *growth, const struct move *move) {
    const struct moves *moves = &growth->moves;
    const hid_t source = H5Oopen(moves->from, move->path, H5P_DEFAULT);
    const hid_t target = H5Oopen(moves->to, move->path, H5P_DEFAULT);
    const bool wants_values =
        H5Iget_type(source) == H5I_DATASET && lacks_values(growth, source, move->old);
    const char *cause = !copy_attributes(moves, source, target) || !copy_comment(source, target)
                            ? "has an attribute that cannot be copied"
                        : wants_values && !copy_values(moves, source, target)
                            ? "has values that cannot be copied"
                            : NULL;
    H5Oclose(source);
    return (H5Oclose(target) >= 0 && !cause) ||
           refuse_object(move->path, cause ? cause : "cannot be copied");
}

static herr_t note_scales(hid_t root, const char *path, const H5L_info_t *info, void *growth) {
    const hid_t dataset = info->type == H5L_TYPE_HARD ? H5Dopen2(root, path, H5P_DEFAULT) : -1;
    if (dataset >= 0) {
        new_extent(growth, dataset, false);
        H5Dclose(dataset);
    }
    return 0;
}

static bool check_start(struct growth *growth) {
    const hid_t from = growth->moves.from, settings = H5Fget_create_plist(from);
    hsize_t user_block = 0;
    H5Pget_userblock(settings, &user_block);
    H5Pclose(settings);
    hobj_ref_t root, scale;
    if (user_block > 0)
        return refuse_object("its file", "has a user block");
    if (H5Rcreate(&root, from, "/", H5R_OBJECT, -1) < 0 ||
        H5Rcreate(&scale, from, "sample", H5R_OBJECT, -1) < 0 ||
        !hdf5_get(from, "samples", H5T_NATIVE_HSIZE, 0, &growth->before))
        return REFUSE("the data set cannot grow, since it has lost its array 'sample'");
    add_move(&growth->moves, root, "/");
    add_scale(growth, scale);
    for (size_t known = 0; known < growth->scale_count;) {
        known = growth->scale_count;
        H5Lvisit(from, H5_INDEX_NAME, H5_ITER_NATIVE, note_scales, growth);
    }
    return true;
}

bool dataset_carry_over(hid_t from, hid_t to, const struct dataset_plan *plan) {
    struct growth growth = {plan, .moves = {.from = from, .to = to}};
    struct moves *moves = &growth.moves;
    bool ok = check_start(&growth);
    for (size_t k = 0; ok && k < moves->count; ++k) /* which grows meanwhile */
        ok = make_members(&growth, moves->items[k].path);
    for (size_t k = 0; ok && k < moves->count; ++k)
        ok = fill_object(&growth, &moves->items[k]);
    if (ok && growth.unfilled)
        warn("what was added along sample has no values for samples %llu and on, which hold its "
             "fill value, or else NaN or 0: %.500s",
             (unsigned long long)growth.before, growth.unfilled);
    if (ok && growth.unattached)
        tell("note: what was added without the dimension sample keeps its %llu rows: %.500s",
             (unsigned long long)growth.before, growth.unattached);
    for (size_t k = 0; k < moves->count; ++k)
        free(moves->items[k].path);
    free(moves->items);
    free(growth.scales);
    free(growth.unfilled);
    free(growth.unattached);
    return ok;
}
