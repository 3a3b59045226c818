/* Third-order methods whose stable step grows with the square of their stages, for runs with a
 * tolerance. The first has RK3's stages. docs/method.md derives them. */
#ifndef CCDX_FAMILY_H
#define CCDX_FAMILY_H

#include "methods/method.h"

enum { CCDX_FEWEST_STAGES = 3, CCDX_CLOSING_NUMBERS = 5 };

/* The weights of each member's last three stages, which have no closed form. */
struct ccdx_family {
    double closing[CCDX_MOST_STAGES + 1][CCDX_CLOSING_NUMBERS];
};

void ccdx_family_solve(struct ccdx_family *family, int most_stages);

void ccdx_family_member(struct ccdx_method *method, const struct ccdx_family *family, int stages);

struct ccdx_stable_region ccdx_family_region(int stages);

/* About how much a step amplifies the rounding of its stages. */
double ccdx_family_amplification(int stages);

#endif
