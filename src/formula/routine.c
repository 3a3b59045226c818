#include "formula/routine.h"

#include <math.h>
#include <stdlib.h>

/* What goes through the steps together, in L1, and the room for a slot. */
enum { WIDEST = 64, RUN_BYTES = 4096, PITCH = RUN_BYTES + WIDEST };
/* A function takes packed operands. */
enum { MOST_POINTS = RUN_BYTES / sizeof(double), CALL_BYTES = 3 * RUN_BYTES };

enum phase { UNIFORM, FETCHED, COMPUTED };

static enum phase phase_of(const struct node *node) {
    return !(node->uses & (USES_SPACE | USES_SOLUTION)) ? UNIFORM
           : node->count == 0                           ? FETCHED
                                                        : COMPUTED;
}

/* A node, while the steps are made. */
struct draft_step {
    struct node node;
    int readers, step;
};

static void fuse_product(struct draft_step drafts[], struct node *sum) {
    for (int k = 1; k >= 0 && (sum->operation == ADD || sum->operation == SUBTRACT); --k) {
        struct draft_step *product = &drafts[sum->operands[k]];
        if (product->node.operation != MULTIPLY || product->readers > 1 ||
            phase_of(&product->node) != COMPUTED)
            continue;
        *sum =
            (struct node){sum->operation == ADD ? PRODUCT_PLUS
                          : k                   ? MINUS_PRODUCT
                                                : PRODUCT_MINUS,
                          3,
                          {product->node.operands[0], product->node.operands[1], sum->operands[!k]},
                          .uses = sum->uses};
        product->readers = 0;
    }
}

/* A computed value gives up its slot after its last reader. */
struct slots {
    int *idle, idle_count;
};

static void add_step(struct routine *routine, struct draft_step drafts[], int place,
                     struct slots *slots) {
    struct step step = {drafts[place].node, .is_last = true,
                        .slot = slots->idle_count ? slots->idle[--slots->idle_count]
                                                  : routine->slot_count++};
    for (int k = 0; k < step.node.count; ++k) {
        struct draft_step *operand = &drafts[step.node.operands[k]];
        struct step *source = &routine->steps[operand->step];
        step.node.operands[k] = source->slot;
        source->is_last = false;
        source->spread |= phase_of(&source->node) == UNIFORM && phase_of(&step.node) == COMPUTED;
        if (--operand->readers == 0 && phase_of(&source->node) == COMPUTED)
            slots->idle[slots->idle_count++] = source->slot;
    }
    drafts[place].step = routine->count;
    routine->steps[routine->count++] = step;
}

bool ccdx_routine_create(struct routine *routine, const struct program *program, const int inputs[],
                         const int results[], int count) {
    const size_t size = (size_t)program->count;
    *routine = (struct routine){ccdx_zeros_for(program->listener, size, sizeof *routine->steps),
                                .result_count = count};
    struct draft_step *drafts =
        !routine->steps ? NULL
                        : ccdx_zeros_for(program->listener, size, sizeof *drafts + sizeof(int));
    if (!drafts)
        return false;
    struct slots slots = {(int *)(drafts + size), 0};
    for (int f = 0; f < count; ++f)
        if (results[f] >= 0)
            ++drafts[results[f]].readers;
    for (int k = program->count - 1; k >= 0; --k) {
        const struct node *node = &program->nodes[k];
        drafts[k].node =
            inputs[k] < 0 ? *node : (struct node){INPUT, .index = inputs[k], .uses = node->uses};
        for (int j = 0; drafts[k].readers > 0 && j < drafts[k].node.count; ++j)
            ++drafts[drafts[k].node.operands[j]].readers;
    }
    for (int k = 0; k < program->count; ++k)
        if (drafts[k].readers > 0)
            fuse_product(drafts, &drafts[k].node);
    for (enum phase phase = UNIFORM; phase <= COMPUTED; ++phase) {
        for (int k = 0; k < program->count; ++k)
            if (drafts[k].readers > 0 && phase_of(&drafts[k].node) == phase)
                add_step(routine, drafts, k, &slots);
        if (phase == UNIFORM)
            routine->uniform_count = routine->count;
        if (phase == FETCHED)
            routine->fetch_count = routine->count - routine->uniform_count;
    }
    for (int f = 0; f < count; ++f) {
        if ((routine->results[f] = results[f]) < 0)
            continue;
        struct step *step = &routine->steps[drafts[results[f]].step];
        step->spread |= phase_of(&step->node) == UNIFORM;
        routine->results[f] = step->slot;
    }
    free(drafts);
    return true;
}

