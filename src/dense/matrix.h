/* The published method's matrix IAB = inv(A) B, where the scheme is A (u', u'') = B u. */
#ifndef CCDX_DENSE_MATRIX_H
#define CCDX_DENSE_MATRIX_H

#include "scheme/scheme.h"

/* 2n rows, all of u' and then all of u'', by n columns, stored by columns. Two more
 * columns are for the slopes at the two walls. The caller frees it. */
ccdx_status ccdx_dense_matrix(double **matrix, const struct ccdx_axis *axis, int component,
                              ccdx_error *error);

#endif
