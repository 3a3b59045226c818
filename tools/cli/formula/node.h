/* One operation of a formula. */
#ifndef CLI_NODE_H
#define CLI_NODE_H

#include "formula/functions.h"

#include <ccdx/ccdx.h>

/* The bits of what a value depends on start with those of x, y, z and t. */
enum {
    TIME = 3,
    USES_TIME = 1 << TIME,
    USES_SPACE = USES_TIME - 1,
    USES_SOLUTION = USES_TIME << 1
};

enum operation {
    NUMBER,
    VARIABLE, /* x, y, z or t, by `index` */
    FIELD,    /* values on the grid, by `index`; the operands and the key describe them */
    SOLUTION, /* field `index`, differentiated `order` times along `axis` */
    LARGEST,  /* value of the operand on the grid, until `program_settle` makes it a number */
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
    /* With the same two roundings as their parts, but one pass over the values. */
    PRODUCT_PLUS,  /* a b + c */
    PRODUCT_MINUS, /* a b - c */
    MINUS_PRODUCT, /* c - a b */
};

struct node {
    enum operation operation;
    int count, operands[3];
    int index, order, axis;
    double number;
    uint64_t key;
    const struct function *function;
    unsigned uses;           /* a bit for each variable */
    unsigned differentiated; /* a bit for each axis, if it is a whole coefficient under that */
    bool is_test;            /* its values are 0 and 1 */
};

/* Each applies a node to runs of its operands: with the C library's functions, or with SLEEF's, or
 * in the better way that the CPU has. No value depends on its place in a run. The two libraries
 * differ in last bits, so constants and points alike must take the last of these. */
void node_compute_plainly(const struct node *node, double *to, const double *const from[3],
                          ptrdiff_t count);
void node_compute_in_simd(const struct node *node, double *to, const double *const from[3],
                          ptrdiff_t count);
void node_compute(const struct node *node, double *to, const double *const from[3],
                  ptrdiff_t count);

#endif