void ccdx_routine_free(struct routine *routine) {
    free(routine->steps);
}

size_t ccdx_routine_scratch_bytes(const struct routine *routine) {
    return CALL_BYTES +
           (size_t)routine->slot_count * (PITCH + sizeof(struct ccdx_vectors) + sizeof(double));
}

static int operand_of(const struct node *node, int k) {
    return node->operands[k < node->count ? k : 0];
}

/* The first slots are those of the uniform steps, in their order. */
static void compute_uniforms(const struct routine *routine, double t, double values[]) {
    for (int k = 0; k < routine->uniform_count; ++k) {
        const struct node *node = &routine->steps[k].node;
        const double *const from[] = {values + operand_of(node, 0), values + operand_of(node, 1),
                                      values + operand_of(node, 2)};
        if (node->count > 0)
            ccdx_node_compute(node, values + k, from, 1);
        else
            values[k] = node->operation == NUMBER ? node->number : t;
    }
}

struct run {
    const struct ccdx_arithmetic *arithmetic;
    struct ccdx_vectors *slots;
    double (*of_call)[MOST_POINTS];
    ptrdiff_t points, vectors;
};

static void call(const struct run *run, const struct node *node, void *to,
                 const struct ccdx_vectors from[3]) {
    const double *operands[3];
    for (int k = 0; k < 3; ++k) {
        const int own = k < node->count ? k : 0;
        if (from[k].stride != 1 && own == k)
            run->arithmetic->to_doubles(run->of_call[k], from[k], run->vectors);
        operands[k] = from[k].stride == 1 ? from[k].first : run->of_call[own];
    }
    ccdx_node_compute(node, to, operands, run->points);
}

static void take_step(const struct run *run, const struct step *step) {
    const struct node *node = &step->node;
    const struct ccdx_vectors from[] = {run->slots[operand_of(node, 0)],
                                        run->slots[operand_of(node, 1)],
                                        run->slots[operand_of(node, 2)]};
    void *const to = (void *)run->slots[step->slot].first;
    if (node->operation == POWER || node->operation == CALL)
        call(run, node, to, from);
    else
        run->arithmetic->compute(node->operation, to, from, run->vectors);
}

static void spread_uniforms(const struct routine *routine, const struct run *run,
                            const double values[]) {
    for (int k = 0; k < routine->uniform_count; ++k) {
        if (!routine->steps[k].spread)
            continue;
        for (ptrdiff_t l = 0; l < run->arithmetic->lanes; ++l)
            run->of_call[0][l] = values[k];
        run->arithmetic->from_doubles((void *)run->slots[k].first, run->of_call[0], 1);
        run->slots[k].stride = 0;
    }
}

/* `offset` is in bytes, and leads to the run within a packed array. */
static void take_steps(const struct routine *routine, const struct run *run, ptrdiff_t offset,
                       const struct ccdx_vectors inputs[], void *const results[]) {
    const int first_computed = routine->uniform_count + routine->fetch_count;
    for (int k = routine->uniform_count; k < first_computed; ++k) {
        const struct ccdx_vectors input = inputs[routine->steps[k].node.index];
        run->slots[k] =
            (struct ccdx_vectors){(const char *)input.first + offset * input.stride, input.stride};
    }
    for (int f = 0; f < routine->result_count; ++f)
        if (routine->results[f] >= first_computed) /* in place */
            run->slots[routine->results[f]].first = (char *)results[f] + offset;
    for (int k = first_computed; k < routine->count; ++k)
        take_step(run, &routine->steps[k]);
    for (int f = 0; f < routine->result_count; ++f) {
        char *const to = (char *)results[f] + offset;
        const struct ccdx_vectors *from =
            routine->results[f] < 0 ? NULL : &run->slots[routine->results[f]];
        if (!from)
            memset(to, 0, (size_t)(run->vectors * run->arithmetic->vector_bytes));
        else if (from->first != to)
            run->arithmetic->compute(INPUT, to, (struct ccdx_vectors[]){*from, *from, *from},
                                     run->vectors);
    }
}

