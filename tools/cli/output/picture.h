/* A PNG of the solution: a curve in 1D, colour maps in 2D, and the three mid-planes in 3D. */
#ifndef CLI_PICTURE_H
#define CLI_PICTURE_H

#include "run/simulation.h"

bool picture_write(const struct simulation *simulation, const char *folder, const char *name);

#endif
