#include "methods/moments.h"

static struct ccdx_moments after_stage(const struct ccdx_method_stage *stage,
                                       struct ccdx_moments base, struct ccdx_moments last) {
    const double weight = stage->weight, rate = stage->rate, time = last.of[1];
    struct ccdx_moments next = {
        {1}, base.squares + weight * (last.squares - base.squares) + rate * time * time};
    for (int k = 1; k <= CCDX_HIGHEST_MOMENT; ++k)
        next.of[k] = base.of[k] + weight * (last.of[k] - base.of[k]) + rate * last.of[k - 1];
    return next;
}

void ccdx_find_moments(const struct ccdx_method_stage stages[], int count,
                       struct ccdx_moments moments[]) {
    struct ccdx_moments arrays[CCDX_ARRAYS] = {[CCDX_SOLUTION] = {.of = {1}}};
    moments[0] = arrays[CCDX_SOLUTION];
    for (int j = 0; j < count; ++j)
        moments[j + 1] = arrays[stages[j].next] =
            after_stage(&stages[j], arrays[stages[j].base], arrays[stages[j].last]);
}

/* What a stage with these moments makes of the polynomial that is 1 at the rule's time `own`, and 0
 * at its others. */
static double weight_of_sample(const struct ccdx_wall_rule *rule, int own,
                               const struct ccdx_moments *moments) {
    double powers[CCDX_HIGHEST_MOMENT + 1] = {1};
    for (int other = 0; other < rule->count; ++other)
        for (int k = CCDX_HIGHEST_MOMENT; k >= 0 && other != own; --k)
            powers[k] = ((k > 0 ? powers[k - 1] : 0) - rule->times[other] * powers[k]) /
                        (rule->times[own] - rule->times[other]);
    double weight = powers[0], factorial = 1;
    for (int k = 1; k <= CCDX_HIGHEST_MOMENT; ++k)
        weight += (factorial *= k) * powers[k] * moments->of[k];
    return weight;
}

void ccdx_follow_stages(struct ccdx_method *method, int samples) {
    struct ccdx_moments moments[CCDX_MOST_STAGES + 1];
    ccdx_find_moments(method->stages, method->stage_count, moments);
    struct ccdx_wall_rule *values = &method->values, *slopes = &method->slopes;
    *values = (struct ccdx_wall_rule){.count = samples, .role_of_last = CCDX_KEPT};
    for (int k = 0; k < samples; ++k)
        values->times[k] = (double)k / (samples - 1);
    *slopes = *values;
    for (int stage = 0; stage < method->stage_count; ++stage) {
        const bool final = stage == method->stage_count - 1;
        method->stages[stage].time = moments[stage].of[1];
        for (int k = 0; k < samples; ++k) {
            values->weights[stage][k] =
                final ? k == samples - 1 : weight_of_sample(values, k, &moments[stage + 1]);
            slopes->weights[stage][k] = weight_of_sample(slopes, k, &moments[stage]);
        }
    }
}
