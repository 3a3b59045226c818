/* A method of fourth order, for runs with a tolerance in which accuracy limits the step. */
#ifndef CCDX_FOURTH_H
#define CCDX_FOURTH_H

#include "methods/method.h"

enum { CCDX_FOURTH_STAGES = 8, CCDX_FOURTH_SAMPLES = 5 };

static const struct ccdx_stable_region ccdx_fourth_region = {6.05, 5.5, 0, 0.9};

void ccdx_method_fourth(struct ccdx_method *method);

/* How many times as long its steps are as those of third order, where both just meet the tolerance
 * on one mode. */
double ccdx_fourth_gain(double tolerance);

#endif
