#include "equations/evaluator.h"

#include <float.h>
#include <math.h>

/* Points that are probed together, and the room for an array of them. */
enum { BATCH = 512, PITCH = BATCH + 8 };

/* A probe's arrays. Each field has its rates as they are and with one input changed, and the
 * weights that it gives to its own input and, summed, to those of the others. */
struct batch {
    struct ccdx_inputs inputs;
    double *changed_input, *rates[CCDX_MOST_FIELDS], *changed[CCDX_MOST_FIELDS];
    struct weights {
        double *own[CCDX_MOST_FIELDS], *others[CCDX_MOST_FIELDS];
    } of[2];
    double *spreads[CCDX_MOST_FIELDS];
    double *end;
};

static double *take(struct batch *batch) {
    return (batch->end += PITCH) - PITCH;
}

static struct batch batch_in(double *scratch, const struct ccdx_evaluation *evaluation) {
    const struct ccdx_pde *pde = evaluation->pde;
    struct batch batch = {.end = scratch};
    batch.changed_input = take(&batch);
    for (int k = ccdx_first_needed_input(evaluation); k < pde->input_count; ++k)
        batch.inputs.of[k] = take(&batch);
    for (int f = 0; f < pde->fields; ++f) {
        batch.rates[f] = take(&batch);
        batch.changed[f] = take(&batch);
        batch.spreads[f] = take(&batch);
        for (int k = 0; k < 2; ++k) {
            batch.of[k].own[f] = take(&batch);
            batch.of[k].others[f] = take(&batch);
        }
    }
    return batch;
}

/* The equation's own scratch memory follows it. */
static ptrdiff_t batch_size(const struct ccdx_pde *pde) {
    return pde->is_probed ? PITCH * (1L + pde->input_count + 7L * pde->fields) : 0;
}

size_t ccdx_evaluator_scratch_bytes(const struct ccdx_pde *pde) {
    return sizeof(double) * (size_t)batch_size(pde) + pde->scratch_bytes;
}

struct ccdx_probe ccdx_probe_empty(void) {
    const struct ccdx_axis_extremes none = {-INFINITY, -INFINITY, .minus_nu = -INFINITY};
    return (struct ccdx_probe){.extremes.axes = {none, none, none}};
}

void *ccdx_scratch_of_rates(const struct ccdx_evaluator *evaluator) {
    return evaluator->scratch + batch_size(evaluator->evaluation->pde);
}

static void call_at(const struct ccdx_evaluator *evaluator, double t,
                    const struct ccdx_inputs *inputs, double *const rates[]) {
    const struct ccdx_evaluation *evaluation = evaluator->evaluation;
    const struct ccdx_pde *pde = evaluation->pde;
    const struct ccdx_rate_call request = {t,
                                           inputs,
                                           rates,
                                           ccdx_scratch_of_rates(evaluator),
                                           evaluation->arithmetic,
                                           evaluation->host_mode};
    if (pde->rates && *evaluator->refusal == 0)
        *evaluator->refusal = pde->rates(pde, &request);
    for (int f = 0; f < pde->fields && (!pde->rates || *evaluator->refusal != 0); ++f)
        for (ptrdiff_t i = 0; i < inputs->count; ++i)
            rates[f][i] = 0;
}

void ccdx_evaluate(const struct ccdx_evaluator *evaluator, const struct ccdx_inputs *inputs,
                   double *const rates[]) {
    call_at(evaluator, evaluator->evaluation->t, inputs, rates);
}

static void keep_larger(double *kept, double value) {
    *kept = ccdx_larger(value, *kept);
}

/* Adds the weights of the changed input in one field's rate to `sum`, and returns their largest
 * size. A difference that is rounding, or that leaves a function's domain, counts as none. */
static double add_weights(const struct batch *batch, int f, const double *input, double *sum) {
    const double *before = batch->rates[f], *after = batch->changed[f];
    const double *changed = batch->changed_input;
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (ptrdiff_t i = 0; i < batch->inputs.count; ++i) {
        const double difference = after[i] - before[i];
        const double quotient = difference / (changed[i] - input[i]);
        const bool counts =
            (fabs(difference) > 8 * DBL_EPSILON * fabs(before[i])) & (fabs(quotient) <= DBL_MAX);
        const double weight = counts ? quotient : 0;
        sum[i] += weight;
        largest = ccdx_larger(fabs(weight), largest);
    }
    return largest;
}

