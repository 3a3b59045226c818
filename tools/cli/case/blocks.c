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

ccdx_block block_within(ccdx_block block, ccdx_block box) {
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t before = box.start[axis] - block.start[axis];
        const ptrdiff_t first = before > 0 ? before : 0, last = before + box.count[axis];
        const ptrdiff_t count = (last < block.count[axis] ? last : block.count[axis]) - first;
        if (count <= 0)
            return (ccdx_block){.face = block.face};
        block.start[axis] += first;
        block.count[axis] = count;
        if (block.coordinates[axis])
            block.coordinates[axis] += first;
    }
    return block;
}

void copy_block(const ccdx_block *block, const ccdx_block *from_block, const double *from,
                const ccdx_block *to_block, double *to) {
    from += piece_offset(from_block, block);
    to += piece_offset(to_block, block);
    for (ptrdiff_t k = 0; k < block->count[2]; ++k)
        for (ptrdiff_t j = 0; j < block->count[1]; ++j)
            memcpy(to + (k * to_block->count[1] + j) * to_block->count[0],
                   from + (k * from_block->count[1] + j) * from_block->count[0],
                   sizeof *to * (size_t)block->count[0]);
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
