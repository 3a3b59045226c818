/* What a data set's file holds, and where. */
#ifndef CLI_DATASET_LAYOUT_H
#define CLI_DATASET_LAYOUT_H

#include "dataset/plan.h"
#include "output/hdf5.h"
#include "run/simulation.h"

/* The points that are kept. */
ccdx_block thinned_grid(const struct dataset_plan *plan);

double dataset_bytes(const struct dataset_plan *plan);

/* The dataset that holds a name's value for each sample; empty for a helper formula. */
struct constant_name {
    char text[LONGEST_NAME + 32];
};

struct constant_name constant_name(const struct scope *scope, const struct name *name);

/* Refuses two that would be stored under one name. */
bool check_constant_names(const struct scope *scope);

const char *name_of_captured(const struct scope *scope);

/* All that have the sample as their first axis, but for `sample` itself. */
struct array_names {
    int count;
    struct constant_name of[MOST_NAMES + CCDX_MAX_FIELDS + 3];
};

struct array_names arrays_by_sample(const struct problem *problem);

/* Writes all that does not depend on the samples. */
bool dataset_lay_out(hid_t file, const struct dataset_plan *plan, const struct simulation *typical);

/* The same for a file that had `before` samples, and whose arrays have been made longer. */
bool dataset_update_layout(hid_t file, int64_t before, const struct dataset_plan *plan,
                           const struct simulation *typical);

/* What differs between a file and the plan, apart from the number of samples; or NULL. */
const char *dataset_difference(hid_t file, const struct dataset_plan *plan,
                               const struct simulation *typical);

#endif
