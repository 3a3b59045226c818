/* The TVD-RK3 step, on two arrays. With q the solution, every stage is
 *
 *     next = q + weight (last - q + dt R(last))
 *
 * where `last` is the result of the stage before, or q itself. Increments avoid the drift that the
 * rounded weights 1/3 and 2/3 would cause over many steps.
 *
 * 2 last - q, from the input of the final stage, is a second-order result. Its distance from the
 * third-order one estimates the step's error. */
#ifndef CCDX_RUNGE_KUTTA_H
#define CCDX_RUNGE_KUTTA_H

enum { CCDX_STAGES = 3, CCDX_FINAL_STAGE = CCDX_STAGES - 1 };

/* Of the estimate, for the final stage; else 0. */
static inline double ccdx_stage_extrapolation(int stage) {
    return stage == CCDX_FINAL_STAGE ? 2 : 0;
}

static inline double ccdx_stage_weight(int stage) {
    return stage == 0 ? 1 : stage == 1 ? 0.25 : 2.0 / 3;
}

/* The fraction of the step at which each stage's right-hand side stands. */
static const double ccdx_stage_times[CCDX_STAGES] = {0, 1, 0.5};

#endif
