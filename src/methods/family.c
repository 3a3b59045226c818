#include "methods/family.h"

#include <math.h>
#include <string.h>

enum { N = CCDX_CLOSING_NUMBERS, MOST_ITERATIONS = 20 };

/* A stage's value is u + time dt u' + second dt^2 u'' + third dt^3 u''' for a linear equation. For
 * others `squares` matters too. These are the stage's values for the system whose rates are
 * (1, time, time^2, second), from zero. */
struct moments {
    double time, second, squares, third;
};

static struct moments after_stage(const struct ccdx_method_stage *stage, struct moments base,
                                  struct moments last) {
    const double w = stage->weight, k = stage->rate;
    return (struct moments){base.time + w * (last.time - base.time) + k,
                            base.second + w * (last.second - base.second) + k * last.time,
                            base.squares + w * (last.squares - base.squares) +
                                k * last.time * last.time,
                            base.third + w * (last.third - base.third) + k * last.second};
}

/* `moments[j]` is for the input of stage j, and the one after those for the step's result. */
static void find_moments(const struct ccdx_method_stage stages[], int count,
                         struct moments moments[]) {
    struct moments arrays[CCDX_ARRAYS] = {{0}};
    moments[0] = arrays[CCDX_SOLUTION];
    for (int j = 0; j < count; ++j)
        moments[j + 1] = arrays[stages[j].next] =
            after_stage(&stages[j], arrays[stages[j].base], arrays[stages[j].last]);
}

struct ccdx_stable_region ccdx_family_region(int stages) {
    if (stages == CCDX_FEWEST_STAGES)
        return ccdx_rk3_region;
    return (struct ccdx_stable_region){0.4 * stages * stages - 2, 0, 0.5, 0.95};
}

double ccdx_family_amplification(int stages) {
    const double cube = stages * stages * stages;
    return cube * cube / 400;
}

/* The first stages follow the recurrence of the Jacobi polynomials. They take two arrays in turn,
 * so that the last of them writes SPARE. */
static void set_stages(struct ccdx_method_stage stages[], int count, const double closing[N]) {
    const double alpha = 7, beta = -0.5, length = ccdx_family_region(count).real;
    const int first = count - 3;
    enum ccdx_array base = CCDX_SOLUTION, last = CCDX_SOLUTION;
    for (int j = 1; j <= first; ++j) {
        const double c = 2 * j + alpha + beta, below = (j + alpha) * (j + alpha + beta);
        const enum ccdx_array next = (first - j) % 2 ? CCDX_NEXT : CCDX_SPARE;
        stages[j - 1] = (struct ccdx_method_stage){.weight = 1 + (j - 1) * (j + beta - 1) * c /
                                                                     (below * (c - 2)),
                                                   .rate = (c - 1) * c / (below * length),
                                                   .base = base,
                                                   .last = last,
                                                   .next = next};
        base = last;
        last = next;
    }
    const double weights[] = {1, closing[1], closing[3]};
    const double rates[] = {closing[0], closing[2], closing[4]};
    for (int j = 0; j < 3; ++j)
        stages[first + j] = (struct ccdx_method_stage){.weight = weights[j],
                                                       .rate = rates[j],
                                                       .base = last,
                                                       .last = j == 0 ? last : CCDX_NEXT,
                                                       .next = CCDX_NEXT};
}

/* Four conditions give third order, and the fifth a second-order result to compare with. */
static void find_defects(int count, const double closing[N], double defects[N]) {
    struct ccdx_method_stage stages[CCDX_MOST_STAGES];
    struct moments moments[CCDX_MOST_STAGES + 1];
    set_stages(stages, count, closing);
    find_moments(stages, count, moments);
    const struct moments base = moments[count - 3], last = moments[count - 1], end = moments[count];
    defects[0] = end.time - 1;
    defects[1] = end.second - 1. / 2;
    defects[2] = end.squares - 1. / 3;
    defects[3] = end.third - 1. / 6;
    defects[4] = (1 - base.time) * (last.second - base.second) -
                 (0.5 - base.second) * (last.time - base.time);
}

