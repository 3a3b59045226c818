/* The coordinates of a stretched axis, from a map of [0, 1] or from an array. */
#ifndef CLI_STRETCH_H
#define CLI_STRETCH_H

#include "case/problem.h"

/* Scaled to the box. NULL after a refusal. The caller frees them. */
double *stretched_coordinates(struct problem *problem, int axis);

#endif
