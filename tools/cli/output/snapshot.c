#include "output/snapshot.h"

#include "base/draft.h"
#include "case/blocks.h"

#include <math.h>
#include <stdlib.h>

enum { CHUNK_POINTS = 1 << 18 };

struct snapshot_name snapshot_name(int index, const char *extension) {
    struct snapshot_name name;
    snprintf(name.text, sizeof name.text, "snapshot-%06d.%s", index, extension);
    return name;
}

static bool put_attributes(hid_t file, const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    const ccdx_solver_state *state = simulation->state;
    char *text = entries_text(&problem->model.entries);
    const bool written =
        hdf5_put(file, "format_version", H5T_NATIVE_INT64, 0,
                 &(int64_t){problem->model.entries.fields.count ? 2 : 1}) &&
        hdf5_put_field_names(file, &problem->model.entries.fields) &&
        hdf5_put(file, "t", H5T_NATIVE_DOUBLE, 0, &state->t) &&
        hdf5_put(file, "step", H5T_NATIVE_INT64, 0, &state->step) &&
        hdf5_put(file, "nu", H5T_NATIVE_DOUBLE, 0, &problem->nu) &&
        hdf5_put(file, "next_dt", H5T_NATIVE_DOUBLE, 0, &state->next_dt) &&
        hdf5_put(file, "peak_size", H5T_NATIVE_DOUBLE, 0, &state->peak_size) &&
        hdf5_put(file, "peak_range", H5T_NATIVE_DOUBLE, 0, &state->peak_range) &&
        hdf5_put(file, "rejected", H5T_NATIVE_INT64, 0, &(int64_t){rejected_steps(simulation)}) &&
        hdf5_put(file, "stages", H5T_NATIVE_INT64, 0, &(int64_t){all_stages(simulation)}) &&
        hdf5_put_text(file, "case", text) &&
        hdf5_put_text(file, "case_name", problem->model.entries.name) &&
        hdf5_put_text(file, "built_in", problem->built_in ? problem->built_in->name : "") &&
        hdf5_put_text(file, "backend", backend_name(&simulation->execution)) &&
        hdf5_put_text(file, "precision", precision_name(state->precision)) &&
        hdf5_put_text(file, "isa", isa_of(simulation)) &&
        hdf5_put_text(file, "ccdx_version", ccdx_version());
    free(text);
    return written;
}

static bool put_coordinates(hid_t file, const struct simulation *simulation) {
    const struct slab scalar = {0};
    const hid_t time = hdf5_create_dataset(file, "t", H5T_IEEE_F64LE, &scalar, NULL);
    bool written = hdf5_write(time, &scalar, &simulation->state->t);
    written &= H5Dclose(time) >= 0;
    for (int axis = 0; written && axis < simulation->problem->dimensions; ++axis)
        written = hdf5_put_scale(file, ccdx_axis_names[axis], axis, H5T_IEEE_F64LE,
                                 (hsize_t)simulation->problem->points[axis],
                                 simulation->state->coordinates[axis]);
    return written;
}

static bool put_field(hid_t file, const struct simulation *simulation, int component) {
    const int rank = simulation->problem->dimensions;
    const ccdx_solver_state *state = simulation->state;
    const ccdx_block whole = grid_block(simulation->problem, state->coordinates, -1);
    const ccdx_block first = piece_of(&whole, CHUNK_POINTS, 0);
    const struct slab shape = slab_of(&whole, rank, 0), chunk = slab_of(&first, rank, 0);
    const hid_t dataset = hdf5_create_dataset(file, field_name(simulation->problem, component),
                                              H5T_IEEE_F64LE, &shape, &chunk);
    bool written = hdf5_put_text(dataset, "coordinates", "t") &&
                   hdf5_put(dataset, "actual_range", H5T_NATIVE_DOUBLE, 2,
                            (double[]){state->field_min[component], state->field_max[component]});
    for (int axis = 0; written && axis < rank; ++axis)
        written = hdf5_attach_scale(file, ccdx_axis_names[axis], dataset, rank - 1 - axis);
    double *values = allocate((size_t)block_points(&first), sizeof *values);
    for (ptrdiff_t k = 0; written && k < piece_count(&whole, CHUNK_POINTS); ++k) {
        const ccdx_block piece = piece_of(&whole, CHUNK_POINTS, k);
        const struct slab slab = slab_of(&piece, rank, 0);
        read_block(simulation, component, &piece, values);
        written = hdf5_write(dataset, &slab, values);
    }
    free(values);
    return H5Dclose(dataset) >= 0 && written;
}

