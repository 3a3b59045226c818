/* A 1D run in one picture: x across, and t upwards. */
#ifndef CLI_SPACE_TIME_H
#define CLI_SPACE_TIME_H

#include "pictures/frame.h"

#define SPACE_TIME_NAME "space-time.png"
/* Keeps the rows between snapshots for a resume: each time and its row, as doubles. */
#define SPACE_TIME_ROWS ".space-time.rows"

/* The solution at some times, at each column of each field's picture. Starts as zeros. */
struct space_time {
    ptrdiff_t count, kept; /* the first rows are kept in the folder */
    double *times, *rows;
};

/* Whether a row at this time would show. Times must rise. */
bool space_time_wants(const struct space_time *picture, const struct problem *problem, double t);

bool space_time_add(struct space_time *picture, const struct frame_source *source);

/* Neither can fail, since the snapshots give a coarser picture. */
void space_time_keep(struct space_time *picture, const struct problem *problem, const char *folder);
void space_time_recall(struct space_time *picture, const struct problem *problem,
                       const char *folder, double first, double last);

/* Writes nothing for fewer than two rows. */
bool space_time_write(const struct space_time *picture, const struct problem *problem,
                      const struct view *view, const char *folder);

void space_time_free(struct space_time *picture);

#endif
