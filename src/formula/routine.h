/* Some results of a program, made ready to run on the solver's points. */
#ifndef CCDX_FORMULA_ROUTINE_H
#define CCDX_FORMULA_ROUTINE_H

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

/* `inputs` has an entry for each node: the number of the array that will hold its values, or -1.
 * Every leaf that varies in space needs one. Free the routine even after a failure. */
bool ccdx_routine_create(struct routine *routine, const struct program *program, const int inputs[],
                         const int results[], int count);
void ccdx_routine_free(struct routine *routine);

size_t ccdx_routine_scratch_bytes(const struct routine *routine);

/* Any threads may do this at once. */
void ccdx_routine_run(const struct routine *routine, double t, ptrdiff_t points,
                      const double *const inputs[], double *const results[], double *scratch);

#endif
