/* The TVD-RK3 step, arranged to work in place. With k0, k1, k2 the stages' right-hand sides:
 *
 *     stage 0:  saved = q;  q += dt k0
 *     stage 1:  q += dt/4 (k1 - 3 k0)
 *     stage 2:  q = saved + 2/3 (q - saved + dt k2)
 *
 * Each stage adds its terms to a running sum. Stage 0 leaves -3 k0 there and the others zero, so
 * stage 1 need not read `saved`. Increments avoid the drift that the rounded weights 1/3 and 2/3
 * would cause over many steps. */
#ifndef CCDX_RUNGE_KUTTA_H
#define CCDX_RUNGE_KUTTA_H

enum { CCDX_STAGES = 3 };

/* For scalars and vectors alike. `q`, `sum` and `saved` are updated. */
#define CCDX_APPLY_STAGE(stage, dt, q, sum, saved)                                                 \
    do {                                                                                           \
        if ((stage) == 0)                                                                          \
            (saved) = (q), (q) += (dt) * (sum);                                                    \
        else if ((stage) == 1)                                                                     \
            (q) += 0.25 * (dt) * (sum);                                                            \
        else                                                                                       \
            (q) = (saved) + 2.0 / 3 * ((q) - (saved) + (dt) * (sum));                              \
        (sum) = (stage) == 0 ? -3.0 * (sum) : (__typeof__(sum)){0};                                \
    } while (0)

/* The fraction of the step at which a stage's right-hand side stands. */
static inline double ccdx_stage_time(int stage) {
    return stage == 0 ? 0 : stage == 1 ? 1 : 0.5;
}

#endif
