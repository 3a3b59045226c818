#include "equations/terms.h"

#include <math.h>
#include <stdlib.h>

/* A node, as terms of one field and a remainder. */
struct form {
    struct ccdx_term terms[3];
    int remainder;
    bool has_terms, is_needed;
    /* Without terms, it may be a velocity: a number and a multiple of one field. */
    bool is_velocity;
    struct ccdx_term velocity;
};

struct splitting {
    struct program *program;
    struct form *forms;
    int field;
    unsigned axes; /* a bit for each along which that field's derivatives may become terms */
    bool has_room;
};

static struct ccdx_term scaled(struct ccdx_term term, double factor) {
    return (struct ccdx_term){factor * term.nu, factor * term.velocity, factor * term.of_carrier,
                              term.carrier};
}

/* False if two fields would carry it. */
static bool add_term(struct ccdx_term *sum, struct ccdx_term term) {
    if (sum->of_carrier != 0 && term.of_carrier != 0 && sum->carrier != term.carrier)
        return false;
    *sum = (struct ccdx_term){sum->nu + term.nu, sum->velocity + term.velocity,
                              sum->of_carrier + term.of_carrier,
                              sum->of_carrier != 0 ? sum->carrier : term.carrier};
    return true;
}

/* Of a product with a velocity. False if that is no term. */
static bool multiply_term(struct ccdx_term *term, const struct ccdx_term *factor) {
    if (factor->of_carrier != 0 && (term->nu != 0 || term->of_carrier != 0))
        return false;
    const struct ccdx_term carried = {.of_carrier = term->velocity * factor->of_carrier,
                                      .carrier = factor->carrier};
    *term = scaled(*term, factor->velocity);
    return add_term(term, carried);
}

static bool is_finite(const struct ccdx_term *term) {
    return isfinite(term->nu) && isfinite(term->velocity) && isfinite(term->of_carrier);
}

/* What an operation makes of the terms of its operands. The factor of a product, or the divisor, is
 * `factor`: NULL unless it is a velocity. */
static bool combine(struct ccdx_term *result, enum operation operation, struct ccdx_term a,
                    struct ccdx_term b, const struct ccdx_term *factor) {
    *result = a;
    switch (operation) {
    case NEGATE:
        *result = scaled(a, -1);
        return true;
    case ADD:
    case SUBTRACT:
        return add_term(result, scaled(b, operation == ADD ? 1 : -1)) && is_finite(result);
    case MULTIPLY:
        return factor && multiply_term(result, factor) && is_finite(result);
    case DIVIDE:
        if (!factor || factor->of_carrier != 0)
            return false;
        *result = (struct ccdx_term){a.nu / factor->velocity, a.velocity / factor->velocity,
                                     a.of_carrier / factor->velocity, a.carrier};
        return is_finite(result);
    default:
        return false;
    }
}

static int add_node(struct splitting *splitting, enum operation operation, int count, int a,
                    int b) {
    const int place =
        ccdx_program_add(splitting->program, (struct node){operation, count, .operands = {a, b}});
    splitting->has_room &= place >= 0;
    return place;
}

static int remainder_of(struct splitting *splitting, enum operation operation, int a, int b) {
    if (operation == NEGATE)
        return a == CCDX_NO_REMAINDER ? a : add_node(splitting, NEGATE, 1, a, 0);
    if (a != CCDX_NO_REMAINDER && b != CCDX_NO_REMAINDER)
        return add_node(splitting, operation, 2, a, b);
    if (operation == MULTIPLY || operation == DIVIDE)
        return CCDX_NO_REMAINDER;
    if (b == CCDX_NO_REMAINDER)
        return a;
    return operation == ADD ? b : add_node(splitting, NEGATE, 1, b, 0);
}

static void read_leaf(const struct splitting *splitting, const struct node *node,
                      struct form *form) {
    if (node->operation == NUMBER || (node->operation == SOLUTION && node->order == 0)) {
        form->is_velocity = true;
        form->velocity = node->operation == NUMBER
                             ? (struct ccdx_term){.velocity = node->number}
                             : (struct ccdx_term){.of_carrier = 1, .carrier = node->index};
        if (node->operation == NUMBER && node->number == 0)
            form->remainder = CCDX_NO_REMAINDER;
    } else if (node->operation == SOLUTION && node->index == splitting->field &&
               splitting->axes >> node->axis & 1) {
        form->has_terms = true;
        form->remainder = CCDX_NO_REMAINDER;
        form->terms[node->axis] =
            node->order == 1 ? (struct ccdx_term){.velocity = -1} : (struct ccdx_term){.nu = 1};
    }
}