static void find_weights(const struct ccdx_evaluator *evaluator, struct batch *batch, int input,
                         const struct weights *weights) {
    const struct ccdx_evaluation *evaluation = evaluator->evaluation;
    const int fields = evaluation->pde->fields;
    const ptrdiff_t count = batch->inputs.count;
    for (int f = 0; f < fields; ++f) {
        memset(weights->own[f], 0, sizeof(double) * (size_t)count);
        memset(weights->others[f], 0, sizeof(double) * (size_t)count);
    }
    for (int f = 0; f < fields; ++f) {
        if (!evaluation->pde->rates || !evaluation->pde->input_of[input][f])
            continue;
        const double **const place = &batch->inputs.of[evaluation->pde->input_of[input][f]],
                             *const values = *place;
        for (ptrdiff_t i = 0; i < count; ++i)
            batch->changed_input[i] =
                values[i] + ccdx_larger(1e-6 * fabs(values[i]), evaluation->steps[input][f]);
        *place = batch->changed_input;
        ccdx_evaluate(evaluator, &batch->inputs, batch->changed);
        *place = values;
        add_weights(batch, f, values, weights->own[f]);
        for (int other = 0; other < fields; ++other)
            if (other != f)
                keep_larger(&evaluator->probe->extremes.couplings.of[input][other][f],
                            add_weights(batch, other, values, weights->others[other]));
    }
}

static void add_weights_of_terms(const struct ccdx_pde *pde, const struct batch *batch, int axis) {
    for (int f = 0; f < pde->fields; ++f) {
        const struct ccdx_term term = pde->terms[axis][f];
        const double *const carrier = ccdx_input(pde, &batch->inputs, CCDX_VALUE, term.carrier);
        double *const first = batch->of[0].own[f], *const second = batch->of[1].own[f];
#pragma omp simd
        for (ptrdiff_t i = 0; i < batch->inputs.count; ++i) {
            first[i] -= term.velocity + term.of_carrier * carrier[i];
            second[i] += term.nu;
        }
    }
}

static struct ccdx_spot spot_of(const struct ccdx_pde *pde, const struct batch *batch, int field,
                                ptrdiff_t i) {
    struct ccdx_spot spot = {field, {0}};
    for (int axis = 0; axis < pde->dimensions && batch->inputs.of[axis]; ++axis)
        spot.coordinates[axis] = batch->inputs.of[axis][i];
    return spot;
}

static void note_walls(const struct ccdx_evaluator *evaluator, const struct batch *batch, int axis,
                       int f) {
    const struct ccdx_evaluation *evaluation = evaluator->evaluation;
    struct ccdx_axis_extremes *extremes = &evaluator->probe->extremes.axes[axis];
    for (int side = 0; side < 2; ++side) {
        const enum ccdx_wall_kind kind = evaluation->pde->walls[axis][side][f];
        for (ptrdiff_t i = 0; kind != CCDX_GIVES_VALUE && i < batch->inputs.count; ++i) {
            if (batch->inputs.of[axis][i] != evaluation->ends[axis][side])
                continue;
            const double velocity = -batch->of[0].own[f][i];
            keep_larger(&extremes->entering[side], side ? -velocity : velocity);
            if (kind == CCDX_GIVES_NOTHING && velocity == 0)
                keep_larger(&extremes->stagnant_nu[side], batch->of[1].own[f][i]);
        }
    }
}

/* Two fields that diffuse each other can make a combination of them diffuse less than either. */
static double least_nu_at(const struct weights *second, int fields, int f, ptrdiff_t i) {
    const double mutual = fields == 2 ? second->others[0][i] * second->others[1][i] : 0;
    if (!(mutual > 0))
        return second->own[f][i];
    const double mean = (second->own[0][i] + second->own[1][i]) / 2;
    const double apart = second->own[0][i] - mean;
    return mean - sqrt(apart * apart + mutual);
}

/* A rate that takes no derivative along the axis neither moves nor diffuses there. */
static void note_axis(const struct ccdx_evaluator *evaluator, const struct batch *batch, int axis,
                      int f) {
    struct ccdx_axis_extremes extremes = evaluator->probe->extremes.axes[axis];
    const struct weights *first = &batch->of[0], *second = &batch->of[1];
    double *const spreads = batch->spreads[f], most_spread = evaluator->probe->extremes.spread;
    for (ptrdiff_t i = 0; i < batch->inputs.count; ++i) {
        const double velocity = -first->own[f][i];
        const double nu = least_nu_at(second, evaluator->evaluation->pde->fields, f, i);
        const double cross = fabs(first->others[f][i]) + fabs(second->others[f][i]);
        const double spread = velocity != 0 ? velocity * velocity / ccdx_larger(nu, 0) : 0;
        spreads[i] = axis > 0 ? spreads[i] + spread : spread;
        keep_larger(&most_spread, spreads[i]);
        keep_larger(&extremes.forwards, velocity);
        keep_larger(&extremes.backwards, -velocity);
        keep_larger(&extremes.nu, second->own[f][i]);
        if (-nu > extremes.minus_nu && fabs(velocity) + fabs(nu) + cross > 0) {
            extremes.minus_nu = -nu;
            evaluator->probe->least_nu[axis] = spot_of(evaluator->evaluation->pde, batch, f, i);
        }
    }
    evaluator->probe->extremes.axes[axis] = extremes;
    evaluator->probe->extremes.spread = most_spread;
    if (evaluator->evaluation->probe_stride == 1)
        note_walls(evaluator, batch, axis, f);
}

