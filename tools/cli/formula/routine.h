/* Some results of a program, made ready to run on the solver's points. */
#ifndef CLI_ROUTINE_H
#define CLI_ROUTINE_H

#include "formula/program.h"

/* Starts as zeros. */
struct routine {
    /* Their operands count slots. The first are the same at all points, and the next only fetch. */
    struct step {
        struct node node;
        int slot;
        bool spread; /* it is the same at all points, but a later step needs it at each */
    } * steps;
    int uniform_count, fetch_count, count, slot_count;
    int result_count, results[CCDX_MAX_FIELDS]; /* slots */
};

void routine_create(struct routine *routine, const struct program *program, const int results[],
                    int count);
void routine_free(struct routine *routine);

/* Any threads may do this at once. */
void routine_run(const struct routine *routine, double t, const ccdx_points *points,
                 double *const results[]);

#endif