bool snapshot_write(const struct simulation *simulation, const char *folder, int index) {
    struct draft draft = draft_begin(folder, snapshot_name(index, "h5").text);
    const hid_t file = hdf5_create_file(draft.temporary);
    bool written =
        file >= 0 && put_attributes(file, simulation) && put_coordinates(file, simulation);
    for (int c = 0; written && c < simulation->problem->model.field_count; ++c)
        written = put_field(file, simulation, c);
    return draft_end(&draft, file >= 0 && H5Fclose(file) >= 0 && written);
}

/* Blocks are read about in order, so two chunks are enough to keep. */
static bool open_field(struct snapshot *snapshot, int c) {
    const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, 101, sizeof(double) * CHUNK_POINTS * 2, 0);
    const hid_t dataset = snapshot->fields[c] =
        H5Dopen2(snapshot->file, ccdx_name_of_field(&snapshot->names, c), access);
    H5Pclose(access);
    const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t shape[3];
    bool sound = rank >= 1 && rank <= 3 && H5Sget_simple_extent_dims(space, shape, NULL) == rank &&
                 (c == 0 || rank == snapshot->dimensions);
    H5Sclose(space);
    double count = 1, range[2] = {0};
    for (int axis = 0; sound && axis < rank; ++axis) {
        const ptrdiff_t points = (ptrdiff_t)shape[rank - 1 - axis];
        sound = points > 0 && (c == 0 || points == snapshot->points[axis]);
        snapshot->points[axis] = points;
        count *= (double)points;
    }
    snapshot->dimensions = rank;
    snapshot->has_range &= hdf5_get(dataset, "actual_range", H5T_NATIVE_DOUBLE, 2, range);
    snapshot->min[c] = range[0];
    snapshot->max[c] = range[1];
    /* Unless it is compressed, a dataset that claims more values than it stores is damaged. */
    return sound && count <= 1e3 * (double)H5Dget_storage_size(dataset);
}

static bool read_axis(struct snapshot *snapshot, int axis) {
    const struct slab all = {1, .count = {(hsize_t)snapshot->points[axis]}};
    const hid_t dataset = H5Dopen2(snapshot->file, ccdx_axis_names[axis], H5P_DEFAULT);
    snapshot->restart.coordinates[axis] = allocate(all.count[0], sizeof(double));
    const bool read = hdf5_read(dataset, &all, snapshot->restart.coordinates[axis]);
    H5Dclose(dataset);
    return read;
}

static bool read_field(const void *source, int component, const ccdx_block *block, double *values) {
    const struct snapshot *snapshot = source;
    const struct slab slab = slab_of(block, snapshot->dimensions, 0);
    bool read;
#pragma omp critical(hdf5)
    read = hdf5_read(snapshot->fields[component], &slab, values);
    const char *obstacle = read ? NULL : hdf5_obstacle();
    return read ||
           FAIL("cannot read %s from %s: %s", ccdx_name_of_field(&snapshot->names, component),
                snapshot->path, obstacle ? obstacle : "it is damaged");
}

static bool check_system(const struct snapshot *snapshot) {
    const char *obstacle = hdf5_obstacle();
    return !obstacle || REFUSE("cannot read %s: %s", snapshot->path, obstacle);
}

