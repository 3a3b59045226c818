/* Blocks of grid points, for the command's own passes over a grid. */
#ifndef CLI_BLOCKS_H
#define CLI_BLOCKS_H

#include "case/problem.h"

enum { PIECE_POINTS = 4096 };

static inline ptrdiff_t block_points(const ccdx_block *block) {
    return block->count[0] * block->count[1] * block->count[2];
}

/* A face of the grid, or all of it for face -1. */
ccdx_block grid_block(const struct problem *problem, const double *const coordinates[3], int face);

static inline ccdx_block box_of(const ccdx_solver_part *part) {
    ccdx_block box = {.face = -1};
    memcpy(box.start, part->start, sizeof box.start);
    memcpy(box.count, part->count, sizeof box.count);
    return box;
}

/* What lies in the box, which may be no point. */
ccdx_block block_within(ccdx_block block, ccdx_block box);

/* Copies the points of a block from the packed values of one block to those of another. */
void copy_block(const ccdx_block *block, const ccdx_block *from_block, const double *from,
                const ccdx_block *to_block, double *to);

/* Cuts a block into pieces of at most `limit` points, which follow one another in packed order. */
ptrdiff_t piece_count(const ccdx_block *whole, ptrdiff_t limit);
ccdx_block piece_of(const ccdx_block *whole, ptrdiff_t limit, ptrdiff_t index);

/* Where a piece starts in the packed order of the whole. */
ptrdiff_t piece_offset(const ccdx_block *whole, const ccdx_block *piece);

/* The index of the last of some rising positions that is not above `at`, or 0. */
ptrdiff_t last_not_above(const double *positions, ptrdiff_t count, double at);

#endif
