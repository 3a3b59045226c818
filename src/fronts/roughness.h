/* The sign of too coarse a grid: the solution's largest sixth difference along an axis. */
#ifndef CCDX_ROUGHNESS_H
#define CCDX_ROUGHNESS_H

#include "engines/engine.h"

/* Each field's count times its weight. Peaks of at least `least` are located. Seams are judged only
 * in `initial` fields, and jumps also under a forcing. */
struct ccdx_roughness ccdx_measure_roughness(const struct ccdx_engine *engine, int axis,
                                             double least, const double weights[], bool initial);

#endif
