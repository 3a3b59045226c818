/* Some results of a program, made ready to run on the solver's points. */
#ifndef CCDX_FORMULA_ROUTINE_H
#define CCDX_FORMULA_ROUTINE_H

#include "formula/program.h"
#include "formula/vectors.h"

/* Starts as zeros. */
struct routine {
    /* Their operands count slots. The first are the same at all points, and the next only fetch. */
    struct step {
        struct node node;
        int slot;
        bool spread;  /* it is the same at all points, but a later step needs it as a vector */
        bool is_last; /* no later step takes it */
    } * steps;
    int uniform_count, fetch_count, count, slot_count;
    int result_count, results[CCDX_MAX_FIELDS]; /* slots, or -1 for zeros */
};

/* A result below 0 stands for zeros. `inputs` has an entry for each node: the number of the array
 * that will hold its values, or -1. Every leaf that varies in space needs one. Free the routine
 * even after a failure. */
bool ccdx_routine_create(struct routine *routine, const struct program *program, const int inputs[],
                         const int results[], int count);
void ccdx_routine_free(struct routine *routine);

size_t ccdx_routine_scratch_bytes(const struct routine *routine);

/* Inputs and results are in the arithmetic's precision, and whole vectors long. What is the same at
 * all points is computed in double. Any threads may do this at once. */
void ccdx_routine_run(const struct routine *routine, const struct ccdx_arithmetic *arithmetic,
                      double t, ptrdiff_t points, const struct ccdx_vectors inputs[],
                      void *const results[], void *scratch);

/* Whether floats may run it, on inputs of these largest sizes. It must be a polynomial in the
 * solution whose parts lie between `smallest` and `largest`, and which cannot cancel many digits.
 */
bool ccdx_routine_fits_floats(const struct routine *routine, double t, const double sizes[],
                              double smallest, double largest, void *scratch);

#endif
