/* The TVD-RK3 step as the paper writes it, on the reference derivatives. */
#ifndef TEST_TEXTBOOK_H
#define TEST_TEXTBOOK_H

#include "flows.h"

/* Takes steps of the flow's dt from t = 0, on fields that are packed one after the other. As in the
 * flow's solver, its exact solution also gives the data of the walls, be they values or slopes. */
void textbook_steps(const struct flow *flow, const double *const coordinates[3], int steps,
                    double *fields);

#endif
