/* Periodic data should leave out their right end. This tells data that hold it, and so repeat a
 * point, from data that are only symmetric about the seam: dropping the point makes the first kind
 * smoother, and the second kind rougher. */
#ifndef CCDX_SEAM_H
#define CCDX_SEAM_H

#include <math.h>
#include <stdbool.h>

/* A line is judged by this many points at each end. */
enum { CCDX_SEAM_DEPTH = 7 };

/* The largest of each over all lines. Starts as zeros. */
struct ccdx_seam {
    double size, gap;     /* of a value, and between the two ends */
    double with, without; /* a sixth difference across the seam, with the last point and without */
};

static inline double ccdx_sixth_difference(const double u[7]) {
    return fabs(u[0] + u[6] - 6 * (u[1] + u[5]) + 15 * (u[2] + u[4]) - 20 * u[3]);
}

/* `u` holds a line's last points, and then its first ones. */
static inline void ccdx_seam_add(struct ccdx_seam *seam, const double u[2 * CCDX_SEAM_DEPTH]) {
    double dropped[2 * CCDX_SEAM_DEPTH - 1];
    for (int k = 0; k < 2 * CCDX_SEAM_DEPTH - 1; ++k) {
        dropped[k] = u[k + (k >= CCDX_SEAM_DEPTH - 1)];
        seam->size = fmax(seam->size, fabs(dropped[k]));
    }
    seam->gap = fmax(seam->gap, fabs(u[CCDX_SEAM_DEPTH] - u[CCDX_SEAM_DEPTH - 1]));
    for (int k = 0; k < CCDX_SEAM_DEPTH - 1; ++k) {
        seam->with = fmax(seam->with, ccdx_sixth_difference(u + k + 1));
        seam->without = fmax(seam->without, ccdx_sixth_difference(dropped + k));
    }
}

static inline void ccdx_seam_merge(struct ccdx_seam *seam, const struct ccdx_seam *other) {
    *seam = (struct ccdx_seam){fmax(seam->size, other->size), fmax(seam->gap, other->gap),
                               fmax(seam->with, other->with), fmax(seam->without, other->without)};
}

/* Loosely, since the data may have been computed in single precision. */
static inline bool ccdx_seam_ends_agree(const struct ccdx_seam *seam) {
    return seam->gap <= 1e-3 * seam->size;
}

static inline bool ccdx_seam_repeats(const struct ccdx_seam *seam) {
    return ccdx_seam_ends_agree(seam) && seam->gap < 0.01 * seam->with &&
           seam->with > 4 * seam->without && seam->with > 1e-12 * seam->size;
}

#endif
