#include "scheme/modes.h"

#include <math.h>

struct ccdx_modes ccdx_modes_find(void) {
    enum { SETTLED = 40 }; /* rows after which the pivot is constant even in long double */
    const struct ccdx_inner_rows *rows = &ccdx_inner_rows;
    ccdx_matrix pivot = identity(), multiplier;
    for (int i = 0; i < SETTLED; ++i) {
        multiplier = negative(solve(pivot, rows->below));
        pivot = sum(identity(), 1, product(rows->above, multiplier));
    }
    /* The solution just above a unit step in u, whose mirror image lies just below. */
    const ccdx_matrix response = solve(sum(pivot, 1, product(rows->below, diagonal(1, -1))),
                                       column(rows->data.at[0][1], rows->data.at[1][1]));

    const long double mean = (multiplier.at[0][0] + multiplier.at[1][1]) / 2;
    const long double spread = sqrtl(mean * mean - determinant(multiplier));
    struct ccdx_modes modes = {.decay = diagonal(mean - spread, mean + spread)};
    const ccdx_matrix next = product(multiplier, response);
    for (int r = 0; r < 2; ++r) {
        modes.shapes.at[r][0] =
            ((mean + spread) * response.at[r][0] - next.at[r][0]) / (2 * spread);
        modes.shapes.at[r][1] = response.at[r][0] - modes.shapes.at[r][0];
    }
    return modes;
}

ccdx_matrix ccdx_modes_decay(const struct ccdx_modes *modes, ptrdiff_t distance) {
    if (distance > 4L * CCDX_REACH) /* far below rounding, and on the way to slow denormals */
        return diagonal(0, 0);
    long double powers[2] = {1, 1};
    for (int m = 0; m < 2; ++m) {
        long double base = distance < 0 ? 1 / modes->decay.at[m][m] : modes->decay.at[m][m];
        for (ptrdiff_t exponent = ccdx_abs(distance); exponent > 0; exponent /= 2) {
            if (exponent % 2)
                powers[m] *= base;
            base *= base;
        }
    }
    return diagonal(powers[0], powers[1]);
}

struct ccdx_wall_start ccdx_wall_start(const struct ccdx_wall_rows *wall,
                                       const struct ccdx_modes *modes) {
    const ccdx_matrix up = modes->shapes, down = product(diagonal(1, -1), up);
    const ccdx_matrix next_up = product(wall->neighbour, up);
    const ccdx_matrix leaving = sum(up, 1, product(next_up, modes->decay));
    struct ccdx_wall_start start = {.count = wall->points - 1,
                                    .slope = solve(leaving, column(wall->slope[0], wall->slope[1])),
                                    .echo = solve(leaving, sum(product(down, modes->decay), 1,
                                                               product(wall->neighbour, down)))};
    ccdx_matrix running = column(0, 0); /* weights of u that sum to zero, as those of differences */
    for (int k = 0; k < start.count; ++k) {
        running = sum(running, -1, column(wall->data[k][0], wall->data[k][1]));
        start.local[k] =
            solve(leaving, sum(running, -(k == 0), product(sum(down, 1, next_up), column(1, 1))));
    }
    return start;
}

ccdx_matrix ccdx_wall_weight(const struct ccdx_wall_start *start, const struct ccdx_modes *modes,
                             ptrdiff_t k) {
    const ccdx_matrix local = k < start->count ? start->local[k] : column(0, 0);
    return sum(local, -(k > 0),
               product(start->echo, product(ccdx_modes_decay(modes, k - 1), column(1, 1))));
}
