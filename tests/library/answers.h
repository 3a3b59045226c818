/* Random problems whose answers are known in closed form, on the unit box. Many are too hard for
 * their grids. */
#ifndef TEST_ANSWERS_H
#define TEST_ANSWERS_H

#include "support.h"

enum family {
    FRONT,    /* travels obliquely between walls */
    JUMP,     /* starts as one, inside the box or at a wall */
    INLET,    /* enters a flow at rest */
    WAVES,    /* steepen, along each periodic axis */
    ROUGH,    /* the same, with every wave that the grid holds */
    DRIFT,    /* a small wave, carried far */
    STANDING, /* steepens between walls at rest, in 1D */
    FORCED,   /* from rest */
    FAMILIES
};

enum { MOST_MODES = 64 };

struct answer {
    ccdx_burgers_options options;
    enum family family;
    double t_end;
    int outputs;
    double left, right, place, direction[3]; /* of a front or a jump */
    double mean, frequency;
    int modes;
    double amplitudes[MOST_MODES], wavenumbers[MOST_MODES], phases[MOST_MODES];
};

/* The solver's callbacks take the answer as their `user`. */
struct answer random_answer(void);

/* The largest error of the solver's present fields. `widest` rises to the true range. */
double answer_error(const struct answer *answer, const ccdx_burgers *solver, double *widest);

#endif
