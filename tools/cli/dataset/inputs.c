#include "dataset/inputs.h"

#include "case/blocks.h"
#include "formula/keys.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <zlib.h>

static const struct entry *input_of(const struct problem *problem, int input) {
    const struct entry *entry =
        input < FIRST_AXIS ? problem->model.initial[input] : problem->stretch[input - FIRST_AXIS];
    return entry && ccdx_names_array_file(entry) ? entry : NULL;
}

static const char *name_of(const struct problem *problem, int input) {
    return input < FIRST_AXIS ? field_name(problem, input) : ccdx_axis_names[input - FIRST_AXIS];
}

static char *attribute_of(const struct problem *problem, int input) {
    return text_of("crc32_%s", name_of(problem, input));
}

static uLong with_values(uLong digest, const double *values, ptrdiff_t count) {
    return crc32_z(digest, (const Bytef *)values, sizeof *values * (size_t)count);
}

/* Of the values as doubles in C order, so that an array may be saved again with more samples. */
static int64_t digest_of(const struct simulation *typical, int input, int64_t samples) {
    const struct problem *problem = typical->problem;
    if (input >= FIRST_AXIS)
        return (int64_t)with_values(0, typical->coordinates[input - FIRST_AXIS],
                                    problem->points[input - FIRST_AXIS]);
    const ccdx_block grid = grid_block(problem, typical->state->coordinates, -1);
    const int64_t count = typical->fields.initial[input].sample_stride ? samples : 1;
    double values[PIECE_POINTS];
    uLong digest = 0;
    for (int64_t sample = 0; sample < count; ++sample)
        for (ptrdiff_t k = 0; k < piece_count(&grid, PIECE_POINTS); ++k) {
            const ccdx_block piece = piece_of(&grid, PIECE_POINTS, k);
            fields_read_array(&typical->fields, input, sample, &piece, values);
            digest = with_values(digest, values, block_points(&piece));
        }
    return (int64_t)digest;
}

bool inputs_record(hid_t file, const struct dataset_plan *plan, const struct simulation *typical) {
    bool written = true;
    for (int input = 0; written && input < INPUTS; ++input)
        if (input_of(plan->problem, input)) {
            char *attribute = attribute_of(plan->problem, input);
            const int64_t digest = digest_of(typical, input, plan->samples);
            written = hdf5_put(file, attribute, H5T_NATIVE_INT64, 0, &digest);
            free(attribute);
        }
    return written;
}

static bool read_value(hid_t dataset, int64_t index, double *value) {
    return hdf5_read(dataset, &(struct slab){1, {(hsize_t)index}, {1}}, value);
}

/* Walls take the boundary's values, so they are left out. */
static bool starts_from_array(hid_t field, int component, int64_t sample,
                              const struct dataset_plan *plan, const struct simulation *typical) {
    const struct problem *problem = plan->problem;
    const ccdx_block grid = thinned_grid(plan);
    const double rounding = plan->stores_floats || problem->precision == CCDX_FLOAT ? 1e-6 : 0;
    double stored[PIECE_POINTS], given;
    for (ptrdiff_t k = 0; k < piece_count(&grid, PIECE_POINTS); ++k) {
        const ccdx_block piece = piece_of(&grid, PIECE_POINTS, k);
        struct slab slab = slab_of(&piece, problem->dimensions, 2);
        slab.start[0] = (hsize_t)sample;
        if (!hdf5_read(field, &slab, stored))
            return false;
        for (ptrdiff_t n = 0; n < block_points(&piece); ++n) {
            ccdx_block point = {.count = {1, 1, 1}};
            bool on_wall = false;
            ptrdiff_t rest = n;
            for (int axis = 0; axis < problem->dimensions; rest /= piece.count[axis++]) {
                point.start[axis] = (piece.start[axis] + rest % piece.count[axis]) * plan->stride;
                on_wall |= !problem->periodic[axis] &&
                           point.start[axis] % (problem->points[axis] - 1) == 0;
            }
            fields_read_array(&typical->fields, component, sample, &point, &given);
            if (!on_wall && fabs(stored[n] - given) > rounding * fabs(given) + 1e-37)
                return false;
        }
    }
    return true;
}

/* Release 1.2 recorded no digests, but its files show what they started from. */
static bool shows_input(hid_t file, int input, int64_t samples, const struct dataset_plan *plan,
                        const struct simulation *typical) {
    const hid_t dataset = H5Dopen2(file, name_of(plan->problem, input), H5P_DEFAULT);
    const hid_t statuses = H5Dopen2(file, "status", H5P_DEFAULT);
    bool same = true;
    double value;
    for (int64_t sample = 0; same && input < FIRST_AXIS && sample < samples; ++sample)
        same = read_value(statuses, sample, &value) &&
               (value == PENDING || starts_from_array(dataset, input, sample, plan, typical));
    for (ptrdiff_t i = 0;
         same && input >= FIRST_AXIS && i < thinned_grid(plan).count[input - FIRST_AXIS]; ++i)
        same = read_value(dataset, i, &value) &&
               value == typical->state->coordinates[input - FIRST_AXIS][i * plan->stride];
    H5Dclose(statuses);
    H5Dclose(dataset);
    return same;
}

const struct entry *inputs_find_changed(hid_t file, int64_t samples,
                                        const struct dataset_plan *plan,
                                        const struct simulation *typical) {
    for (int input = 0; input < INPUTS; ++input) {
        if (!input_of(plan->problem, input))
            continue;
        char *attribute = attribute_of(plan->problem, input);
        int64_t digest;
        const bool recorded = hdf5_get(file, attribute, H5T_NATIVE_INT64, 0, &digest);
        free(attribute);
        if (recorded ? digest != digest_of(typical, input, samples)
                     : !shows_input(file, input, samples, plan, typical))
            return input_of(plan->problem, input);
        if (!recorded && plan->stride > 1)
            warn("the file has no digest of %s, so only the points that it keeps could be checked: "
                 "if that input has changed, start again",
                 input_of(plan->problem, input)->value);
    }
    return NULL;
}

/* It changes when the file is written or replaced. */
static uint64_t stamp_of(const struct entry *entry) {
    struct stat status = {0};
    if (entry)
        stat(entry->value, &status);
    const uint64_t when =
        key_with((uint64_t)status.st_mtim.tv_sec, (uint64_t)status.st_mtim.tv_nsec);
    return key_with(key_with(when, (uint64_t)status.st_size), status.st_ino);
}

void inputs_stamp(struct dataset_plan *plan) {
    for (int input = 0; input < INPUTS; ++input)
        plan->stamps[input] = stamp_of(input_of(plan->problem, input));
}

bool inputs_check_stamps(const struct dataset_plan *plan) {
    for (int input = 0; input < INPUTS; ++input) {
        const struct entry *entry = input_of(plan->problem, input);
        if (entry && stamp_of(entry) != plan->stamps[input])
            return FAIL("%s was changed while the data set was made from it", entry->value);
    }
    return true;
}