/* A node that cannot be split stays whole, as a remainder. */
static void read_operation(struct splitting *splitting, struct node node, struct form *form) {
    const struct form *a = &splitting->forms[node.operands[0]];
    const struct form *b = &splitting->forms[node.operands[node.count - 1]];
    const bool swaps = node.operation == MULTIPLY && b->has_terms;
    const struct form *const left = swaps ? b : a, *const right = swaps ? a : b;
    const struct ccdx_term *const factor = right->is_velocity ? &right->velocity : NULL;
    if (!a->has_terms && !b->has_terms) {
        form->is_velocity =
            a->is_velocity && b->is_velocity &&
            combine(&form->velocity, node.operation, a->velocity, b->velocity, factor);
        return;
    }
    struct ccdx_term terms[3];
    for (int axis = 0; axis < 3; ++axis)
        if (!combine(&terms[axis], node.operation, left->terms[axis], right->terms[axis], factor))
            return;
    memcpy(form->terms, terms, sizeof terms);
    form->has_terms = true;
    form->remainder = remainder_of(splitting, node.operation, a->remainder, b->remainder);
}

/* A node's operands come before it, so two passes do what a deep recursion would. */
static const struct form *split(struct splitting *splitting, int rate) {
    struct form *const forms = splitting->forms;
    for (int k = 0; k <= rate; ++k)
        forms[k] = (struct form){.remainder = k, .is_needed = k == rate};
    for (int k = rate; k >= 0; --k)
        for (int j = 0; forms[k].is_needed && j < splitting->program->nodes[k].count; ++j)
            forms[splitting->program->nodes[k].operands[j]].is_needed = true;
    for (int k = 0; k <= rate; ++k) {
        const struct node *node = &splitting->program->nodes[k];
        if (forms[k].is_needed && node->count == 0)
            read_leaf(splitting, node, &forms[k]);
        else if (forms[k].is_needed)
            read_operation(splitting, *node, &forms[k]);
    }
    return &forms[rate];
}

/* Where a remainder takes a field's derivatives along an axis, a term would sweep it twice. */
static bool drop_axes_of_remainders(unsigned axes[], const struct program *program,
                                    const int remainders[], int fields) {
    bool *const needed = ccdx_zeros_for(program->listener, (size_t)program->count, sizeof(bool));
    if (!needed)
        return false;
    for (int f = 0; f < fields; ++f)
        if (remainders[f] != CCDX_NO_REMAINDER)
            needed[remainders[f]] = true;
    for (int k = program->count - 1; k >= 0; --k) {
        const struct node *node = &program->nodes[k];
        for (int j = 0; needed[k] && j < node->count; ++j)
            needed[node->operands[j]] = true;
        if (needed[k] && node->operation == SOLUTION && node->order > 0)
            axes[node->index] &= ~(1U << node->axis);
    }
    free(needed);
    return true;
}

static void split_all(struct ccdx_pde *pde, struct splitting *splitting, const unsigned axes[],
                      const int rates[], int remainders[]) {
    for (int f = 0; f < pde->fields; ++f) {
        splitting->field = f;
        splitting->axes = axes[f];
        const struct form *form = split(splitting, rates[f]);
        remainders[f] = form->remainder;
        for (int axis = 0; axis < 3; ++axis)
            pde->terms[axis][f] = form->terms[axis];
    }
}

bool ccdx_split_rates(struct ccdx_pde *pde, struct program *program, int rates[]) {
    const int count = program->count;
    struct splitting splitting = {
        program, ccdx_zeros_for(program->listener, (size_t)count, sizeof(struct form)),
        .has_room = true};
    if (!splitting.forms)
        return false;
    unsigned axes[CCDX_MOST_FIELDS];
    int remainders[CCDX_MOST_FIELDS];
    for (int f = 0; f < pde->fields; ++f)
        axes[f] = USES_SPACE;
    split_all(pde, &splitting, axes, rates, remainders);
    bool has_memory = drop_axes_of_remainders(axes, program, remainders, pde->fields);
    split_all(pde, &splitting, axes, rates, remainders);
    free(splitting.forms);
    if (splitting.has_room) {
        memcpy(rates, remainders, sizeof(int) * (size_t)pde->fields);
    } else { /* rates at the limit of a program's size stay whole */
        has_memory &= program->count == MOST_NODES;
        memset(pde->terms, 0, sizeof pde->terms);
    }
    return has_memory;
}
