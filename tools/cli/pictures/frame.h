/* The picture of one snapshot. */
#ifndef CLI_FRAME_H
#define CLI_FRAME_H

#include "run/simulation.h"

/* What all frames of a run share. Starts as zeros. */
struct view {
    bool has_range;
    double min[CCDX_MAX_FIELDS], max[CCDX_MAX_FIELDS];
    ptrdiff_t slices[CCDX_MAX_FIELDS]
                    [3]; /* in 3D, for each component: the index of the plane across each axis */
};

/* Takes in a snapshot's range. True if the view changed, so that earlier frames are out of date. */
bool view_widen(struct view *view, int components, const double min[], const double max[]);

/* The planes nearest the middle that show a fair part of each component. */
bool view_choose_slices(struct view *view, const struct problem *problem,
                        struct field_reader reader);

struct frame_source {
    const struct problem *problem;
    const double *const *coordinates;
    struct field_reader reader;
    double t;
};

bool frame_write(const struct frame_source *source, const struct view *view, const char *folder,
                 const char *name);

#endif
