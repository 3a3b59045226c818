#include "equations/text.h"

#include "equations/terms.h"
#include "machine/memory.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>

static int text_rates(const struct ccdx_pde *pde, const struct ccdx_rate_call *call) {
    struct ccdx_vectors inputs[CCDX_MOST_INPUTS];
    void *rates[CCDX_MOST_FIELDS];
    for (int k = 0; k < pde->input_count; ++k)
        inputs[k] = (struct ccdx_vectors){call->inputs->of[k], 1};
    for (int f = 0; f < pde->fields; ++f)
        rates[f] = call->rates[f];
    ccdx_routine_run(pde->routine, call->arithmetic, call->t, call->inputs->count, inputs, rates,
                     call->scratch);
    return 0;
}

/* What is known of a node while the inputs are chosen. */
struct candidate {
    bool is_dear; /* it takes a function or an array, and so is quicker to load than to compute */
    bool is_needed;
};

/* One that varies along a single axis is small, and stays in cache. */
static bool is_worth_a_table(const struct node *node, bool is_dear) {
    const bool of_place = node->uses && !(node->uses & ~(unsigned)USES_SPACE);
    return of_place && node->operation != VARIABLE &&
           (is_dear || __builtin_popcount(node->uses) == 1);
}

/* The largest parts of the rates that depend on the place alone become tables, or with
 * `only_arrays` just those. Returns how many there would be. */
static int choose_tables(struct ccdx_pde *pde, struct candidate candidates[], bool only_arrays) {
    const struct program *rates = &pde->text->rates;
    const struct node *nodes = rates->nodes;
    for (int k = 0; k < rates->count; ++k) {
        const enum operation operation = nodes[k].operation;
        candidates[k] = (struct candidate){
            operation == CALL || operation == POWER || operation == ARRAY, false};
        for (int j = 0; j < nodes[k].count; ++j)
            candidates[k].is_dear |= candidates[nodes[k].operands[j]].is_dear;
    }
    for (int f = 0; f < pde->fields; ++f)
        if (pde->text->remainders[f] != CCDX_NO_REMAINDER)
            candidates[pde->text->remainders[f]].is_needed = true;
    int count = pde->dimensions;
    for (int k = rates->count - 1; k >= 0; --k) {
        if (!candidates[k].is_needed)
            continue;
        const bool is_table = only_arrays ? nodes[k].operation == ARRAY
                                          : is_worth_a_table(&nodes[k], candidates[k].is_dear);
        if (is_table && count < CCDX_MOST_TABLES)
            pde->text->table_nodes[count] = k;
        count += is_table;
        for (int j = 0; !is_table && j < nodes[k].count; ++j)
            candidates[nodes[k].operands[j]].is_needed = true;
    }
    return count;
}

/* Polynomials and sines of the solution cannot, whereas a tanh or a quotient can be steep enough.
 */
static bool may_switch(const struct node *node, const struct node nodes[]) {
    const struct node *first = &nodes[node->operands[0]], *second = &nodes[node->operands[1]];
    switch (node->uses & USES_SOLUTION ? node->operation : NUMBER) {
    case DIVIDE:
        return second->uses & USES_SOLUTION;
    case CHOOSE:
        return first->uses & USES_SOLUTION;
    case POWER:
        return second->operation != NUMBER || second->number != floor(fabs(second->number));
    case CALL:
        return node->function->of_one != sin && node->function->of_one != cos;
    default:
        return node->uses & USES_SOLUTION && node->operation >= LESS;
    }
}

static void list_inputs(struct ccdx_pde *pde, const struct candidate candidates[], int inputs[]) {
    const struct program *rates = &pde->text->rates;
    pde->input_count = pde->table_count;
    for (int f = 0; f < pde->fields; ++f)
        ccdx_pde_use(pde, CCDX_VALUE, f);
    for (int k = 0; k < rates->count; ++k) {
        const struct node *node = &rates->nodes[k];
        inputs[k] = -1;
        if (!candidates[k].is_needed)
            continue;
        pde->may_switch |= may_switch(node, rates->nodes);
        pde->uses_time |= (node->uses & USES_TIME) != 0;
        if (node->operation == VARIABLE && node->index != TIME) {
            pde->uses_coordinates = true;
            inputs[k] = node->index;
        } else if (node->operation == SOLUTION) {
            const int kind = node->order == 0
                                 ? CCDX_VALUE
                                 : (node->order == 1 ? CCDX_FIRST : CCDX_SECOND) + node->axis;
            inputs[k] = ccdx_pde_use(pde, kind, node->index);
        }
    }
    for (int table = pde->dimensions; table < pde->table_count; ++table)
        inputs[pde->text->table_nodes[table]] = table;
}

