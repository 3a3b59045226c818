/* One operation of a formula. */
#ifndef CCDX_FORMULA_NODE_H
#define CCDX_FORMULA_NODE_H

#include "formula/functions.h"
#include "support/table.h"

/* The bits of what a value depends on start with those of x, y, z and t. */
enum {
    TIME = 3,
    USES_TIME = 1 << TIME,
    USES_SPACE = USES_TIME - 1,
    USES_SOLUTION = USES_TIME << 1
};

enum operation {
    NUMBER,
    VARIABLE,     /* x, y, z or t, by `index` */
    RANDOM_FIELD, /* its operands and its key describe it, and whoever draws it sets its table */
    ARRAY,        /* the values of name `index`, differentiated `orders` times along each axis */
    NOISE,        /* a standard normal draw for each point, by its key */
    INPUT,        /* in a routine, the caller's array `index` */
    SOLUTION,     /* field `index`, differentiated `order` times along `axis` */
    LARGEST,      /* value of the operand on the grid, until it is settled as a number */
    NEGATE,
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    POWER,
    LESS,
    AT_MOST,
    EQUAL,
    CHOOSE, /* the second operand if the first is not zero, and else the third */
    CALL,
    /* In a routine. With the same two roundings as their parts, but one pass over the values. */
    PRODUCT_PLUS,  /* a b + c */
    PRODUCT_MINUS, /* a b - c */
    MINUS_PRODUCT, /* c - a b */
};

struct node {
    enum operation operation;
    int count, operands[3];
    int index, order, axis, orders[3];
    double number;
    uint64_t key;
    const struct function *function;
    const struct ccdx_table *table; /* of values on the grid */
    struct listener *among_fortran; /* of a mod, to warn where Fortran's would differ */
    unsigned uses;                  /* a bit for each variable */
    unsigned differentiated; /* a bit for each axis, if it is a whole coefficient under that */
    bool is_test;            /* its values are 0 and 1 */
};

/* Each applies a node to runs of its operands: with the C library's functions, or with SLEEF's, or
 * in the better way that the CPU has. No value depends on its place in a run. The two libraries
 * differ in last bits, so constants and points alike must take the last of these. */
void ccdx_node_compute_plainly(const struct node *node, double *to, const double *const from[3],
                               ptrdiff_t count);
void ccdx_node_compute_in_simd(const struct node *node, double *to, const double *const from[3],
                               ptrdiff_t count);
void ccdx_node_compute(const struct node *node, double *to, const double *const from[3],
                       ptrdiff_t count);

#endif
