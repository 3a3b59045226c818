/* Turns a case's entries into numbers and sources. */
#ifndef CLI_INTERPRET_H
#define CLI_INTERPRET_H

#include "case/problem.h"

/* Goes on past a mistake where it can. False if there is any, from here or from the reading. */
bool problem_interpret(struct problem *problem);

#endif
