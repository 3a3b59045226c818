/* Snapshots in HDF5. docs/output.md defines the format. */
#ifndef CLI_SNAPSHOT_H
#define CLI_SNAPSHOT_H

#include "run/simulation.h"

enum { SNAPSHOT_FORMAT = 1 };

/* "snapshot-000012" and an extension. */
struct snapshot_name {
    char text[40];
};

struct snapshot_name snapshot_name(int index, const char *extension);

bool snapshot_write(const struct simulation *simulation, const char *folder, int index);

struct snapshot {
    int64_t format_version, step;
    double t;
    char *case_text, *case_name, *built_in, *backend, *isa;
    int dimensions;
    ptrdiff_t points[3];
    double *fields[3];
};

/* False, with no failure recorded, for a file that is damaged or of another format_version. Free
 * the snapshot even then. */
bool snapshot_read(struct snapshot *snapshot, const char *folder, int index, bool with_fields);
void snapshot_free(struct snapshot *snapshot);

#endif
