#include "dataset/layout.h"

#include <math.h>
#include <stdlib.h>

enum { DATASET_FORMAT = 1 };

ccdx_block thinned_grid(const struct dataset_plan *plan) {
    ccdx_block grid = {0};
    for (int axis = 0; axis < 3; ++axis)
        grid.count[axis] = (plan->problem->points[axis] + plan->stride - 1) / plan->stride;
    return grid;
}

double dataset_bytes(const struct dataset_plan *plan) {
    const ccdx_block grid = thinned_grid(plan);
    const double values = (double)grid.count[0] * (double)grid.count[1] * (double)grid.count[2] *
                          plan->problem->model.field_count * (double)plan->time_count;
    return (double)plan->samples *
           (values * (plan->stores_floats ? 4 : 8) + 8 * (plan->problem->model.scope.count + 2));
}

struct constant_name constant_name(const struct scope *scope, const struct name *name) {
    struct constant_name result = {""};
    const struct entry *entry = name->entry;
    const bool plain = ccdx_is_among(entry->section, "constants equation") &&
                       !ccdx_is_among(entry->key, "u v w sample status");
    if (name->state == CONSTANT && name == scope->viscosity)
        strcpy(result.text, "nu");
    else if (name->state == CONSTANT)
        snprintf(result.text, sizeof result.text, "%s%s%s", plain ? "" : entry->section,
                 plain ? "" : "_", entry->key);
    return result;
}

bool check_constant_names(const struct scope *scope) {
    for (const struct name *a = scope->names; a < scope->names + scope->count; ++a) {
        const struct constant_name stored = constant_name(scope, a);
        for (int f = 0; f < scope->fields->count; ++f)
            if (equal(stored.text, scope->fields->of[f]))
                return REFUSE_AT(a->entry, "%s would be stored as %s, which is a field: rename one",
                                 a->entry->key, stored.text);
        for (const struct name *b = scope->names; *stored.text && b < a; ++b)
            if (equal(stored.text, constant_name(scope, b).text))
                return REFUSE_AT(a->entry, "%s and %s would both be stored as %s: rename one",
                                 b->entry->key, a->entry->key, stored.text);
    }
    return true;
}

/* Before release 1.3 a constant could take the name, and it keeps it. */
const char *name_of_captured(const struct scope *scope) {
    for (int k = 0; k < scope->count; ++k)
        if (equal(constant_name(scope, &scope->names[k]).text, "captured"))
            return "fronts.captured";
    return "captured";
}

struct array_names arrays_by_sample(const struct problem *problem) {
    const struct scope *scope = &problem->model.scope;
    struct array_names names = {2, {{"status"}}};
    stpcpy(names.of[1].text, name_of_captured(scope));
    for (int f = 0; f < problem->model.field_count; ++f)
        stpcpy(names.of[names.count++].text, field_name(problem, f));
    for (int k = 0; k < scope->count; ++k) {
        names.of[names.count] = constant_name(scope, &scope->names[k]);
        names.count += *names.of[names.count].text != '\0';
    }
    return names;
}

static bool put_sample_numbers(hid_t file, int64_t first, int64_t samples) {
    enum { RUN = 4096 };
    const hid_t dataset = H5Dopen2(file, "sample", H5P_DEFAULT);
    bool written = true;
    for (; written && first < samples; first += RUN) {
        double numbers[RUN];
        for (int k = 0; k < RUN; ++k)
            numbers[k] = (double)(first + k);
        const hsize_t count = (hsize_t)(samples - first < RUN ? samples - first : RUN);
        written = hdf5_write(dataset, &(struct slab){1, {(hsize_t)first}, {count}}, numbers);
    }
    return H5Dclose(dataset) >= 0 && written;
}

static bool put_scales(hid_t file, const struct dataset_plan *plan,
                       const struct simulation *typical) {
    const ccdx_block grid = thinned_grid(plan);
    bool written =
        hdf5_put_scale(file, "sample", 0, H5T_STD_I64LE, (hsize_t)plan->samples, NULL) &&
        put_sample_numbers(file, 0, plan->samples) &&
        hdf5_put_scale(file, "t", 1, H5T_IEEE_F64LE, (hsize_t)plan->time_count, plan->times);
    for (int axis = 0; written && axis < plan->problem->dimensions; ++axis) {
        double *const x = allocate((size_t)grid.count[axis], sizeof *x);
        for (ptrdiff_t i = 0; i < grid.count[axis]; ++i)
            x[i] = typical->state->coordinates[axis][i * plan->stride];
        written = hdf5_put_scale(file, ccdx_axis_names[axis], 2 + axis, H5T_IEEE_F64LE,
                                 (hsize_t)grid.count[axis], x);
        free(x);
    }
    return written;
}

static bool put_array(hid_t file, const char *name, hid_t type, const struct slab *shape) {
    const hid_t dataset = hdf5_create_dataset(file, name, type, shape, NULL);
    bool written = dataset >= 0;
    for (int d = 0; written && d < shape->rank; ++d)
        written = hdf5_attach_scale(file,
                                    d == 0   ? "sample"
                                    : d == 1 ? "t"
                                             : ccdx_axis_names[shape->rank - 1 - d],
                                    dataset, d);
    if (equal(name, "status"))
        written = written &&
                  hdf5_put(dataset, "flag_values", H5T_NATIVE_INT8, STATUSES,
                           (int8_t[]){PENDING, RESOLVED, UNRESOLVED, FAILED}) &&
                  hdf5_put_text(dataset, "flag_meanings", "pending resolved unresolved failed");
    return H5Dclose(dataset) >= 0 && written;
}

