#include "output/snapshot.h"

#include "case/blocks.h"
#include "output/draft.h"

#include <hdf5.h>
#include <math.h>
#include <stdlib.h>

enum { CHUNK_POINTS = 1 << 18 };
static const char *const axis_names[] = {"x", "y", "z"}, *const field_names[] = {"u", "v", "w"};

struct snapshot_name snapshot_name(int index, const char *extension) {
    struct snapshot_name name;
    snprintf(name.text, sizeof name.text, "snapshot-%06d.%s", index, extension);
    return name;
}

/* After a failed write, HDF5's own clean-up at exit crashes. */
static void prepare_library(void) {
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static hid_t text_type(void) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static bool put(hid_t file, const char *name, hid_t type, const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, value) >= 0;
    H5Sclose(space);
    return H5Aclose(attribute) >= 0 && written;
}

static bool put_text(hid_t file, const char *name, const char *text) {
    const hid_t type = text_type();
    const bool written = put(file, name, type, &text);
    H5Tclose(type);
    return written;
}

static bool put_attributes(hid_t file, const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    char *text = entries_text(&problem->entries);
    const bool written =
        put(file, "format_version", H5T_NATIVE_INT64, &(int64_t){SNAPSHOT_FORMAT}) &&
        put(file, "t", H5T_NATIVE_DOUBLE, &simulation->state->t) &&
        put(file, "step", H5T_NATIVE_INT64, &simulation->state->step) &&
        put(file, "nu", H5T_NATIVE_DOUBLE, &problem->nu) && put_text(file, "case", text) &&
        put_text(file, "case_name", problem->entries.name) &&
        put_text(file, "built_in", problem->built_in ? problem->built_in->name : "") &&
        put_text(file, "backend", backend_name(&simulation->execution)) &&
        put_text(file, "isa", isa_of(simulation)) && put_text(file, "ccdx_version", ccdx_version());
    free(text);
    return written;
}

struct extents {
    hsize_t of[3];
};

static struct extents slowest_first(const ptrdiff_t values[], int rank) {
    struct extents extents = {{0}};
    for (int d = 0; d < rank; ++d)
        extents.of[d] = (hsize_t)values[rank - 1 - d];
    return extents;
}

