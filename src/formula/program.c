#include "formula/program.h"

#include "formula/keys.h"

#include <math.h>

/* Points of a row that go through the program together. */
enum { RUN = 160 };

static void warn_of_mod(struct listener *listener, const double *results,
                        const double *const from[3], ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count && !atomic_load(&listener->knows_of_mod); ++i)
        if (isfinite(from[0][i] / from[1][i]) && results[i] != fmod(from[0][i], from[1][i]) &&
            !atomic_exchange(&listener->knows_of_mod, true))
            listener->hear(listener, REMARK_WARNING, 0,
                           "mod has the sign of the divisor, as in Python, but in Fortran that of "
                           "the dividend: write modulo for the former, or fmod for the latter");
}

void ccdx_node_compute(const struct node *node, double *to, const double *const from[3],
                       ptrdiff_t count) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        ccdx_node_compute_in_simd(node, to, from, count);
    else
        ccdx_node_compute_plainly(node, to, from, count);
#else
    ccdx_node_compute_in_simd(node, to, from, count);
#endif
    if (node->among_fortran)
        warn_of_mod(node->among_fortran, to, from, count);
}

static bool same_node(const struct node *a, const struct node *b) {
    return a->operation == b->operation && a->operands[0] == b->operands[0] &&
           a->operands[1] == b->operands[1] && a->operands[2] == b->operands[2] &&
           a->count == b->count && a->key == b->key && a->index == b->index &&
           a->order == b->order && a->axis == b->axis && a->function == b->function &&
           a->among_fortran == b->among_fortran &&
           memcmp(a->orders, b->orders, sizeof a->orders) == 0 && a->number == b->number &&
           signbit(a->number) == signbit(b->number);
}

static bool gives_test(const struct program *program, const struct node *node) {
    if (node->operation == NUMBER)
        return node->number == 0 || node->number == 1;
    bool of_tests = node->operation == MULTIPLY || node->operation == CHOOSE;
    for (int k = node->operation == CHOOSE; k < node->count; ++k)
        of_tests &= program->nodes[node->operands[k]].is_test;
    return of_tests || (node->operation >= LESS && node->operation <= EQUAL);
}

int ccdx_program_add(struct program *program, struct node node) {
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
        ccdx_node_compute(&node, &value, numbers, 1);
        node = (struct node){NUMBER, .number = value};
    }
    node.is_test = gives_test(program, &node);
    for (int k = program->count - 1; k >= 0 && k >= program->count - LOOK_BACK; --k)
        if (same_node(&program->nodes[k], &node))
            return k;
    struct node *const nodes =
        program->count == MOST_NODES
            ? NULL
            : ccdx_with_room(program->listener, program->nodes, program->count, sizeof node);
    if (!nodes)
        return -1;
    program->nodes = nodes;
    program->nodes[program->count] = node;
    return program->count++;
}

bool ccdx_program_copy(struct program *copy, const struct program *program) {
    /* A list that grows doubles its room at each power of two. */
    const size_t count = (size_t)program->count;
    *copy = (struct program){program->listener,
                             ccdx_zeros_for(program->listener, 2 * count, sizeof(struct node)), 0};
    if (!copy->nodes)
        return false;
    memcpy(copy->nodes, program->nodes, count * sizeof(struct node));
    copy->count = program->count;
    return true;
}

/* A block is walked in rows along one axis. A node is computed again only when a variable that it
 * uses has moved, and only once for a row if it does not vary along it. */
struct walk {
    const struct program *program;
    const ccdx_block *block;
    double t;
    int result, along;
    ptrdiff_t at[3], count, pitch; /* the row's first point and its length, and room for a node */
    double *values;
    bool *needed; /* by the result */
    bool *spread; /* the node is constant along a row, but is needed at each of its points */
};

static void load(const struct walk *walk, const struct node *node, double *to, ptrdiff_t count) {
    const ccdx_block *block = walk->block;
    ptrdiff_t point[3];
    for (int axis = 0; axis < 3; ++axis)
        point[axis] = block->start[axis] + walk->at[axis];
    if (node->table) {
        const double *const from = ccdx_table_at(node->table, point);
        for (ptrdiff_t i = 0; i < count; ++i)
            to[i] = from[i * node->table->strides[walk->along]];
    } else if (node->operation == NOISE) {
        for (ptrdiff_t i = 0; i < count; ++i, ++point[walk->along]) {
            uint64_t key = node->key;
            for (int axis = 0; axis < 3; ++axis)
                key = key_with(key, (uint64_t)point[axis]);
            to[i] = draw_normal(key);
        }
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
        if (!walk->needed[k] || (moved && !(node->uses & moved)))
            continue;
        double *const to = walk->values + k * walk->pitch;
        const ptrdiff_t count = node->uses >> walk->along & 1 ? walk->count : 1;
        const double *from[3];
        for (int j = 0; j < 3; ++j)
            from[j] = walk->values + node->operands[j < node->count ? j : 0] * walk->pitch;
        if (node->operation <= NOISE)
            load(walk, node, to, count);
        else
            ccdx_node_compute(node, to, from, count);
        for (ptrdiff_t i = 1; walk->spread[k] && i < walk->count; ++i)
            to[i] = *to;
    }
}

static void mark_nodes(const struct walk *walk) {
    const struct node *nodes = walk->program->nodes;
    walk->needed[walk->result] = walk->spread[walk->result] = true;
    for (int k = walk->result; k >= 0; --k) {
        const bool varies = nodes[k].uses >> walk->along & 1;
        walk->spread[k] &= !varies;
        for (int j = 0; walk->needed[k] && j < nodes[k].count; ++j) {
            walk->needed[nodes[k].operands[j]] = true;
            walk->spread[nodes[k].operands[j]] |= varies;
        }
    }
}

size_t ccdx_program_scratch_bytes(const struct program *program) {
    return (size_t)program->count * (sizeof(double[RUN]) + 2 * sizeof(bool));
}

void ccdx_program_run(const struct program *program, int result, double t, const ccdx_block *block,
                      double *values, void *scratch) {
    const ptrdiff_t *count = block->count, strides[] = {1, count[0], count[0] * count[1]};
    const int along = count[0] > 1 ? 0 : 1, across = 1 - along;
    const ptrdiff_t runs = (count[along] + RUN - 1) / RUN, pitch = (count[along] + runs - 1) / runs;
    const size_t nodes = (size_t)result + 1;
    struct walk walk = {program, block, t, result, along, .pitch = pitch, .values = scratch};
    walk.needed = memset(walk.values + nodes * (size_t)pitch, 0, 2 * nodes);
    walk.spread = walk.needed + nodes;
    mark_nodes(&walk);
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
}
