#include "methods/method.h"

#include "methods/ark.h"

/* Setting the walls to their data at the stages' times would lose an order. */
void ccdx_method_rk3(struct ccdx_method *method) {
    *method = (struct ccdx_method){
        .stage_count = 3,
        .stages = {{0, 1, 1, CCDX_SOLUTION, CCDX_SOLUTION, CCDX_NEXT, CCDX_KEPT},
                   {1, 0.25, 0.25, CCDX_SOLUTION, CCDX_NEXT, CCDX_NEXT, CCDX_KEPT},
                   {0.5, 2. / 3, 2. / 3, CCDX_SOLUTION, CCDX_NEXT, CCDX_NEXT, CCDX_CHECKED}},
        .extrapolation = 2,
        .error = ccdx_third_order_error,
        .region = ccdx_rk3_region,
        .values = {2, CCDX_CHECKED, {0, 1}, {{0, 1}, {0, 1}, {0, 1}}},
        .slopes = {3, CCDX_CHECKED, {0, 1, 0.5}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
}

/* Its estimate sees as little as 1/300 of what a jump in the data does, so all data are checked. */
void ccdx_method_ark(struct ccdx_method *method) {
    *method =
        (struct ccdx_method){.implicit = true,
                             .holds_walls = true,
                             .stage_count = CCDX_ARK_STAGES,
                             .error = {.order = 4, .share = 0.6},
                             .values = {.count = CCDX_ARK_STAGES, .role_of_last = CCDX_CHECKED}};
    for (int stage = 0; stage < CCDX_ARK_STAGES; ++stage) {
        const double time = ccdx_ark.times[stage];
        method->stages[stage] = (struct ccdx_method_stage){.time = time, .forcing = CCDX_KEPT};
        method->values.times[stage] = time;
        method->values.weights[stage][stage] = 1;
    }
    method->slopes = method->values;
    method->stages[CCDX_ARK_STAGES - 1].forcing = CCDX_CHECKED;
}
