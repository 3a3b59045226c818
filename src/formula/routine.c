#include "formula/routine.h"

#include <stdlib.h>

/* Points that go through the steps together, in L1. */
enum { RUN = 256, PITCH = RUN + 8 };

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
    struct step step = {drafts[place].node, .slot = slots->idle_count
                                                        ? slots->idle[--slots->idle_count]
                                                        : routine->slot_count++};
    for (int k = 0; k < step.node.count; ++k) {
        struct draft_step *operand = &drafts[step.node.operands[k]];
        struct step *source = &routine->steps[operand->step];
        step.node.operands[k] = source->slot;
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

static void take_step(const struct step *step, double *const slots[], ptrdiff_t count) {
    const int *operands = step->node.operands, last = step->node.count - 1;
    const double *const from[] = {slots[operands[0]], slots[operands[last > 0]],
                                  slots[operands[last]]};
    ccdx_node_compute(&step->node, slots[step->slot], from, count);
}

size_t ccdx_routine_scratch_bytes(const struct routine *routine) {
    return (size_t)routine->slot_count * (sizeof(double[PITCH]) + sizeof(double *));
}

void ccdx_routine_run(const struct routine *routine, double t, ptrdiff_t points,
                      const double *const inputs[], double *const results[], double *scratch) {
    double **const slots = (double **)(scratch + (ptrdiff_t)routine->slot_count * PITCH);
    for (ptrdiff_t k = 0; k < routine->slot_count; ++k)
        slots[k] = scratch + k * PITCH;
    const struct step *const fetches = routine->steps + routine->uniform_count;
    const struct step *const computed = fetches + routine->fetch_count;
    const ptrdiff_t longest = points < RUN ? points : RUN;
    for (const struct step *step = routine->steps; step < fetches; ++step) {
        double *const values = slots[step->slot];
        if (step->node.count > 0)
            take_step(step, slots, 1);
        else
            *values = step->node.operation == NUMBER ? step->node.number : t;
        const double value = *values;
        for (ptrdiff_t i = 1; step->spread && i < longest; ++i)
            values[i] = value;
    }
    for (ptrdiff_t first = 0; first < points; first += RUN) {
        const ptrdiff_t count = points - first < RUN ? points - first : RUN;
        for (const struct step *step = fetches; step < computed; ++step)
            slots[step->slot] = (double *)inputs[step->node.index] + first;
        for (int f = 0; f < routine->result_count; ++f)
            if (routine->results[f] >= routine->uniform_count + routine->fetch_count)
                slots[routine->results[f]] = results[f] + first; /* computed in place */
        for (const struct step *step = computed; step < routine->steps + routine->count; ++step)
            take_step(step, slots, count);
        for (int f = 0; f < routine->result_count; ++f)
            if (slots[routine->results[f]] != results[f] + first)
                memcpy(results[f] + first, slots[routine->results[f]],
                       sizeof(double) * (size_t)count);
    }
}
