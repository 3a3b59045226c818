#ifndef CLI_SHARE_H
#define CLI_SHARE_H

#include "case/problem.h"

/* Like problem_load, but rank 0 alone reads the file, so that all ranks have the same case. */
bool problem_load_shared(struct problem *problem, const char *name);

#endif
