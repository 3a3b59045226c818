/* The outlets and inlets of pieces in lanes, where each lane has neighbours of its own. */
#ifndef CCDX_BRICKS_PIECES_H
#define CCDX_BRICKS_PIECES_H

#include "bricks/scheme.h"

/* Sums each piece's sources into `sums`, which become the one source of each inlet. */
void ccdx_sum_inlets_of_pieces(struct ccdx_inlet inlets[2][2], struct ccdx_own_outlets *sums,
                               const struct ccdx_brick_scheme *scheme, const char *outlets,
                               const struct ccdx_brick *brick);

/* After a job with walls. Only the first and the last piece can end at one. */
void ccdx_rewrite_inner_pieces(const struct ccdx_brick_kernels *kernels, struct ccdx_outlets job);

#endif
