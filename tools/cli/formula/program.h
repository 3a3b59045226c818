/* A formula as a list of operations, each on earlier ones. They are done as written, never in
 * another order, and each distinct one only once. */
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include "formula/node.h"

enum { MOST_NODES = 20000 };

struct program {
    struct node *nodes;
    int count, field_count;
    bool needs_grid; /* it has a LARGEST node */
};

/* Returns the place of this node or its equal, or -1 if there are too many, or if an operand is -1.
 * Operations on numbers are done at once. */
int program_add(struct program *program, struct node node);

static inline void program_settle(struct program *program, int place, double value) {
    program->nodes[place] = (struct node){NUMBER, .number = value};
}

/* The arrays of the FIELD nodes, each on one box of the grid. */
struct program_fields {
    const ptrdiff_t *start, *count;
    double *const *values;
};

/* The values of one node on a block, with x varying fastest. It must not use the solution. Any
 * threads may do this at once. */
void program_run(const struct program *program, int result, struct program_fields fields, double t,
                 const ccdx_block *block, double *values);

#endif