static bool read_contents(struct snapshot *snapshot) {
    const hid_t file = snapshot->file = hdf5_open_file(snapshot->path, false);
    int64_t version;
    if (file < 0 || !hdf5_get(file, "format_version", H5T_NATIVE_INT64, 0, &version))
        return false;
    if (version > SNAPSHOT_FORMAT)
        return REFUSE("%s has format_version %lld, and this ccdx reads up to %d: use a newer one",
                      snapshot->path, (long long)version, SNAPSHOT_FORMAT);
    struct restart *restart = &snapshot->restart;
    bool read = (version == 1 || (version == 2 && hdf5_get_field_names(file, &snapshot->names))) &&
                hdf5_get(file, "t", H5T_NATIVE_DOUBLE, 0, &restart->t) && isfinite(restart->t) &&
                hdf5_get(file, "step", H5T_NATIVE_INT64, 0, &restart->step) &&
                hdf5_get_text(file, "case", &snapshot->case_text) &&
                hdf5_get_text(file, "case_name", &snapshot->case_name) &&
                hdf5_get_text(file, "built_in", &snapshot->built_in) &&
                hdf5_get_text(file, "backend", &snapshot->backend) &&
                hdf5_get_text(file, "isa", &snapshot->isa);
    read = read && open_field(snapshot, 0);
    snapshot->field_count = snapshot->names.count ? snapshot->names.count : snapshot->dimensions;
    for (int f = 1; read && f < snapshot->field_count; ++f)
        read = open_field(snapshot, f);
    for (int axis = 0; read && axis < snapshot->dimensions && axis < 3; ++axis)
        read = read_axis(snapshot, axis);
    /* Older snapshots lack these, and have no need of them. */
    hdf5_get(file, "peak_size", H5T_NATIVE_DOUBLE, 0, &restart->peak_size);
    hdf5_get(file, "peak_range", H5T_NATIVE_DOUBLE, 0, &restart->peak_range);
    hdf5_get(file, "next_dt", H5T_NATIVE_DOUBLE, 0, &restart->next_dt);
    hdf5_get(file, "rejected", H5T_NATIVE_INT64, 0, &restart->rejected);
    snapshot->before_1_3 = !hdf5_get(file, "stages", H5T_NATIVE_INT64, 0, &restart->stages);
    return read;
}

bool snapshot_open(struct snapshot *snapshot, const char *folder, int index) {
    *snapshot = (struct snapshot){.path = text_of("%s/%s", folder, snapshot_name(index, "h5").text),
                                  .restart.reader = {read_field, snapshot},
                                  .dimensions = 1,
                                  .points = {1, 1, 1},
                                  .has_range = true};
    const bool read = read_contents(snapshot);
    return check_system(snapshot) && read;
}

bool snapshot_scan(struct snapshot *snapshot) {
    const ptrdiff_t *points = snapshot->points;
    const ccdx_block whole = {.count = {points[0], points[1], points[2]}};
    double *values = allocate(CHUNK_POINTS, sizeof *values);
    bool read = true;
    for (int c = 0; c < snapshot->field_count; ++c) {
        snapshot->min[c] = INFINITY;
        snapshot->max[c] = -INFINITY;
        for (ptrdiff_t k = 0; read && k < piece_count(&whole, CHUNK_POINTS); ++k) {
            const ccdx_block piece = piece_of(&whole, CHUNK_POINTS, k);
            const struct slab slab = slab_of(&piece, snapshot->dimensions, 0);
            read = hdf5_read(snapshot->fields[c], &slab, values);
            for (ptrdiff_t i = 0; read && i < block_points(&piece); ++i) {
                snapshot->min[c] = values[i] < snapshot->min[c] ? values[i] : snapshot->min[c];
                snapshot->max[c] = values[i] > snapshot->max[c] ? values[i] : snapshot->max[c];
            }
        }
    }
    free(values);
    return check_system(snapshot) && read;
}

void snapshot_close(struct snapshot *snapshot) {
    for (int f = 0; f < CCDX_MAX_FIELDS; ++f)
        if (snapshot->fields[f] > 0)
            H5Dclose(snapshot->fields[f]);
    for (int axis = 0; axis < 3; ++axis)
        free(snapshot->restart.coordinates[axis]);
    if (snapshot->file > 0)
        H5Fclose(snapshot->file);
    free(snapshot->path);
    free(snapshot->case_text);
    free(snapshot->case_name);
    free(snapshot->built_in);
    free(snapshot->backend);
    free(snapshot->isa);
    *snapshot = (struct snapshot){0};
}
