#include "derivative/repeats.h"

#include "scheme/seam.h"

struct sample {
    ptrdiff_t first, step, count;
};

static struct sample sample_of(const struct ccdx_sampled_lines *lines) {
    enum { MOST_LINES = 64, POINTS_PER_LINE = 4096 };
    const ptrdiff_t all = lines->layout->lines;
    const double wanted = fmin(MOST_LINES, (double)all * (double)lines->points / POINTS_PER_LINE);
    const ptrdiff_t step = ccdx_max(all / ccdx_max(4, (ptrdiff_t)wanted), 1) | 1;
    const ptrdiff_t first = step / 2 % all;
    return (struct sample){first, step, ccdx_ceil_div(all - first, step)};
}

static void read_rows(const struct ccdx_sampled_lines *lines, const void *u, ptrdiff_t line,
                      bool last, double rows[CCDX_SEAM_DEPTH]) {
    const struct ccdx_layout *layout = lines->layout;
    const ptrdiff_t per_group = layout->across[0].count;
    ptrdiff_t at = ccdx_layout_locate(layout, line / per_group, line % per_group).in +
                   (last ? layout->along.count - CCDX_SEAM_DEPTH : 0) * layout->along.in;
    for (int k = 0; k < CCDX_SEAM_DEPTH; ++k, at += layout->along.in)
        rows[k] = lines->single_precision ? ((const float *)u)[at] : ((const double *)u)[at];
}

ptrdiff_t ccdx_last_rows_size(const struct ccdx_sampled_lines *lines) {
    return sample_of(lines).count * CCDX_SEAM_DEPTH;
}

void ccdx_last_rows_read(const struct ccdx_sampled_lines *lines, const void *u, double *last_rows) {
    const struct sample sample = sample_of(lines);
    for (ptrdiff_t k = 0; k < sample.count; ++k)
        read_rows(lines, u, sample.first + k * sample.step, true, last_rows + k * CCDX_SEAM_DEPTH);
}

/* The first line is nearly always enough to say no. */
bool ccdx_repeats_end(const struct ccdx_sampled_lines *lines, const void *u,
                      const double *last_rows) {
    const struct sample sample = sample_of(lines);
    struct ccdx_seam seam = {0};
    for (ptrdiff_t k = 0; k < sample.count; ++k) {
        const ptrdiff_t line = sample.first + k * sample.step;
        double around[2 * CCDX_SEAM_DEPTH];
        if (last_rows)
            memcpy(around, last_rows + k * CCDX_SEAM_DEPTH, sizeof around / 2);
        else
            read_rows(lines, u, line, true, around);
        read_rows(lines, u, line, false, around + CCDX_SEAM_DEPTH);
        bool has_gap = false;
        for (int i = 0; i < 2 * CCDX_SEAM_DEPTH; ++i)
            has_gap |= isnan(around[i]);
        if (!has_gap)
            ccdx_seam_add(&seam, around);
        if (!ccdx_seam_ends_agree(&seam))
            return false;
    }
    return ccdx_seam_repeats(&seam);
}
