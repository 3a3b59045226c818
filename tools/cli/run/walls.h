/* Compares the initial fields with the boundary values at the start. */
#ifndef CLI_WALLS_H
#define CLI_WALLS_H

#include "case/fields.h"

void tell_if_walls_disagree(struct fields *fields, const ccdx_solver *solver);

#endif