/* Uses up the batch's rates. */
static void note_time_differences(const struct ccdx_evaluator *evaluator,
                                  const struct batch *batch) {
    const struct ccdx_evaluation *evaluation = evaluator->evaluation;
    const int order = evaluation->switch_order;
    for (int k = 1, binomial = 1; k <= order; ++k) {
        binomial = -binomial * (order + 1 - k) / k;
        call_at(evaluator, evaluation->t + evaluation->switch_within * k / order, &batch->inputs,
                batch->changed);
        for (int f = 0; f < evaluation->pde->fields; ++f)
            for (ptrdiff_t i = 0; i < batch->inputs.count; ++i)
                batch->rates[f][i] += binomial * batch->changed[f][i];
    }
    for (int f = 0; f < evaluation->pde->fields; ++f)
        for (ptrdiff_t i = 0; i < batch->inputs.count; ++i)
            keep_larger(&evaluator->probe->extremes.time_differences[f], fabs(batch->rates[f][i]));
}

void ccdx_evaluator_finish(struct ccdx_evaluator *evaluator) {
    if (evaluator->waiting == 0)
        return;
    const struct ccdx_pde *pde = evaluator->evaluation->pde;
    struct ccdx_probe *probe = evaluator->probe;
    struct batch batch = batch_in(evaluator->scratch, evaluator->evaluation);
    batch.inputs.count = evaluator->waiting;
    evaluator->waiting = 0;
    ccdx_evaluate(evaluator, &batch.inputs, batch.rates);
    find_weights(evaluator, &batch, CCDX_VALUE, &batch.of[0]);
    for (int f = 0; f < pde->fields; ++f)
        for (ptrdiff_t i = 0; i < batch.inputs.count; ++i) {
            keep_larger(&probe->extremes.reaction, fabs(batch.of[0].own[f][i]));
            if (!isfinite(batch.rates[f][i]) && probe->extremes.not_finite == 0) {
                probe->extremes.not_finite = 1;
                probe->not_finite = spot_of(pde, &batch, f, i);
            }
        }
    for (int axis = 0; axis < pde->dimensions; ++axis) {
        find_weights(evaluator, &batch, CCDX_FIRST + axis, &batch.of[0]);
        find_weights(evaluator, &batch, CCDX_SECOND + axis, &batch.of[1]);
        add_weights_of_terms(pde, &batch, axis);
        for (int f = 0; f < pde->fields; ++f)
            note_axis(evaluator, &batch, axis, f);
    }
    if (evaluator->evaluation->switch_within > 0)
        note_time_differences(evaluator, &batch);
}

static void pick(const double *to, const double *from, ptrdiff_t first, ptrdiff_t stride,
                 struct ccdx_span places) {
    for (ptrdiff_t k = places.begin; k < places.end; ++k, first += stride)
        ((double *)to)[k] = from[first];
}

/* Points wait for a whole batch, so that calls are few. */
void ccdx_evaluator_probe(struct ccdx_evaluator *evaluator, const struct ccdx_inputs *inputs,
                          ptrdiff_t stride) {
    const struct ccdx_evaluation *evaluation = evaluator->evaluation;
    struct batch batch = batch_in(evaluator->scratch, evaluation);
    for (ptrdiff_t first = 0; first < inputs->count;) {
        const ptrdiff_t count =
            ccdx_min(ccdx_ceil_div(inputs->count - first, stride), BATCH - evaluator->waiting);
        const struct ccdx_span places = {evaluator->waiting, evaluator->waiting + count};
        for (int k = ccdx_first_needed_input(evaluation); k < evaluation->pde->input_count; ++k)
            pick(batch.inputs.of[k], inputs->of[k], first, stride, places);
        first += count * stride;
        if ((evaluator->waiting = places.end) == BATCH)
            ccdx_evaluator_finish(evaluator);
    }
}
