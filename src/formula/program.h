/* A formula as a list of operations, each on earlier ones. They are done as written, never in
 * another order, and each distinct one only once. */
#ifndef CCDX_FORMULA_PROGRAM_H
#define CCDX_FORMULA_PROGRAM_H

#include "formula/node.h"

enum { MOST_NODES = 20000 };

struct program {
    struct listener *listener;
    struct node *nodes;
    int count;
};

/* Returns the place of this node or its equal, or -1 if there is no room, or if an operand is -1.
 * Operations on numbers are done at once. */
int ccdx_program_add(struct program *program, struct node node);

/* False if memory has run out. */
bool ccdx_program_copy(struct program *copy, const struct program *program);

static inline bool ccdx_program_has(const struct program *program, enum operation operation) {
    for (int k = 0; k < program->count; ++k)
        if (program->nodes[k].operation == operation)
            return true;
    return false;
}

size_t ccdx_program_scratch_bytes(const struct program *program);

/* The values of one node on a block, with x varying fastest. It must not use the solution. Any
 * threads may do this at once. */
void ccdx_program_run(const struct program *program, int result, double t, const ccdx_block *block,
                      double *values, void *scratch);

#endif
