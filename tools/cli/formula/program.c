#include "formula/program.h"

#include "base/base.h"

#include <math.h>
#include <stdlib.h>

/* Points of a row that go through the program together. */
enum { RUN = 160 };

void node_compute(const struct node *node, double *to, const double *const from[3],
                  ptrdiff_t count) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        node_compute_in_simd(node, to, from, count);
    else
        node_compute_plainly(node, to, from, count);
#elif defined(__aarch64__)
    node_compute_in_simd(node, to, from, count);
#else
    node_compute_plainly(node, to, from, count);
#endif
}

static bool same_node(const struct node *a, const struct node *b) {
    return a->operation == b->operation && a->operands[0] == b->operands[0] &&
           a->operands[1] == b->operands[1] && a->operands[2] == b->operands[2] &&
           a->count == b->count && a->key == b->key && a->index == b->index &&
           a->order == b->order && a->axis == b->axis && a->function == b->function &&
           a->number == b->number && signbit(a->number) == signbit(b->number);
}

static bool gives_test(const struct program *program, const struct node *node) {
    if (node->operation == NUMBER)
        return node->number == 0 || node->number == 1;
    bool of_tests = node->operation == MULTIPLY || node->operation == CHOOSE;
    for (int k = node->operation == CHOOSE; k < node->count; ++k)
        of_tests &= program->nodes[node->operands[k]].is_test;
    return of_tests || (node->operation >= LESS && node->operation <= EQUAL);
}

int program_add(struct program *program, struct node node) {
    enum { LOOK_BACK = 500 }; /* which keeps a huge formula from taking quadratic time */
    const double *numbers[] = {&node.number, &node.number, &node.number};
    for (int k = 0; k < node.count; ++k) {
        if (node.operands[k] < 0)
            return -1;
        node.uses |= program->nodes[node.operands[k]].uses;
        numbers[k] = &program->nodes[node.operands[k]].number;
    }
    if (node.count > 0 && !node.uses) {
        double value;
        node_compute(&node, &value, numbers, 1);
        node = (struct node){NUMBER, .number = value};
    }
    node.is_test = gives_test(program, &node);
    for (int k = program->count - 1; k >= 0 && k >= program->count - LOOK_BACK; --k)
        if (same_node(&program->nodes[k], &node))
            return k;
    if (program->count == MOST_NODES)
        return -1;
    if (program->count % 64 == 0)
        program->nodes = resize(program->nodes, (size_t)program->count + 64, sizeof node);
    program->nodes[program->count] = node;
    return program->count++;
}

/* A block is walked in rows along one axis. A node is computed again only when a variable that it
 * uses has moved, and only once for a row if it does not vary along it. */
struct walk {
    const struct program *program;
    struct program_fields fields;
    const ccdx_block *block;
    double t;
    int result, along;
    ptrdiff_t at[3], count, pitch; /* the row's first point and its length, and room for a node */
    double *values;
    bool *spread; /* the node is constant along a row, but is needed at each of its points */
};

static void load(const struct walk *walk, const struct node *node, double *to, ptrdiff_t count) {
    const ccdx_block *block = walk->block;
    if (node->operation == FIELD) {
        const ptrdiff_t *points = walk->fields.count;
        const ptrdiff_t strides[] = {1, points[0], points[0] * points[1]};
        const double *from = walk->fields.values[node->index];
        for (int axis = 0; axis < 3; ++axis)
            from +=
                (block->start[axis] + walk->at[axis] - walk->fields.start[axis]) * strides[axis];
        for (ptrdiff_t i = 0; i < count; ++i)
            to[i] = from[i * strides[walk->along]];
    } else if (node->operation == NUMBER || node->index == TIME) {
        *to = node->operation == NUMBER ? node->number : walk->t;
    } else {
        memcpy(to, block->coordinates[node->index] + walk->at[node->index],
               sizeof *to * (size_t)count);
    }
}

/* With no variable `moved`, all nodes are computed. */
static void compute_row(const struct walk *walk, unsigned moved) {
    for (int k = 0; k <= walk->result; ++k) {
        const struct node *node = &walk->program->nodes[k];
        if (node->uses & USES_SOLUTION || (moved && !(node->uses & moved)))
            continue;
        double *const to = walk->values + k * walk->pitch;
        const ptrdiff_t count = node->uses >> walk->along & 1 ? walk->count : 1;
        const double *from[3];
        for (int j = 0; j < 3; ++j)
            from[j] = walk->values + node->operands[j < node->count ? j : 0] * walk->pitch;
        if (node->operation <= FIELD)
            load(walk, node, to, count);
        else
            node_compute(node, to, from, count);
        for (ptrdiff_t i = 1; walk->spread[k] && i < walk->count; ++i)
            to[i] = *to;
    }
}

static void find_spread(const struct walk *walk) {
    const struct node *nodes = walk->program->nodes;
    walk->spread[walk->result] = true;
    for (int k = walk->result; k >= 0; --k)
        if (nodes[k].uses >> walk->along & 1) {
            walk->spread[k] = false;
            for (int j = 0; j < nodes[k].count; ++j)
                walk->spread[nodes[k].operands[j]] = true;
        }
}

void program_run(const struct program *program, int result, struct program_fields fields, double t,
                 const ccdx_block *block, double *values) {
    const ptrdiff_t *count = block->count, strides[] = {1, count[0], count[0] * count[1]};
    const int along = count[0] > 1 ? 0 : 1, across = 1 - along;
    const ptrdiff_t runs = (count[along] + RUN - 1) / RUN, pitch = (count[along] + runs - 1) / runs;
    const size_t nodes = (size_t)result + 1;
    struct walk walk = {program, fields, block, t, result, along, .pitch = pitch};
    walk.values = resize(NULL, nodes, sizeof(double) * (size_t)pitch + sizeof(bool));
    walk.spread = memset(walk.values + nodes * (size_t)pitch, 0, nodes);
    find_spread(&walk);
    ptrdiff_t *const at = walk.at;
    for (at[along] = 0; at[along] < count[along]; at[along] += pitch) {
        walk.count = count[along] - at[along] < pitch ? count[along] - at[along] : pitch;
        for (at[2] = 0; at[2] < count[2]; ++at[2])
            for (at[across] = 0; at[across] < count[across]; ++at[across]) {
                compute_row(&walk, at[across] ? 1U << across : at[2] ? 1U << across | 1U << 2 : 0);
                memcpy(values + at[0] + at[1] * strides[1] + at[2] * strides[2],
                       walk.values + result * pitch, sizeof *values * (size_t)walk.count);
            }
    }
    free(walk.values);
}
