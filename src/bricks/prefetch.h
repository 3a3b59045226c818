/* Keeps memory busy while a brick is computed from cache. */
#ifndef CCDX_BRICKS_PREFETCH_H
#define CCDX_BRICKS_PREFETCH_H

#include "bricks/stage.h"

/* Lists what the stage will need: late in `brick`, and early in `following` unless that is NULL. */
void ccdx_prefetch_plan(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                        const struct ccdx_brick *following, struct ccdx_prefetch *prefetch);

#endif
