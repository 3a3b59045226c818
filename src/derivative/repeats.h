/* Whether periodic data hold both ends of their axis, judged on a sample of the lines. */
#ifndef CCDX_REPEATS_H
#define CCDX_REPEATS_H

#include "derivative/layout.h"

struct ccdx_sampled_lines {
    const struct ccdx_layout *layout;
    ptrdiff_t points; /* of a whole line, of which the layout may hold a part */
    bool single_precision;
};

/* The sample's last rows, for a rank that holds only the first ones. */
ptrdiff_t ccdx_last_rows_size(const struct ccdx_sampled_lines *lines);
void ccdx_last_rows_read(const struct ccdx_sampled_lines *lines, const void *u, double *last_rows);

/* `last_rows` is NULL if `u` holds them. */
bool ccdx_repeats_end(const struct ccdx_sampled_lines *lines, const void *u,
                      const double *last_rows);

#endif
