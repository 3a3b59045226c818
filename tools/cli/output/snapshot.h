/* Snapshots in HDF5. docs/output.md defines the format. */
#ifndef CLI_SNAPSHOT_H
#define CLI_SNAPSHOT_H

#include "output/hdf5.h"
#include "run/simulation.h"

/* Format 2 is format 1 with fields of other names and numbers, and is written only for those. */
enum { SNAPSHOT_FORMAT = 2 };

/* "snapshot-000012" and an extension. */
struct snapshot_name {
    char text[40];
};

struct snapshot_name snapshot_name(int index, const char *extension);

bool snapshot_write(const struct simulation *simulation, const char *folder, int index);

/* An open snapshot. It must not move. */
struct snapshot {
    char *path, *case_text, *case_name, *built_in, *backend, *isa;
    struct restart restart; /* whose reader takes blocks from the file, on any thread */
    int dimensions, field_count;
    struct field_names names;
    ptrdiff_t points[3];
    bool before_1_3; /* the release that wrote it */
    bool has_range;  /* the oldest snapshots lack it, until they are scanned */
    double min[CCDX_MAX_FIELDS], max[CCDX_MAX_FIELDS];
    hid_t file, fields[CCDX_MAX_FIELDS];
};

/* False for a file that is damaged. If it cannot be read for another reason, that is also recorded.
 * Close the snapshot in any case. */
bool snapshot_open(struct snapshot *snapshot, const char *folder, int index);

/* Reads all values, and sets the range. It fails as snapshot_open does. */
bool snapshot_scan(struct snapshot *snapshot);

void snapshot_close(struct snapshot *snapshot);

#endif
