/* A brick's update for any equation. The sweeps add its terms to a sum, and leave in scratch memory
 * the derivatives that its remainder takes. That is computed there, a slice at a time. */
#ifndef CCDX_BRICKS_RATES_H
#define CCDX_BRICKS_RATES_H

#include "bricks/stage.h"

/* `jobs` are the sweeps of each axis. The estimate is left in `sum`. */
void ccdx_update_by_rates(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                          const struct ccdx_sweep *const jobs[3], void *sum,
                          struct ccdx_brick_worker *worker);

/* How often that passes each row of a brick, for the pace of prefetching. */
double ccdx_passes_of_rates(const struct ccdx_pde *pde);

#endif
