/* Solves the samples of a data set that its file still lacks. */
#ifndef CLI_DATASET_SAMPLES_H
#define CLI_DATASET_SAMPLES_H

#include "dataset/file.h"

/* A sample that fails is flagged. False only if the file fails, or a signal asks to stop. `typical`
 * gives the context. All ranks call this, but only rank 0 has the file and knows what is `pending`.
 * It gets the `advice` for the flagged ones.
 */
bool solve_samples(const struct dataset_plan *plan, struct dataset_file *file,
                   const struct simulation *typical, int64_t pending, ccdx_advice *advice);

#endif
