/* The pictures of a folder. All frames share one view. When a snapshot widens it, the earlier
 * frames are drawn again at the end of the run. */
#ifndef CLI_ALBUM_H
#define CLI_ALBUM_H

#include "output/xdmf.h"
#include "pictures/space_time.h"

/* Starts as zeros. */
struct album {
    struct view view;
    int stale; /* the number of frames, from the first on, that lack the present view */
    struct space_time space_time;
};

/* Draws the series' last frame, which the simulation holds. */
bool album_add(struct album *album, const char *folder, const struct series *series,
               const struct simulation *simulation);

/* Lets the space-time picture see the solution between snapshots. */
bool album_observe(struct album *album, const struct simulation *simulation);

/* Brings the album to where an unbroken run had it before the series' last frame. */
bool album_recall(struct album *album, const char *folder, const struct series *series,
                  const struct simulation *simulation);

bool album_finish(struct album *album, const char *folder, const struct series *series,
                  const struct simulation *simulation);

void album_free(struct album *album);

#endif