static bool split_rates(struct ccdx_pde *pde) {
    struct ccdx_text *text = pde->text;
    memcpy(text->remainders, text->model->rates, sizeof text->remainders);
    if (!ccdx_program_copy(&text->rates, &text->model->terms) ||
        !ccdx_split_rates(pde, &text->rates, text->remainders))
        return false;
    for (int f = 0; f < pde->fields; ++f)
        if (text->remainders[f] != CCDX_NO_REMAINDER) {
            pde->rates = text_rates;
            pde->routine = &text->routine;
        }
    return true;
}

static ccdx_status compile_rates(struct ccdx_pde *pde, ccdx_error *error) {
    struct ccdx_text *text = pde->text;
    if (!split_rates(pde))
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory");
    const size_t count = (size_t)text->rates.count;
    int *const inputs = ccdx_allocate(count * (sizeof(int) + sizeof(struct candidate)), error);
    if (!inputs)
        return CCDX_ERROR_MEMORY;
    struct candidate *const candidates = (struct candidate *)(inputs + count);
    pde->table_count = choose_tables(pde, candidates, false);
    if (pde->table_count > CCDX_MOST_TABLES)
        pde->table_count = choose_tables(pde, candidates, true);
    ccdx_status status = CCDX_OK;
    if (pde->table_count > CCDX_MOST_TABLES) {
        status =
            CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                      "the equations use %d arrays, with their derivatives, and the limit is %d",
                      pde->table_count - pde->dimensions, CCDX_MOST_TABLES - pde->dimensions);
    } else {
        list_inputs(pde, candidates, inputs);
        if (!ccdx_routine_create(&text->routine, &text->rates, inputs, text->remainders,
                                 pde->fields))
            status = CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory");
    }
    free(inputs);
    pde->scratch_bytes = ccdx_routine_scratch_bytes(&text->routine);
    return status;
}

/* Returns whether the row has any formula. */
static bool compile_row(struct ccdx_text *text, int row, bool *is_steady) {
    struct ccdx_model *model = &text->own;
    bool any = false;
    for (int f = 0; f < model->field_count; ++f) {
        const struct entry *entry = row == CCDX_INITIAL_DATA   ? model->initial[f]
                                    : row == CCDX_FORCING_DATA ? model->forcing[f]
                                                               : model->boundary[row][f];
        struct formula *formula = &text->data[row][f];
        if (!entry || !ccdx_formula_compile(formula, entry, &model->scope, model->dimensions))
            continue;
        if (ccdx_program_has(&formula->program, RANDOM_FIELD))
            ccdx_refuse_at(entry, "grf is for case files: use noise(), or draw an array");
        *is_steady &= !formula->uses_time;
        any = true;
    }
    return any;
}

static ccdx_status read_program_text(struct ccdx_text *text, const ccdx_equation *given,
                                     ccdx_solver_options *options, ccdx_error *error) {
    struct model_context context = {options->dimensions, .knows_periodic = true};
    for (int axis = 0; axis < options->dimensions; ++axis)
        context.periodic[axis] = options->sides[axis][0] == CCDX_SIDE_PERIODIC;
    bool steady_boundary = true, steady_forcing = true;
    if (ccdx_model_of_text(&text->own, &text->remarks, given, &context) == CCDX_OK) {
        for (int face = 0; face < 6; ++face)
            text->has_boundary |= compile_row(text, face, &steady_boundary);
        text->has_forcing = compile_row(text, CCDX_FORCING_DATA, &steady_forcing);
        text->has_initial = compile_row(text, CCDX_INITIAL_DATA, &(bool){true});
    }
    if (text->remarks.status != CCDX_OK)
        return CCDX_FAIL(error, text->remarks.status, "%s", text->remarks.mistake.message);
    const bool has_walls = options->boundary ||
                           memchr(given->neumann, true, sizeof given->neumann) ||
                           memchr(given->outflow, true, sizeof given->outflow);
    const char *twice = text->has_initial && options->initial   ? "initial values"
                        : text->has_boundary && has_walls       ? "conditions at walls"
                        : text->has_forcing && options->forcing ? "a forcing"
                                                                : NULL;
    if (twice)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the text has %s, and so do the options: give one", twice);
    options->steady_boundary = text->has_boundary ? steady_boundary : options->steady_boundary;
    options->steady_forcing = text->has_forcing ? steady_forcing : options->steady_forcing;
    options->parallel_callbacks |= !options->initial && !options->boundary && !options->forcing;
    options->capture_shocks |= text->own.capture_shocks;
    return CCDX_OK;
}

