/* Takes from the rates of a text the terms that the sweeps can add. */
#ifndef CCDX_EQUATIONS_TERMS_H
#define CCDX_EQUATIONS_TERMS_H

#include "equations/equation.h"
#include "formula/program.h"

enum { CCDX_NO_REMAINDER = -1 };

/* Sets the record's terms, and changes each of `rates` to the place of what is left of it, which
 * joins the program. False if memory has run out. */
bool ccdx_split_rates(struct ccdx_pde *pde, struct program *program, int rates[]);

#endif
