/* What a tolerance would gain. */
#ifndef CLI_ADVICE_H
#define CLI_ADVICE_H

#include "run/simulation.h"

/* Says so, before the first step, if large steps would be much quicker. */
void suggest_tolerance(const struct simulation *simulation);

#endif