struct setting {
    const char *name, *description;
    int64_t value;
};

enum { SETTINGS = 4 };

static void list_settings(struct setting settings[SETTINGS], const struct dataset_plan *plan) {
    settings[0] = (struct setting){"dataset_format_version", "format", DATASET_FORMAT};
    settings[1] = (struct setting){"seed", "seed", plan->problem->model.scope.seed};
    settings[2] = (struct setting){"stride", "stride", plan->stride};
    settings[3] =
        (struct setting){"bits", "type of the stored values", plan->stores_floats ? 32 : 64};
}

static bool put_summary(hid_t file, const struct dataset_plan *plan,
                        const struct simulation *typical) {
    return hdf5_put_text(file, "precision", precision_name(typical->state->precision)) &&
           hdf5_put_text(file, "ccdx_version", ccdx_version()) &&
           hdf5_put(file, "samples", H5T_NATIVE_INT64, 0, &plan->samples);
}

bool dataset_lay_out(hid_t file, const struct dataset_plan *plan,
                     const struct simulation *typical) {
    const struct problem *problem = plan->problem;
    struct setting settings[SETTINGS];
    list_settings(settings, plan);
    bool written = hdf5_put_text(file, "case", plan->case_text) &&
                   hdf5_put_text(file, "case_name", problem->model.entries.name) &&
                   hdf5_put_text(file, "backend", backend_name(&typical->execution)) &&
                   hdf5_put_text(file, "isa", isa_of(typical)) &&
                   hdf5_put_field_names(file, &problem->model.entries.fields) &&
                   put_summary(file, plan, typical);
    for (int k = 0; written && k < SETTINGS; ++k)
        written = hdf5_put(file, settings[k].name, H5T_NATIVE_INT64, 0, &settings[k].value);
    const struct slab by_sample = {1, .count = {(hsize_t)plan->samples}};
    written = written && put_scales(file, plan, typical) &&
              put_array(file, "status", H5T_STD_I8LE, &by_sample) &&
              put_array(file, name_of_captured(&problem->model.scope), H5T_STD_I8LE, &by_sample);
    for (int k = 0; written && k < problem->model.scope.count; ++k) {
        const struct constant_name name =
            constant_name(&problem->model.scope, &problem->model.scope.names[k]);
        written = !*name.text || put_array(file, name.text, H5T_IEEE_F64LE, &by_sample);
    }
    const ccdx_block grid = thinned_grid(plan);
    struct slab shape = slab_of(&grid, problem->dimensions, 2);
    shape.count[0] = (hsize_t)plan->samples;
    shape.count[1] = (hsize_t)plan->time_count;
    for (int c = 0; written && c < problem->model.field_count; ++c)
        written = put_array(file, field_name(problem, c),
                            plan->stores_floats ? H5T_IEEE_F32LE : H5T_IEEE_F64LE, &shape);
    return written;
}

/* Release 1.2 did not mark captured fronts, so its files get the marks only if there are none. */
bool dataset_update_layout(hid_t file, int64_t before, const struct dataset_plan *plan,
                           const struct simulation *typical) {
    const char *captured = name_of_captured(&plan->problem->model.scope);
    const struct slab by_sample = {1, .count = {(hsize_t)plan->samples}};
    return put_summary(file, plan, typical) && put_sample_numbers(file, before, plan->samples) &&
           (plan->problem->model.capture_shocks || H5Lexists(file, captured, H5P_DEFAULT) > 0 ||
            put_array(file, captured, H5T_STD_I8LE, &by_sample));
}

static bool has_text(hid_t file, const char *name, const char *expected) {
    char *text;
    const bool same = hdf5_get_text(file, name, &text) && equal(text, expected);
    free(text);
    return same;
}

const char *dataset_difference(hid_t file, const struct dataset_plan *plan,
                               const struct simulation *typical) {
    struct setting settings[SETTINGS];
    list_settings(settings, plan);
    for (int k = 0; k < SETTINGS; ++k) {
        int64_t stored;
        if (!hdf5_get(file, settings[k].name, H5T_NATIVE_INT64, 0, &stored) ||
            stored != settings[k].value)
            return settings[k].description;
    }
    const bool single = has_text(file, "precision", "single"); /* older files say nothing */
    if (single != (typical->state->precision == CCDX_FLOAT))
        return "precision";
    if (H5Aexists(file, "precision") <= 0 && entries_find_grouped(&plan->problem->model.entries))
        return "case, since release 1.2 read a number such as 10_000 as 10";
    return !has_text(file, "case", plan->case_text)                        ? "case"
           : !has_text(file, "backend", backend_name(&typical->execution)) ? "backend"
           : !has_text(file, "isa", isa_of(typical))                       ? "instruction set"
                                                                           : NULL;
}
