/* Where the eigenvalues of an equation's rates lie, and the step that a method can then take. */
#ifndef CCDX_SPECTRUM_H
#define CCDX_SPECTRUM_H

#include "methods/method.h"
#include "support/support.h"

struct ccdx_spectrum {
    /* They lie in the triangle from -`decay` to i `rotation`, or in the sum of several such. */
    double decay, rotation;
    /* They also lie to the right of -`stiffness`, in the parabola Im^2 = -`spread` Re. */
    double stiffness, spread;
};

/* The longest stable step. */
static inline double ccdx_stable_limit(const struct ccdx_stable_region *region,
                                       const struct ccdx_spectrum *spectrum) {
    if (region->imaginary > 0)
        return 1 / (spectrum->decay / region->real + spectrum->rotation / region->imaginary);
    return ccdx_smaller(region->real / spectrum->stiffness, region->parabola / spectrum->spread);
}

/* The longest that an automatic step takes. */
static inline double ccdx_safe_step(const struct ccdx_stable_region *region,
                                    const struct ccdx_spectrum *spectrum) {
    return region->safety * ccdx_stable_limit(region, spectrum);
}

#endif
