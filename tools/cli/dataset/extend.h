/* Carries a data set over into a file that is laid out for more samples. */
#ifndef CLI_DATASET_EXTEND_H
#define CLI_DATASET_EXTEND_H

#include "dataset/layout.h"

/* Also what others have added to the old file. A signal to stop makes it fail, with a record. */
bool dataset_carry_over(hid_t from, hid_t to);

#endif
