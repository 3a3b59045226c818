/* What a method's stages make of a smooth solution, which its times and walls must follow. */
#ifndef CCDX_MOMENTS_H
#define CCDX_MOMENTS_H

#include "methods/method.h"

enum { CCDX_HIGHEST_MOMENT = 4 };

/* For a linear equation, a stage's value is the sum of of[k] dt^k times the kth derivative in time.
 * So of[1] is its time. For other equations `squares` matters too: what it makes of a rate t^2. */
struct ccdx_moments {
    double of[CCDX_HIGHEST_MOMENT + 1], squares;
};

/* `moments[j]` is for the input of stage j, and the one after those for the step's result. */
void ccdx_find_moments(const struct ccdx_method_stage stages[], int count,
                       struct ccdx_moments moments[]);

/* Sets the stages' times, and the rules for walls that are held to a polynomial through so many
 * samples. Their data at the stages' own times would lower the order. */
void ccdx_follow_stages(struct ccdx_method *method, int samples);

#endif
