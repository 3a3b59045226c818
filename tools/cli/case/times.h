/* A case's clock: its span, its steps and its output times. */
#ifndef CLI_TIMES_H
#define CLI_TIMES_H

#include "case/problem.h"

bool read_times(struct problem *problem);

#endif
