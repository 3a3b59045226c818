/* Arrays whose precision is known only at run time. */
#ifndef CCDX_PRECISION_H
#define CCDX_PRECISION_H

#include <ccdx/common.h>

static inline ptrdiff_t ccdx_element_bytes(ccdx_precision precision) {
    return precision == CCDX_FLOAT ? sizeof(float) : sizeof(double);
}

static inline double ccdx_element(ccdx_precision precision, const void *array, ptrdiff_t at) {
    return precision == CCDX_FLOAT ? ((const float *)array)[at] : ((const double *)array)[at];
}

static inline void ccdx_set_element(ccdx_precision precision, void *array, ptrdiff_t at,
                                    double value) {
    if (precision == CCDX_FLOAT)
        ((float *)array)[at] = (float)value;
    else
        ((double *)array)[at] = value;
}

static inline double ccdx_rounded(ccdx_precision precision, double value) {
    return precision == CCDX_FLOAT ? (float)value : value;
}

#endif
