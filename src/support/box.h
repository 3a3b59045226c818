/* Blocks of grid points, in the order x, y, z. */
#ifndef CCDX_BOX_H
#define CCDX_BOX_H

#include "support/support.h"

struct ccdx_box {
    ptrdiff_t start[3], count[3];
};

static inline struct ccdx_box ccdx_box_of(const ptrdiff_t points[3]) {
    return (struct ccdx_box){.count = {points[0], points[1], points[2]}};
}

static inline ptrdiff_t ccdx_box_points(const struct ccdx_box *box) {
    return box->count[0] * box->count[1] * box->count[2];
}

static inline struct ccdx_span ccdx_box_span(const struct ccdx_box *box, int axis) {
    return (struct ccdx_span){box->start[axis], box->start[axis] + box->count[axis]};
}

/* Has no points if the two do not meet. */
static inline struct ccdx_box ccdx_box_overlap(const struct ccdx_box *a, const struct ccdx_box *b) {
    struct ccdx_box both;
    for (int axis = 0; axis < 3; ++axis) {
        both.start[axis] = ccdx_max(a->start[axis], b->start[axis]);
        const ptrdiff_t end =
            ccdx_min(a->start[axis] + a->count[axis], b->start[axis] + b->count[axis]);
        both.count[axis] = ccdx_max(end - both.start[axis], 0);
    }
    return both;
}

/* Of a point, among the box's values packed with x varying fastest. */
static inline ptrdiff_t ccdx_box_offset(const struct ccdx_box *box, const ptrdiff_t point[3]) {
    return ((point[2] - box->start[2]) * box->count[1] + point[1] - box->start[1]) * box->count[0] +
           point[0] - box->start[0];
}

/* The other way round. */
static inline void ccdx_box_point(const struct ccdx_box *box, ptrdiff_t offset,
                                  ptrdiff_t point[3]) {
    for (int axis = 0; axis < 3; offset /= box->count[axis++])
        point[axis] = box->start[axis] + offset % box->count[axis];
}

/* Copies the points that two packed boxes share. */
static inline void ccdx_box_copy(double *to, const struct ccdx_box *to_box, const double *from,
                                 const struct ccdx_box *from_box) {
    const struct ccdx_box both = ccdx_box_overlap(to_box, from_box);
    for (ptrdiff_t z = 0; z < both.count[2] && both.count[0] > 0; ++z)
        for (ptrdiff_t y = 0; y < both.count[1]; ++y) {
            const ptrdiff_t row[] = {both.start[0], both.start[1] + y, both.start[2] + z};
            memcpy(to + ccdx_box_offset(to_box, row), from + ccdx_box_offset(from_box, row),
                   sizeof *to * (size_t)both.count[0]);
        }
}

/* The values on one wall of a grid. */
struct ccdx_face {
    int number;                     /* as in ccdx_block */
    bool applies[CCDX_MOST_FIELDS]; /* to each component */
    struct ccdx_box box;
    double *values; /* [component][point of the box] */
};

static inline double *ccdx_face_values(const struct ccdx_face *face, int component) {
    return face->values + component * ccdx_box_points(&face->box);
}

#endif
