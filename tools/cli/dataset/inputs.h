/* The .npy files that a data set is made from, which must not change under it. */
#ifndef CLI_DATASET_INPUTS_H
#define CLI_DATASET_INPUTS_H

#include "dataset/layout.h"

/* Records a digest of each input, over the values that the plan's samples use. */
bool inputs_record(hid_t file, const struct dataset_plan *plan, const struct simulation *typical);

/* An input that is not what a file of so many samples was made from, or NULL. */
const struct entry *inputs_find_changed(hid_t file, int64_t samples,
                                        const struct dataset_plan *plan,
                                        const struct simulation *typical);

/* Before the files are first read. The check fails if one has been written since. */
void inputs_stamp(struct dataset_plan *plan);
bool inputs_check_stamps(const struct dataset_plan *plan);

#endif
