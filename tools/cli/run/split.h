/* A run that is split over the ranks. Rank 0 goes through it as if alone, and the others follow. */
#ifndef CLI_SPLIT_H
#define CLI_SPLIT_H

#include "run/simulation.h"

/* Keeps as many ranks as the run can use, and says so if those are not all. False for the rest. */
bool choose_ranks(const struct problem *problem, struct execution *execution);

/* For the ranks but 0, until that one ends the run. */
void follow_orders(struct simulation *simulation);
void end_orders(void);

#endif
