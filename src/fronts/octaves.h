/* What viscosity leaves of the errors that a run has made along one axis. Each octave of
 * wavelengths has a size, which fades at its own rate. Octave 0 is the shortest wave of the grid.
 */
#ifndef CCDX_OCTAVES_H
#define CCDX_OCTAVES_H

#include "problem/problem.h"
#include "problem/report.h"

enum { CCDX_OCTAVES = 16 };

/* Where and when an error was made, as far as that is known. */
struct ccdx_origin {
    double t, dt;
    struct ccdx_peak peak;
    double peclet; /* of the velocity's range, in that cell */
    bool at_wall;
    double estimate; /* of that step, for an error of the steps */
};

struct ccdx_placed_error {
    double size;
    struct ccdx_origin origin; /* of its largest part */
};

struct ccdx_octaves {
    double t; /* of the sizes */
    int count;
    double shortest, nu;
    bool drains; /* through a wall. Otherwise the last octave stands for the mean, which stays. */
    struct ccdx_placed_error octaves[CCDX_OCTAVES];
};

void ccdx_octaves_start(struct ccdx_octaves *errors, const struct ccdx_problem *problem, int axis,
                        double t);

/* To a later time, by a viscosity that then holds until the next. */
void ccdx_octaves_fade(struct ccdx_octaves *errors, double t, double nu);

/* The octaves from that of `wavenumber` on hold at least the error, each less by `falloff`. */
void ccdx_octaves_raise(struct ccdx_octaves *errors, struct ccdx_placed_error error,
                        double wavenumber, double falloff);

/* They gain an error that was made evenly over the last `duration`. */
void ccdx_octaves_add(struct ccdx_octaves *errors, struct ccdx_placed_error error,
                      double wavenumber, double falloff, double duration);

/* The octave that will be the largest at `t`, as it will be then. */
struct ccdx_placed_error ccdx_octaves_at(const struct ccdx_octaves *errors, double t);

#endif
