/* What a solver remembers for its warnings. */
#ifndef CCDX_DIAGNOSTICS_H
#define CCDX_DIAGNOSTICS_H

#include "equations/text.h"
#include "fronts/octaves.h"

enum ccdx_cause {
    CCDX_COARSE_GRID,
    CCDX_LONG_STEPS,
    CCDX_COARSE_CLOCK,
    CCDX_OVERSHOOT,
    CCDX_UNSTABLE_STEP,
    CCDX_SIXTH_PAST_LIMIT,
    CCDX_INFLOW_AT_SLOPES,
    CCDX_INFLOW_AT_OUTFLOW,
    CCDX_FRONT_AT_OUTFLOW,
    CCDX_BAD_SEAM,
    CCDX_UNDERFLOW,
    CCDX_COARSE_FLOATS,
    CCDX_SMOOTHED_FRONTS,
    CCDX_SPEED_OF_JUMPS,
    CCDX_STAGNANT_OUTFLOW,
    CCDX_WAVES_AT_OUTFLOW,
    CCDX_TINY_FIELD,
    CCDX_STEEP_COEFFICIENT,
    CCDX_COEFFICIENT_AT_SEAM,
    CCDX_CAUSES
};

struct ccdx_warning_list {
    unsigned causes; /* a bit for each that has come */
    int of_text;     /* how many of the text's warnings are among them */
    ccdx_warning warnings[CCDX_CAUSES + CCDX_MOST_TEXT_WARNINGS];
    ccdx_advice advice[CCDX_CAUSES + CCDX_MOST_TEXT_WARNINGS], of_blow_up;
};

enum ccdx_error_source {
    CCDX_OF_GRID,
    CCDX_OF_JUMPS,
    CCDX_OF_STEPS,
    CCDX_OF_SMOOTHING,
    CCDX_ERROR_SOURCES
};

struct ccdx_estimates {
    struct ccdx_octaves octaves[3][CCDX_ERROR_SOURCES];
    double expansions[3]; /* the steepest that the smoothing has acted on */
    double peclet;        /* the largest that a solution had while it was still smooth */
    double t, range;      /* of the last inspection, and the run's widest range then */
    int64_t step;
    /* Of each field: its widest range so far, and what its roughness counts for in the last
     * inspection.
     */
    double ranges[CCDX_MOST_FIELDS], weights[CCDX_MOST_FIELDS];
    /* Of each field: its largest size, and the steps' errors while it was too small to count. */
    double sizes[CCDX_MOST_FIELDS], uncontrolled[CCDX_MOST_FIELDS];
    struct ccdx_since_inspection {
        double cells;     /* that a front can have moved */
        double error_sum; /* of the estimates, each times its method's share */
        double smoothed[3];
        double error, error_t, error_dt; /* the largest estimate of a step, and that step */
        bool eventful;                   /* a step was rough, or was made again */
    } since;
};

/* The most that was found at any output time. */
struct ccdx_worst_errors {
    struct ccdx_placed_error errors[3][CCDX_ERROR_SOURCES];
    struct ccdx_placed_error expansions[3];
    struct ccdx_overshoot {
        double size, value, t, min, max;
        int component;
    } overshoot;
    double range; /* the run's widest at the last output time */
};

struct ccdx_rounding {
    double data_size, forcing_size; /* the largest so far */
    bool data_rise;                 /* one of those two rose in the last step */
    bool uneven;                    /* something has made the solution vary in space */
    double clock_error, clock_t;    /* what the rounding of t has let in, and where it last grew */
    double jump_error, jump_t;      /* the same for the last jump at a wall, which fades */
};

struct ccdx_diagnostics {
    double first_t;
    int64_t first_step, outputs_inspected;
    struct ccdx_warning_list list;
    struct ccdx_estimates estimates;
    struct ccdx_worst_errors worst;
    struct ccdx_rounding rounding;
};

#endif