/* The host's locale may have a decimal comma, or other letters. */
static ccdx_status read_in_plain_locale(struct ccdx_text *text, const ccdx_equation *given,
                                        ccdx_solver_options *options, ccdx_error *error) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory");
    const locale_t host = uselocale(plain);
    const ccdx_status status = read_program_text(text, given, options, error);
    uselocale(host);
    freelocale(plain);
    return status;
}

ccdx_status ccdx_text_read(struct ccdx_pde *pde, const ccdx_equation *given,
                           ccdx_solver_options *options, ccdx_error *error) {
    if (given->rates)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the equation has both text and rates: give one");
    struct ccdx_text *const text = pde->text = ccdx_allocate_zeros(sizeof *text, error);
    if (!text)
        return CCDX_ERROR_MEMORY;
    const struct ccdx_model *const model = text->model = given->text ? &text->own : given->model;
    if (given->text)
        CCDX_TRY(read_in_plain_locale(text, given, options, error));
    pde->fields = model->field_count;
    if (given->fields != 0 && given->fields != pde->fields)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "fields is %d, but the text has %d equations",
                         given->fields, pde->fields);
    for (int f = 0; f < pde->fields; ++f) {
        stpcpy(pde->names[f], ccdx_name_of_field(&model->entries.fields, f));
        for (int face = 0; face < 6; ++face)
            pde->walls[face / 2][face % 2][f] = model->walls[face][f] == NEUMANN ? CCDX_GIVES_SLOPE
                                                : model->walls[face][f] == OUTFLOW
                                                    ? CCDX_GIVES_NOTHING
                                                    : CCDX_GIVES_VALUE;
    }
    text->starts_from_noise = model->scope.has_noise;
    pde->is_probed = true;
    return compile_rates(pde, error);
}

void ccdx_text_destroy(struct ccdx_text *text) {
    if (!text)
        return;
    for (struct ccdx_stored_array *array = text->arrays, *next; array; array = next) {
        next = array->next;
        free(array);
    }
    for (int k = 0; k < CCDX_ROWS_OF_DATA * CCDX_MOST_FIELDS; ++k)
        ccdx_formula_free(&text->data[k / CCDX_MOST_FIELDS][k % CCDX_MOST_FIELDS]);
    free(text->rates.nodes);
    ccdx_routine_free(&text->routine);
    ccdx_model_free(&text->own);
    free(text);
}

size_t ccdx_text_scratch_bytes(const struct ccdx_text *text) {
    size_t most = 0;
    for (int k = 0; text && k < CCDX_ROWS_OF_DATA * CCDX_MOST_FIELDS; ++k) {
        const size_t bytes = ccdx_program_scratch_bytes(
            &text->data[k / CCDX_MOST_FIELDS][k % CCDX_MOST_FIELDS].program);
        most = bytes > most ? bytes : most;
    }
    return most;
}

void ccdx_text_fill(const struct ccdx_text *text, int row, double t, const ccdx_block *block,
                    double *const values[], void *scratch) {
    const ptrdiff_t points = block->count[0] * block->count[1] * block->count[2];
    for (int f = 0; f < text->own.field_count; ++f) {
        const struct formula *formula = &text->data[row][f];
        if (formula->entry)
            ccdx_program_run(&formula->program, formula->result, t, block, values[f], scratch);
        else
            memset(values[f], 0, sizeof(double) * (size_t)points);
    }
}
