/* The scheme with h = 1, written out afresh in long double and solved by Gaussian elimination with
 * pivoting. It shares nothing with the library, and uses the paper's own wall rows. */
#ifndef TEST_REFERENCE_H
#define TEST_REFERENCE_H

#include "support.h"

struct reference {
    ptrdiff_t points;
    long double determinant; /* of the paper's matrix, whose unknowns are all u', then all u'' */
    long double *inverse;    /* [2 * point + derivative][point of u, then each wall's slope] */
};

struct reference reference_create(ptrdiff_t points, enum ends ends);
struct reference reference_with_slopes(ptrdiff_t points, enum ends ends, const bool neumann[2]);

/* `slopes` are the outward ones at the two walls, or NULL. */
void reference_apply(const struct reference *reference, const double *u, const double slopes[2],
                     double *du, double *d2u);

/* Turns derivatives by the index into those by x, whose own are x_a and x_b. */
void reference_map(ptrdiff_t points, const double *x_a, const double *x_b, double *du, double *d2u);

/* For lines too long to solve densely: the most by which any equation is missed. */
double reference_residual(ptrdiff_t points, enum ends ends, const double *u, const double *du,
                          const double *d2u);

#endif
