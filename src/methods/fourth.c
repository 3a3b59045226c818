#include "methods/fourth.h"

#include "methods/moments.h"

#include <math.h>

static const struct ccdx_error_law error_law = {4, 3.07e-3, 0.16};

/* Each stage has the two results before it as its base and its last, and replaces the base. The
 * estimate sees no forcing after the last stage's time, and little of a jump in the first half. */
void ccdx_method_fourth(struct ccdx_method *method) {
    static const double weights_and_rates[CCDX_FOURTH_STAGES][2] = {
        {0, 0.0850523108480416},
        {0.1841644974743006, 0.2151822822264682},
        {-1.1877030764956753, 0.4454649616522345},
        {0.2110882978175364, 0.2066757558880905},
        {0.9731775618292827, 0.1134919680842276},
        {-1.1181701213926485, 0.4466798802932902},
        {0.1307218445734968, 0.3184470176216767},
        {-0.3191402821468572, 0.2555084254858837}};
    *method = (struct ccdx_method){.holds_walls = true,
                                   .checks_forcing_at_end = true,
                                   .stage_count = CCDX_FOURTH_STAGES,
                                   .extrapolation = 1.5897711620123103,
                                   .error = error_law,
                                   .region = ccdx_fourth_region};
    enum ccdx_array base = CCDX_SOLUTION, last = CCDX_SOLUTION;
    for (int j = 0; j < CCDX_FOURTH_STAGES; ++j) {
        method->stages[j] = (struct ccdx_method_stage){.weight = weights_and_rates[j][0],
                                                       .rate = weights_and_rates[j][1],
                                                       .base = base,
                                                       .last = last,
                                                       .next = j % 2 ? CCDX_NEXT : CCDX_SPARE,
                                                       .forcing = j % 2 ? CCDX_DROPPED : CCDX_KEPT};
        base = last;
        last = method->stages[j].next;
    }
    ccdx_follow_stages(method, CCDX_FOURTH_SAMPLES);
}

double ccdx_fourth_gain(double tolerance) {
    return ccdx_angle_of(&error_law, tolerance) / ccdx_angle_of(&ccdx_third_order_error, tolerance);
}
