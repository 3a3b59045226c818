/* The inputs of an equation's remainder, in some cells of a brick. */
#ifndef CCDX_BRICKS_SLICE_H
#define CCDX_BRICKS_SLICE_H

#include "bricks/scheme.h"
#include "equations/evaluator.h"

/* Of a worker's scratch memory. Offsets count bytes, and arrays are in the order [cell][z][y]. */
struct ccdx_slice_layout {
    ptrdiff_t cells_at_once;
    ptrdiff_t evaluator, line;
    ptrdiff_t inputs[CCDX_MOST_INPUTS]; /* tables and derivatives, in the brick's precision */
    ptrdiff_t in_doubles[CCDX_MOST_INPUTS], rates[CCDX_MOST_FIELDS];
    ptrdiff_t end;
};

/* It begins after `used` bytes. */
struct ccdx_slice_layout ccdx_slice_layout_of(const struct ccdx_grid *grid,
                                              const struct ccdx_pde *pde, size_t used);

struct ccdx_slice {
    const struct ccdx_brick_scheme *scheme;
    const struct ccdx_pde *pde;
    const struct ccdx_slice_layout *layout;
    const struct ccdx_brick *brick;
    const char *values; /* of that brick */
    char *scratch;
    struct ccdx_evaluator *evaluator;
    struct ccdx_span cells;
};

/* Where the sweeps must leave a field's derivative of this kind; NULL if no rate takes it. Those
 * along x are found for the whole brick at once, unless it is in pieces. */
void *ccdx_slice_derivative(const struct ccdx_slice *slice, int kind, int field);

/* Both need those derivatives. The first probes the slice, if the stage asks for that. */
void ccdx_slice_probe(const struct ccdx_slice *slice);
struct ccdx_slice_rates ccdx_slice_compute(const struct ccdx_slice *slice);

#endif
