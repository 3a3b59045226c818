/* Derivatives of formulas, by the chain rule. */
#include "formula/reading.h"

#include <stdlib.h>

static bool is_number(const struct parser *parser, int place, double value) {
    return place >= 0 && node_at(parser, place)->operation == NUMBER &&
           node_at(parser, place)->number == value;
}

static int times(struct parser *parser, int a, int b) {
    return is_number(parser, a, 0) || is_number(parser, b, 1)   ? a
           : is_number(parser, b, 0) || is_number(parser, a, 1) ? b
                                                                : binary(parser, MULTIPLY, a, b);
}

static int plus(struct parser *parser, int a, int b) {
    return is_number(parser, a, 0) ? b : is_number(parser, b, 0) ? a : binary(parser, ADD, a, b);
}

static int minus(struct parser *parser, int a, int b) {
    return is_number(parser, b, 0) ? a : binary(parser, SUBTRACT, a, b);
}

// NOLINTBEGIN(misc-no-recursion): the formulas of the functions hold no derivative
/* Of one of the formulas in formula/functions.c. */
static int partial_derivative(struct parser *parser, const char *text, const struct node *node) {
    const struct index c = {"c", node->operands[2], NULL}, b = {"b", node->operands[1], &c};
    const struct index a = {"a", node->operands[0], &b};
    struct compilation plain = {parser->compilation->program, &(struct scope){0}, .dimensions = 3};
    struct parser inner = {&plain, parser->entry, text, .token = ccdx_token_at(text), .index = &a};
    return ccdx_read_level(&inner, ANY);
}

static int of_solution(struct parser *parser, struct node node, int axis) {
    const char *name = ccdx_name_of_field(parser->compilation->scope->fields, node.index);
    if (node.order == 2 || (node.order == 1 && node.axis != axis))
        return STOP(parser,
                    "%s needs the %s derivative %s_%.*s%c: only first and second ones along one "
                    "axis can be solved",
                    parser->entry->key, node.axis == axis ? "third" : "mixed", name, node.order,
                    &"xxyyzz"[2L * node.axis], 'x' + axis);
    ++node.order;
    node.axis = axis;
    return add(parser, node);
}

static int of_array(struct parser *parser, struct node node, int axis) {
    if (++node.orders[axis] > 2)
        return STOP(parser,
                    "%s needs a third derivative of the array %s: give that as an array too",
                    parser->entry->key, parser->compilation->scope->names[node.index].entry->key);
    node.differentiated = 0;
    return add(parser, node);
}

/* `changes` has the derivative of each operand. */
static int of_call(struct parser *parser, const struct node *node, const int changes[3], int axis) {
    const struct function *function =
        node->operation == POWER ? ccdx_function_named("pow") : node->function;
    if (node->operation == CHOOSE && is_number(parser, changes[0], 0))
        return add(parser, (struct node){CHOOSE, 3,
                                         .operands = {node->operands[0], changes[1], changes[2]}});
    int sum = number(parser, 0);
    for (int k = 0; k < 3; ++k) {
        if (k >= node->count || is_number(parser, changes[k], 0))
            continue;
        if (!function || !function->derivatives[k])
            return STOP(parser,
                        "%s differentiates something that jumps along %c: smooth it, as with tanh",
                        parser->entry->key, 'x' + axis);
        sum = plus(
            parser, sum,
            times(parser, partial_derivative(parser, function->derivatives[k], node), changes[k]));
    }
    return sum;
}

static int of_node(struct parser *parser, int place, const int changes[3], int axis) {
    const struct node node = *node_at(parser, place);
    const int a = node.operands[0], b = node.operands[1];
    switch (node.operation) {
    case VARIABLE:
        return number(parser, 1);
    case SOLUTION:
        return of_solution(parser, node, axis);
    case NEGATE:
        return minus(parser, number(parser, 0), changes[0]);
    case ADD:
        return plus(parser, changes[0], changes[1]);
    case SUBTRACT:
        return minus(parser, changes[0], changes[1]);
    case MULTIPLY:
        return a == b ? times(parser, times(parser, number(parser, 2), a), changes[0])
                      : plus(parser, times(parser, changes[0], b), times(parser, a, changes[1]));
    case DIVIDE:
        return binary(parser, DIVIDE, minus(parser, changes[0], times(parser, place, changes[1])),
                      b);
    case ARRAY:
        return of_array(parser, node, axis);
    case RANDOM_FIELD:
    case NOISE:
    case LARGEST:
        return STOP(parser, "%s differentiates grf, noise, or a max or min over the grid",
                    parser->entry->key);
    default:
        return of_call(parser, &node, changes, axis);
    }
}

static void mark_coefficient(struct parser *parser, int place, int axis) {
    struct node *node = &parser->compilation->program->nodes[place];
    if (!(node->uses & USES_SOLUTION))
        node->differentiated |= node->uses & 1U << axis;
}

/* A node's operands come before it, so two passes do what a deep recursion would. */
static int along_axis(struct parser *parser, int place, int axis) {
    const unsigned moves = 1U << axis | USES_SOLUTION;
    const int zero = number(parser, 0);
    int *const derivatives =
        ccdx_zeros_for(parser->entry->listener, (size_t)place + 1, sizeof(int) + sizeof(bool));
    if (!derivatives)
        return -1;
    bool *const needed = (bool *)(derivatives + place + 1);
    needed[place] = true;
    for (int k = place; k >= 0; --k) {
        const struct node *node = node_at(parser, k);
        needed[k] &= (node->uses & moves) != 0;
        for (int j = 0; needed[k] && j < node->count; ++j) {
            needed[node->operands[j]] = true;
            if (node->uses & USES_SOLUTION)
                mark_coefficient(parser, node->operands[j], axis);
        }
    }
    mark_coefficient(parser, place, axis);
    for (int k = 0; k <= place; ++k) {
        const int *operands = node_at(parser, k)->operands;
        const int changes[] = {derivatives[operands[0]], derivatives[operands[1]],
                               derivatives[operands[2]]};
        derivatives[k] = !needed[k]        ? zero
                         : parser->stopped ? -1
                                           : of_node(parser, k, changes, axis);
    }
    const int result = derivatives[place];
    free(derivatives);
    return result;
}

int ccdx_differentiate_node(struct parser *parser, int place, const char *axes) {
    for (; *axes && place >= 0; ++axes) {
        if (*axes == 't')
            return STOP(parser,
                        "%s has a derivative in time on its right side: solve for it, or make it a "
                        "field of its own",
                        parser->entry->key);
        if (*axes - 'x' >= parser->compilation->dimensions)
            return STOP(parser, "%s has a derivative along %c, which the case lacks",
                        parser->entry->key, *axes);
        place = along_axis(parser, place, *axes - 'x');
    }
    return place;
}

int ccdx_laplacian_of(struct parser *parser, int place) {
    int sum = number(parser, 0);
    for (int axis = 0; axis < parser->compilation->dimensions; ++axis)
        sum = plus(parser, sum,
                   ccdx_differentiate_node(parser, place,
                                           (char[]){(char)('x' + axis), (char)('x' + axis), 0}));
    return sum;
}
// NOLINTEND(misc-no-recursion)
