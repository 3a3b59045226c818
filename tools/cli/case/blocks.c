#include "case/blocks.h"

ccdx_block grid_block(const struct problem *problem, const double *const coordinates[3], int face) {
    ccdx_block block = {.face = face};
    for (int axis = 0; axis < 3; ++axis) {
        const bool flat = face >= 0 && axis == face / 2;
        block.start[axis] = flat && face % 2 ? problem->points[axis] - 1 : 0;
        block.count[axis] = flat ? 1 : problem->points[axis];
        block.coordinates[axis] = coordinates[axis] + block.start[axis];
    }
    return block;
}

/* The pieces along an axis. What is left of the limit goes to the next axis. */
static ptrdiff_t cut_axis(ptrdiff_t count, ptrdiff_t *limit, ptrdiff_t *size) {
    const ptrdiff_t pieces = (count + *limit - 1) / *limit;
    *size = (count + pieces - 1) / pieces;
    *limit = pieces > 1 ? 1 : *limit / count;
    return pieces;
}

ptrdiff_t piece_count(const ccdx_block *whole, ptrdiff_t limit) {
    ptrdiff_t count = 1, size;
    for (int axis = 0; axis < 3; ++axis)
        count *= cut_axis(whole->count[axis], &limit, &size);
    return count;
}

ccdx_block piece_of(const ccdx_block *whole, ptrdiff_t limit, ptrdiff_t index) {
    ccdx_block piece = *whole;
    for (int axis = 0; axis < 3; ++axis) {
        ptrdiff_t size;
        const ptrdiff_t pieces = cut_axis(whole->count[axis], &limit, &size);
        const ptrdiff_t first = index % pieces * size, rest = whole->count[axis] - first;
        piece.start[axis] += first;
        if (piece.coordinates[axis])
            piece.coordinates[axis] += first;
        piece.count[axis] = rest < size ? rest : size;
        index /= pieces;
    }
    return piece;
}

ptrdiff_t piece_offset(const ccdx_block *whole, const ccdx_block *piece) {
    ptrdiff_t offset = 0;
    for (int axis = 2; axis >= 0; --axis)
        offset = offset * whole->count[axis] + piece->start[axis] - whole->start[axis];
    return offset;
}

ptrdiff_t last_not_above(const double *positions, ptrdiff_t count, double at) {
    ptrdiff_t low = 0;
    for (ptrdiff_t high = count; high - low > 1;) {
        const ptrdiff_t middle = (low + high) / 2;
        *(positions[middle] <= at ? &low : &high) = middle;
    }
    return low;
}
