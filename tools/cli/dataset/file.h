/* The file of a data set. docs/data-sets.md defines the format.
 *
 * It is laid out whole before the first sample, and from then on only values are written. A
 * sample's status follows its values to the disk, so a run may die at any moment. To grow, it is
 * copied into a larger file, which then takes its place. */
#ifndef CLI_DATASET_FILE_H
#define CLI_DATASET_FILE_H

#include "base/lock.h"
#include "dataset/layout.h"

struct dataset_file {
    const struct dataset_plan *plan;
    const char *path;
    struct lock lock;
    hid_t file, fields[CCDX_MAX_FIELDS], status, constants[MOST_NAMES + 1];
    hid_t captured; /* 0 in a file that was begun by release 1.2 */
    struct mark {
        int64_t sample;
        enum sample_status status;
    } marks[4096]; /* of samples that are written, but not yet known to be on the disk */
    int mark_count;
    double synced; /* on the clock */
};

/* The instruction set that an existing file was begun with. */
void dataset_recall_isa(const char *path, ccdx_isa *isa);

/* Makes the file, or opens one of the same plan, which grows if it has fewer samples. `typical`
 * gives the grid and the backend. Close the file in any case. */
bool dataset_open(struct dataset_file *file, const struct dataset_plan *plan, const char *path,
                  const struct simulation *typical, bool force);
bool dataset_close(struct dataset_file *file);

/* Writes the statuses that are still held back. */
bool dataset_sync(struct dataset_file *file);

/* Any threads may call the rest at once. */

bool dataset_count(struct dataset_file *file, int64_t first, int64_t count,
                   int64_t totals[STATUSES]);

bool dataset_count_captured(struct dataset_file *file, int64_t *count);

bool dataset_write_field(struct dataset_file *file, int component, const struct slab *slab,
                         const double *values);

/* Writes the sample's constants, in the order of the case's names, the mark of capturing that
 * follows them, and then its status. */
bool dataset_finish_sample(struct dataset_file *file, int64_t sample, const double constants[],
                           enum sample_status status);

#endif
