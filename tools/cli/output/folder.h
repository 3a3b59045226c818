/* A folder of results. A snapshot is written first, and all else can be made again from it, so a
 * run may die at any moment. */
#ifndef CLI_FOLDER_H
#define CLI_FOLDER_H

#include "base/lock.h"
#include "output/album.h"
#include "output/snapshot.h"

struct folder {
    const char *path; /* NULL for a run without output */
    int descriptor;
    struct lock lock;
    struct series series;
    int frames_in_xdmf;
    struct album album;
};

/* Makes the folder if need be. Results that are there are refused, or with `force` removed. */
bool folder_create(struct folder *folder, const char *path, bool force);

/* Opens the newest whole snapshot, and changes nothing. Close it in any case. */
bool folder_reopen(struct folder *folder, const char *path, struct snapshot *newest);

/* That of the newest snapshot, or -1. */
int folder_last_index(const struct folder *folder);

/* Once the simulation holds that snapshot: sets damaged later ones aside, and makes again what
 * follows from it. */
bool folder_repair(struct folder *folder, struct simulation *simulation);

/* Writes the next snapshot, with its row and its picture. */
bool folder_record(struct folder *folder, struct simulation *simulation);

/* At the end of a run: completes the pictures. */
bool folder_finish(struct folder *folder, const struct simulation *simulation);

/* Brings solution.xdmf up to date. */
bool folder_close(struct folder *folder, const struct problem *problem);

#endif
