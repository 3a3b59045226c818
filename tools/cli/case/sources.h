/* Decides which entry gives each component's initial, boundary, forcing and exact values. */
#ifndef CLI_SOURCES_H
#define CLI_SOURCES_H

#include "case/problem.h"

/* Also checks every formula, even one that another key overrides. Mistakes are recorded.
 * Without `walls_known` it is in doubt which axes are periodic. */
void find_sources(struct problem *problem, bool walls_known);

#endif
