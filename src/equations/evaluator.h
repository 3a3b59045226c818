/* Computes an equation's remainder for an engine. On request it also probes it: its differences,
 * and the terms, give the bounds. */
#ifndef CCDX_EVALUATOR_H
#define CCDX_EVALUATOR_H

#include "equations/couplings.h"

/* What all workers of a stage share. */
struct ccdx_evaluation {
    const struct ccdx_pde *pde;
    const struct ccdx_arithmetic *arithmetic; /* in doubles */
    double t;
    bool fits_floats;          /* a routine may run in them in this step */
    ccdx_float_mode host_mode; /* in which callbacks run */
    ptrdiff_t probe_stride;    /* every so many points of a block are probed; 0 for none */
    double steps[CCDX_KINDS_OF_INPUT]
                [CCDX_MOST_FIELDS]; /* the least change of each input in a probe */
    double ends[3][2];
    double switch_within; /* the time after t over which a probe seeks a switch or a kink; or 0 */
    int switch_order;     /* of the difference in t that shows one */
};

/* Only a probe of all points says where it found something, and so needs the coordinates. */
static inline int ccdx_first_needed_input(const struct ccdx_evaluation *evaluation) {
    const struct ccdx_pde *pde = evaluation->pde;
    return pde->uses_coordinates || evaluation->probe_stride == 1 ? 0 : pde->dimensions;
}

/* What a probe keeps the largest of. */
struct ccdx_extremes {
    struct ccdx_axis_extremes {
        double backwards, forwards; /* velocities, in either direction */
        double nu, minus_nu;
        /* At each wall: the velocity inwards of a field that takes no values there, and the nu of
         * one that takes nothing and does not move. */
        double entering[2], stagnant_nu[2];
    } axes[3];
    double reaction, spread, not_finite;
    struct ccdx_couplings couplings;
    double time_differences[CCDX_MOST_FIELDS]; /* of each rate, in t alone */
};

struct ccdx_spot {
    int field;
    double coordinates[3];
};

/* One worker's findings. */
struct ccdx_probe {
    struct ccdx_extremes extremes;
    struct ccdx_spot least_nu[3], not_finite;
};

struct ccdx_probe ccdx_probe_empty(void);

/* One worker's. Its scratch memory must last until it is finished. */
struct ccdx_evaluator {
    const struct ccdx_evaluation *evaluation;
    struct ccdx_probe *probe;
    int *refusal; /* gets what the callback returns, unless that is 0 */
    double *scratch;
    ptrdiff_t waiting; /* points that are still to be probed */
};

size_t ccdx_evaluator_scratch_bytes(const struct ccdx_pde *pde);

void *ccdx_scratch_of_rates(const struct ccdx_evaluator *evaluator);

void ccdx_evaluate(const struct ccdx_evaluator *evaluator, const struct ccdx_inputs *inputs,
                   double *const rates[]);

/* Every so many of these points. They may wait until the evaluator is finished. */
void ccdx_evaluator_probe(struct ccdx_evaluator *evaluator, const struct ccdx_inputs *inputs,
                          ptrdiff_t stride);
void ccdx_evaluator_finish(struct ccdx_evaluator *evaluator);

#endif