void ccdx_routine_run(const struct routine *routine, const struct ccdx_arithmetic *arithmetic,
                      double t, ptrdiff_t points, const struct ccdx_vectors inputs[],
                      void *const results[], void *scratch) {
    char *const room = (char *)scratch + CALL_BYTES;
    struct run run = {arithmetic,
                      (struct ccdx_vectors *)(room + (ptrdiff_t)routine->slot_count * PITCH),
                      .of_call = scratch};
    double *const uniforms = (double *)(run.slots + routine->slot_count);
    for (ptrdiff_t k = 0; k < routine->slot_count; ++k)
        run.slots[k] = (struct ccdx_vectors){room + k * PITCH, 1};
    compute_uniforms(routine, t, uniforms);
    spread_uniforms(routine, &run, uniforms);
    run.vectors = RUN_BYTES / arithmetic->vector_bytes;
    run.points = run.vectors * arithmetic->lanes;
    for (ptrdiff_t offset = 0; points > 0; points -= run.points, offset += RUN_BYTES) {
        if (points < run.points) {
            run.points = points;
            run.vectors = (points + arithmetic->lanes - 1) / arithmetic->lanes;
        }
        take_steps(routine, &run, offset, inputs, results);
    }
}

/* A sum in floats keeps all but five bits of a part that is no smaller than this share of it. */
static const double least_part = 1.0 / 32;

/* Of a step's values. */
struct size {
    double largest;
    bool of_solution;
};

static struct size product_of(struct size a, struct size b) {
    return (struct size){a.largest * b.largest, a.of_solution || b.of_solution};
}

/* Digits of the solution that a sum drops would be missed once a later one cancels the rest. */
static struct size sum_of(struct size a, struct size b, bool is_last) {
    const double largest = fmax(a.largest, b.largest), least = is_last ? 0 : least_part * largest;
    const bool drops = (a.of_solution && a.largest < least) || (b.of_solution && b.largest < least);
    return (struct size){drops ? NAN : largest, a.of_solution || b.of_solution};
}

/* NaN for a step that floats must not take. */
static struct size size_of(const struct node *node, const struct size sizes[], bool is_last) {
    const struct size a = sizes[operand_of(node, 0)], b = sizes[operand_of(node, 1)];
    if (node->uses & USES_TIME && !(node->uses & USES_SOLUTION))
        return (struct size){NAN, false};
    switch (node->operation) {
    case NEGATE:
        return a;
    case ADD:
    case SUBTRACT:
        return sum_of(a, b, is_last);
    case MULTIPLY:
        return product_of(a, b);
    case DIVIDE:
        return (struct size){b.of_solution ? NAN : a.largest / b.largest, a.of_solution};
    case PRODUCT_PLUS:
    case PRODUCT_MINUS:
    case MINUS_PRODUCT:
        return sum_of(product_of(a, b), sizes[operand_of(node, 2)], is_last);
    default:
        return (struct size){NAN, false};
    }
}

bool ccdx_routine_fits_floats(const struct routine *routine, double t, const double sizes[],
                              double smallest, double largest, void *scratch) {
    double *const uniforms = scratch;
    struct size *const of_slots = (struct size *)(uniforms + routine->slot_count);
    compute_uniforms(routine, t, uniforms);
    for (const struct step *step = routine->steps; step < routine->steps + routine->count; ++step) {
        const struct node *node = &step->node;
        const enum phase phase = phase_of(node);
        const struct size size = of_slots[step->slot] =
            phase == UNIFORM   ? (struct size){fabs(uniforms[step->slot]), false}
            : phase == FETCHED ? (struct size){sizes[node->index], node->uses & USES_SOLUTION}
                               : size_of(node, of_slots, step->is_last);
        if (phase == UNIFORM && (!step->spread || (node->operation == NUMBER && size.largest == 0)))
            continue;
        if (!(size.largest >= smallest && size.largest <= largest))
            return false;
    }
    return true;
}
