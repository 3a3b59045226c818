#include "scheme/factor.h"

/* `weights` give the state in the end's own row. */
static void set_end(struct ccdx_line *line, enum ccdx_end end, const struct ccdx_modes *modes,
                    const ccdx_matrix weights[], ptrdiff_t count, int fast_reach) {
    struct ccdx_factors_double *factors = &line->in_double;
    line->taps[end].all = (int)count;
    line->taps[end].near = (int)ccdx_min(count, fast_reach);
    long double far_size = 1;
    for (int k = 0; k < count; ++k) {
        const ccdx_matrix weight = solve(modes->decay, weights[k]);
        if (k == fast_reach)
            far_size = weight.at[0][0];
        for (int m = 0; m < 2 && k <= fast_reach; ++m)
            (k < fast_reach ? factors->near[end][k] : factors->far_modes[end])[m] =
                (double)weight.at[m][0];
        factors->far[end][k] = (double)(weight.at[0][0] / far_size);
    }
}

/* On a short periodic line the sum wraps onto itself. */
static void set_open_end(struct ccdx_line *line, const struct ccdx_modes *modes, int reach,
                         int fast_reach) {
    const ptrdiff_t count = ccdx_min(reach, line->points);
    ccdx_matrix weights[CCDX_REACH];
    weights[0] = solve(sum(identity(), -1, ccdx_modes_decay(modes, line->points)), column(-1, -1));
    for (ptrdiff_t k = 1; k < count; ++k)
        weights[k] = product(modes->decay, weights[k - 1]);
    set_end(line, CCDX_OPEN_END, modes, weights, count, fast_reach);
}

static void set_walls(struct ccdx_line *line, const struct ccdx_axis *axis,
                      const struct ccdx_modes *modes, int reach, int fast_reach) {
    const struct ccdx_wall_rows rows = ccdx_axis_wall(axis, 0, 0, false);
    const struct ccdx_wall_start start = ccdx_wall_start(&rows, modes);
    const ptrdiff_t last = line->points - 2, count = ccdx_min(reach, last + 1);
    /* From the start of one sweep to the start of the other, and back again. */
    const ccdx_matrix across = product(start.echo, ccdx_modes_decay(modes, last));
    const ccdx_matrix round_trips = sum(identity(), -1, product(across, across));
    ccdx_matrix weights[CCDX_REACH];
    for (ptrdiff_t k = 0; k < count; ++k)
        weights[k] =
            solve(round_trips, sum(ccdx_wall_weight(&start, modes, k), -1,
                                   product(across, ccdx_wall_weight(&start, modes, last - k))));
    set_end(line, CCDX_WALL, modes, weights, count, fast_reach);
}

static void narrow_to_float(struct ccdx_line *line) {
    const char *from = (const char *)&line->in_double;
    char *to = (char *)&line->in_float;
    for (size_t k = 0; k < sizeof line->in_double / sizeof(double); ++k)
        ((float *)to)[k] = (float)((const double *)from)[k];
}

void ccdx_line_factor(struct ccdx_line *line, const struct ccdx_axis *axis, bool single_precision) {
    *line = (struct ccdx_line){.points = axis->points, .periodic = axis->periodic};
    const struct ccdx_modes modes = ccdx_modes_find();
    const long double h = axis->spacing;
    for (int m = 0; m < 2; ++m) {
        line->in_double.decay[m] = (double)modes.decay.at[m][m];
        line->in_double.of_first[m] = (double)(modes.shapes.at[0][m] / h);
        line->in_double.of_second[m] = (double)(modes.shapes.at[1][m] / (h * h));
    }
    const int reach = single_precision ? CCDX_REACH_FLOAT : CCDX_REACH;
    const int fast_reach = single_precision ? CCDX_FAST_REACH_FLOAT : CCDX_FAST_REACH;
    set_open_end(line, &modes, reach, fast_reach);
    if (!axis->periodic)
        set_walls(line, axis, &modes, reach, fast_reach);
    if (single_precision)
        narrow_to_float(line);
}
