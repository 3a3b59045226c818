/* A case's own equation, for the library. */
#ifndef CLI_EQUATION_H
#define CLI_EQUATION_H

#include "case/problem.h"
#include "formula/routine.h"

/* Checks the equations that are typed out, once the fields' sources are known. */
void check_equations(struct problem *problem);

/* Its fields and walls, with rates that fail. */
ccdx_equation outline_of_equation(const struct problem *problem);

/* Fills in what `rates` need, and what they skip. Free them and the terms even after a failure. */
bool compile_equation(struct program *terms, struct routine *rates, ccdx_equation *equation,
                      struct problem *problem);

#endif
