/* Visits the solution in pencils: small boxes that are long in one axis, packed with their
 * neighbours along it. This serves stencils on any engine. */
#ifndef CCDX_PENCILS_H
#define CCDX_PENCILS_H

#include "engines/engine.h"

/* Beyond a wall the values are undefined. */
struct ccdx_pencil {
    int axis, component;
    struct ccdx_box box;
    const double *values; /* at the box's first point */
    /* There are `sheets` sheets, each of `width` lines side by side. */
    ptrdiff_t width, sheets, to_next_sheet;
    double *spare; /* scratch memory for twice as many values as the padded box has */
};

typedef void ccdx_pencil_visitor(void *argument, const struct ccdx_pencil *pencil, int worker);

size_t ccdx_pencil_scratch_bytes(const struct ccdx_problem *problem);

/* Each point comes once for each component, with `depth` neighbours on either side. All ranks call
 * this together, and each visits its own points. */
void ccdx_visit_pencils(const struct ccdx_engine *engine, int axis, int depth,
                        ccdx_pencil_visitor *visitor, void *argument);

/* The grid point in row `row` of the box, of one line of one sheet. */
void ccdx_pencil_point(const struct ccdx_pencil *pencil, ptrdiff_t sheet, ptrdiff_t line,
                       ptrdiff_t row, ptrdiff_t point[3]);

#endif