/* Gauss-Jordan, which leaves the solution in the last column. */
static void solve_system(double rows[N][N + 1]) {
    for (int p = 0; p < N; ++p) {
        int best = p;
        for (int r = p; r < N; ++r)
            best = fabs(rows[r][p]) > fabs(rows[best][p]) ? r : best;
        double pivot_row[N + 1];
        for (int c = 0; c <= N; ++c)
            pivot_row[c] = rows[best][c] / rows[best][p];
        memmove(rows[best], rows[p], sizeof pivot_row);
        for (int r = 0; r < N; ++r)
            for (int c = N; c >= p; --c)
                rows[r][c] -= rows[r][p] * pivot_row[c];
        memcpy(rows[p], pivot_row, sizeof pivot_row);
    }
}

/* One step of Newton's method. Returns its length. */
static double improve(int count, double closing[N]) {
    const double nudge = 1e-8;
    double defects[N], rows[N][N + 1], length = 0;
    find_defects(count, closing, defects);
    for (int c = 0; c < N; ++c) {
        double nudged[N], changed[N];
        memcpy(nudged, closing, sizeof nudged);
        nudged[c] += nudge;
        find_defects(count, nudged, changed);
        for (int r = 0; r < N; ++r)
            rows[r][c] = (changed[r] - defects[r]) / nudge;
        rows[c][N] = defects[c];
    }
    solve_system(rows);
    for (int c = 0; c < N; ++c) {
        closing[c] -= rows[c][N];
        length += fabs(rows[c][N]);
    }
    return length;
}

/* Each member is the first guess for the next. */
void ccdx_family_solve(struct ccdx_family *family, int most_stages) {
    double closing[N] = {1, 0.25, 0.25, 2. / 3, 2. / 3};
    for (int count = CCDX_FEWEST_STAGES; count <= most_stages; ++count) {
        bool done = count == CCDX_FEWEST_STAGES;
        for (int k = 0; k < MOST_ITERATIONS && !done; ++k)
            done = improve(count, closing) < 1e-10;
        memcpy(family->closing[count], closing, sizeof closing);
    }
}

/* What a stage with these moments makes of the polynomial that is 1 at the rule's time `own`, and 0
 * at its others. */
static double weight_of_sample(const struct ccdx_wall_rule *rule, int own, struct moments moments) {
    double powers[4] = {1};
    for (int other = 0; other < rule->count; ++other)
        for (int k = 3; k >= 0 && other != own; --k)
            powers[k] = ((k > 0 ? powers[k - 1] : 0) - rule->times[other] * powers[k]) /
                        (rule->times[own] - rule->times[other]);
    return powers[0] + powers[1] * moments.time + 2 * powers[2] * moments.second +
           6 * powers[3] * moments.third;
}

/* The walls must follow the stages as the interior does. Their data at the stages' own times would
 * lower the order. */
static void set_wall_rules(struct ccdx_method *method, const struct moments moments[]) {
    struct ccdx_wall_rule *values = &method->values, *slopes = &method->slopes;
    const int count = method->stage_count == CCDX_FEWEST_STAGES ? 3 : 4;
    *values = (struct ccdx_wall_rule){.count = count, .role_of_last = CCDX_KEPT};
    for (int k = 0; k < count; ++k)
        values->times[k] = (double)k / (count - 1);
    *slopes = *values;
    for (int stage = 0; stage < method->stage_count; ++stage)
        for (int k = 0; k < count; ++k) {
            const bool final = stage == method->stage_count - 1;
            values->weights[stage][k] =
                final ? k == count - 1 : weight_of_sample(values, k, moments[stage + 1]);
            slopes->weights[stage][k] = weight_of_sample(slopes, k, moments[stage]);
        }
}

void ccdx_family_member(struct ccdx_method *method, const struct ccdx_family *family, int stages) {
    *method = (struct ccdx_method){.holds_walls = true,
                                   .stage_count = stages,
                                   .error_order = 3,
                                   .region = ccdx_family_region(stages)};
    struct moments moments[CCDX_MOST_STAGES + 1];
    set_stages(method->stages, stages, family->closing[stages]);
    find_moments(method->stages, stages, moments);
    for (int j = 0; j < stages; ++j) {
        method->stages[j].time = moments[j].time;
        method->stages[j].forcing = j == 0 || j >= stages - 3 ? CCDX_KEPT : CCDX_DROPPED;
    }
    /* The estimate sees only the forcing of the last three stages, which span part of the step. */
    method->checks_forcing_at_end = stages > CCDX_FEWEST_STAGES;
    if (method->checks_forcing_at_end)
        method->stages[stages - 1].forcing = CCDX_DROPPED;
    const double start = moments[stages - 3].time;
    method->extrapolation = (1 - start) / (moments[stages - 1].time - start);
    set_wall_rules(method, moments);
}
