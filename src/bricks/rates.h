/* A brick's update for any equation: the sweeps leave the derivatives in scratch memory, and the
 * rates are computed there. */
#ifndef CCDX_BRICKS_RATES_H
#define CCDX_BRICKS_RATES_H

#include "bricks/stage.h"

/* Of a worker's scratch memory. Offsets count bytes. */
struct ccdx_rates_layout {
    ptrdiff_t cells_at_once;
    ptrdiff_t evaluator, line, inputs[CCDX_MOST_INPUTS], rates[CCDX_MOST_FIELDS];
    ptrdiff_t end;
};

struct ccdx_rates_layout ccdx_rates_layout_of(const struct ccdx_grid *grid,
                                              const struct ccdx_pde *pde);

/* `jobs` are the sweeps of each axis. The estimate goes to `sum`. */
void ccdx_update_by_rates(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                          const struct ccdx_sweep *const jobs[3], void *sum,
                          struct ccdx_brick_worker *worker);

#endif
