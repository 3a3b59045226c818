/* 2x2 matrices in long double, for setting up. A column of two is a matrix with equal columns. */
#ifndef CCDX_MATRIX_H
#define CCDX_MATRIX_H

#include <stddef.h>

typedef struct {
    long double at[2][2];
} ccdx_matrix;

static inline ccdx_matrix diagonal(long double top, long double bottom) {
    return (ccdx_matrix){{{top, 0}, {0, bottom}}};
}

static inline ccdx_matrix identity(void) {
    return diagonal(1, 1);
}

static inline ccdx_matrix column(long double top, long double bottom) {
    return (ccdx_matrix){{{top, top}, {bottom, bottom}}};
}

static inline ccdx_matrix product(ccdx_matrix a, ccdx_matrix b) {
    ccdx_matrix c;
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j)
            c.at[i][j] = a.at[i][0] * b.at[0][j] + a.at[i][1] * b.at[1][j];
    return c;
}

/* a + factor b */
static inline ccdx_matrix sum(ccdx_matrix a, long double factor, ccdx_matrix b) {
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j)
            a.at[i][j] += factor * b.at[i][j];
    return a;
}

static inline ccdx_matrix negative(ccdx_matrix a) {
    return sum(a, -2, a);
}

static inline long double determinant(ccdx_matrix a) {
    return a.at[0][0] * a.at[1][1] - a.at[0][1] * a.at[1][0];
}

/* inv(a) b */
static inline ccdx_matrix solve(ccdx_matrix a, ccdx_matrix b) {
    const long double s = 1 / determinant(a);
    return product(
        (ccdx_matrix){{{s * a.at[1][1], -s * a.at[0][1]}, {-s * a.at[1][0], s * a.at[0][0]}}}, b);
}

#endif