/* Chunks carry checksums, so that damage shows when they are read. */
static hid_t create_dataset(hid_t file, const char *name, int rank, const ccdx_block *whole) {
    const ccdx_block chunk = piece_of(whole, CHUNK_POINTS, 0);
    const struct extents shape = slowest_first(whole->count, rank);
    const struct extents chunk_shape = slowest_first(chunk.count, rank);
    const hid_t space = H5Screate_simple(rank, shape.of, NULL);
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(layout, rank, chunk_shape.of);
    H5Pset_fletcher32(layout);
    H5Pset_obj_track_times(layout, false);
    const hid_t dataset =
        H5Dcreate2(file, name, H5T_IEEE_F64LE, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    H5Pclose(layout);
    H5Sclose(space);
    return dataset;
}

static bool put_piece(hid_t dataset, int rank, const ccdx_block *piece, const double *values) {
    const struct extents start = slowest_first(piece->start, rank);
    const struct extents count = slowest_first(piece->count, rank);
    const hid_t from = H5Screate_simple(rank, count.of, NULL), to = H5Dget_space(dataset);
    const bool written =
        H5Sselect_hyperslab(to, H5S_SELECT_SET, start.of, NULL, count.of, NULL) >= 0 &&
        H5Dwrite(dataset, H5T_NATIVE_DOUBLE, from, to, H5P_DEFAULT, values) >= 0;
    H5Sclose(from);
    H5Sclose(to);
    return written;
}

static bool put_axis(hid_t file, const struct simulation *simulation, int axis) {
    const double *const *coordinates = simulation->state->coordinates;
    const ccdx_block line = {.count = {simulation->problem->points[axis], 1, 1},
                             .coordinates = {coordinates[0], coordinates[1], coordinates[2]}};
    const hid_t dataset = create_dataset(file, axis_names[axis], 1, &line);
    const bool written = put_piece(dataset, 1, &line, coordinates[axis]);
    return H5Dclose(dataset) >= 0 && written;
}

static bool put_field(hid_t file, const struct simulation *simulation, int component) {
    const int rank = simulation->problem->dimensions;
    const ccdx_block whole = grid_block(simulation->problem, simulation->state->coordinates, -1);
    const hid_t dataset = create_dataset(file, field_names[component], rank, &whole);
    double *values = allocate(CHUNK_POINTS, sizeof *values);
    bool written = true;
    for (ptrdiff_t k = 0; written && k < piece_count(&whole, CHUNK_POINTS); ++k) {
        const ccdx_block piece = piece_of(&whole, CHUNK_POINTS, k);
        read_block(simulation, component, &piece, values);
        written = put_piece(dataset, rank, &piece, values);
    }
    free(values);
    return H5Dclose(dataset) >= 0 && written;
}

/* The 1.8 file format puts checksums on the metadata too. */
static hid_t create_file(const char *path) {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    H5Pset_obj_track_times(creation, false);
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
    H5Pclose(access);
    H5Pclose(creation);
    return file;
}

bool snapshot_write(const struct simulation *simulation, const char *folder, int index) {
    prepare_library();
    struct draft draft = draft_begin(folder, snapshot_name(index, "h5").text);
    const hid_t file = create_file(draft.temporary);
    bool written = file >= 0 && put_attributes(file, simulation);
    for (int axis = 0; written && axis < simulation->problem->dimensions && axis < 3; ++axis)
        written = put_axis(file, simulation, axis) && put_field(file, simulation, axis);
    return draft_end(&draft, file >= 0 && H5Fclose(file) >= 0 && written);
}

static bool get(hid_t file, const char *name, hid_t type, void *value) {
    const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    const bool read =
        H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return read;
}

static bool get_text(hid_t file, const char *name, char **text) {
    const hid_t type = text_type();
    char *stored = NULL;
    const bool read = get(file, name, type, &stored);
    *text = text_of("%s", stored ? stored : "");
    H5free_memory(stored);
    H5Tclose(type);
    return read;
}

static bool get_field(hid_t file, struct snapshot *snapshot, int component) {
    const hid_t dataset = H5Dopen2(file, field_names[component], H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t shape[3];
    bool read = rank >= 1 && rank <= 3 && H5Sget_simple_extent_dims(space, shape, NULL) == rank &&
                (component == 0 || rank == snapshot->dimensions);
    double count = 1;
    for (int axis = 0; read && axis < rank; ++axis) {
        const ptrdiff_t points = (ptrdiff_t)shape[rank - 1 - axis];
        read = points > 0 && (component == 0 || points == snapshot->points[axis]);
        snapshot->points[axis] = points;
        count *= (double)points;
    }
    snapshot->dimensions = rank;
    /* Unless it is compressed, a dataset that claims more values than it stores is damaged. */
    read = read && count <= 1e3 * (double)H5Dget_storage_size(dataset);
    if (read) {
        double *values = snapshot->fields[component] = allocate((size_t)count, sizeof *values);
        read = H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    }
    H5Sclose(space);
    H5Dclose(dataset);
    return read;
}

bool snapshot_read(struct snapshot *snapshot, const char *folder, int index, bool with_fields) {
    prepare_library();
    *snapshot = (struct snapshot){.dimensions = 1, .points = {1, 1, 1}};
    char *path = text_of("%s/%s", folder, snapshot_name(index, "h5").text);
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    free(path);
    if (file < 0)
        return false;
    bool read = get(file, "format_version", H5T_NATIVE_INT64, &snapshot->format_version) &&
                snapshot->format_version == SNAPSHOT_FORMAT &&
                get(file, "t", H5T_NATIVE_DOUBLE, &snapshot->t) && isfinite(snapshot->t) &&
                snapshot->t >= 0 && get(file, "step", H5T_NATIVE_INT64, &snapshot->step) &&
                get_text(file, "case", &snapshot->case_text) &&
                get_text(file, "case_name", &snapshot->case_name) &&
                get_text(file, "built_in", &snapshot->built_in) &&
                get_text(file, "backend", &snapshot->backend) &&
                get_text(file, "isa", &snapshot->isa);
    for (int c = 0; read && with_fields && c < snapshot->dimensions && c < 3; ++c)
        read = get_field(file, snapshot, c);
    H5Fclose(file);
    return read;
}

void snapshot_free(struct snapshot *snapshot) {
    free(snapshot->case_text);
    free(snapshot->case_name);
    free(snapshot->built_in);
    free(snapshot->backend);
    free(snapshot->isa);
    for (int c = 0; c < 3; ++c)
        free(snapshot->fields[c]);
    *snapshot = (struct snapshot){0};
}
