/* Copies a data set's file, with all that others have added to it, and room for more samples. */
#ifndef CLI_DATASET_EXTEND_H
#define CLI_DATASET_EXTEND_H

#include "dataset/layout.h"

/* `to` is empty. Every array along the scale `sample` gets the plan's number of samples. What
 * cannot be kept whole is refused by name, and a signal to stop makes it fail, with a record. */
bool dataset_carry_over(hid_t from, hid_t to, const struct dataset_plan *plan);

#endif
