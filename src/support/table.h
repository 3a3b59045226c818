/* Values on a box of the grid that may be the same along some of its axes. */
#ifndef CCDX_TABLE_H
#define CCDX_TABLE_H

#include <stddef.h>

struct ccdx_table {
    const double *values;
    ptrdiff_t start[3], strides[3]; /* a stride is 0 where nothing varies */
};

/* Of packed values, with x varying fastest. `axes` has a bit for each that they vary along. */
static inline struct ccdx_table ccdx_table_of(const double *values, const ptrdiff_t start[3],
                                              const ptrdiff_t count[3], unsigned axes) {
    struct ccdx_table table = {values, {start[0], start[1], start[2]}, {0}};
    for (ptrdiff_t axis = 0, stride = 1; axis < 3; ++axis)
        if (axes >> axis & 1) {
            table.strides[axis] = stride;
            stride *= count[axis];
        }
    return table;
}

static inline const double *ccdx_table_at(const struct ccdx_table *table,
                                          const ptrdiff_t point[3]) {
    const double *value = table->values;
    for (int axis = 0; axis < 3; ++axis)
        value += (point[axis] - table->start[axis]) * table->strides[axis];
    return value;
}

#endif
