#include "methods/family.h"

#include "methods/moments.h"

#include <math.h>
#include <string.h>

enum { N = CCDX_CLOSING_NUMBERS, MOST_ITERATIONS = 20 };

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
    struct ccdx_moments moments[CCDX_MOST_STAGES + 1];
    set_stages(stages, count, closing);
    ccdx_find_moments(stages, count, moments);
    const struct ccdx_moments base = moments[count - 3], last = moments[count - 1],
                              end = moments[count];
    defects[0] = end.of[1] - 1;
    defects[1] = end.of[2] - 1. / 2;
    defects[2] = end.squares - 1. / 3;
    defects[3] = end.of[3] - 1. / 6;
    defects[4] = (1 - base.of[1]) * (last.of[2] - base.of[2]) -
                 (0.5 - base.of[2]) * (last.of[1] - base.of[1]);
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

void ccdx_family_member(struct ccdx_method *method, const struct ccdx_family *family, int stages) {
    *method = (struct ccdx_method){.holds_walls = true,
                                   .stage_count = stages,
                                   .error = ccdx_third_order_error,
                                   .region = ccdx_family_region(stages)};
    set_stages(method->stages, stages, family->closing[stages]);
    ccdx_follow_stages(method, stages == CCDX_FEWEST_STAGES ? 3 : 4);
    for (int j = 0; j < stages; ++j)
        method->stages[j].forcing = j == 0 || j >= stages - 3 ? CCDX_KEPT : CCDX_DROPPED;
    /* The estimate sees only the forcing of the last three stages, which span part of the step. */
    method->checks_forcing_at_end = stages > CCDX_FEWEST_STAGES;
    if (method->checks_forcing_at_end)
        method->stages[stages - 1].forcing = CCDX_DROPPED;
    const double start = method->stages[stages - 3].time;
    method->extrapolation = (1 - start) / (method->stages[stages - 1].time - start);
}
