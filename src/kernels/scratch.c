#include "kernels/kernels.h"

/* A chunk's rows pass through L1 with six vectors of eliminated values, and about as many of
 * input and output. The chunk is a multiple of 32, so that it holds whole transposed tiles. */
static ptrdiff_t chunk_rows(size_t vector_bytes, size_t l1_bytes) {
    return ccdx_max(32, (ptrdiff_t)(l1_bytes / (16 * vector_bytes)) / 32 * 32);
}

struct parts {
    size_t chunk, checkpoints, packed;
};

static struct parts part_bytes(size_t vector_bytes, ptrdiff_t chunk, ptrdiff_t rows) {
    const size_t row = CCDX_STREAMS * vector_bytes;
    return (struct parts){
        .chunk = 2 * row * (size_t)(chunk + chunk / 2), /* the last chunk absorbs a short rest */
        .checkpoints = 2 * row * (size_t)(rows / chunk + 2),
        .packed = row * (size_t)(rows + CCDX_REACH + CCDX_REACH + CCDX_CELL),
    };
}

size_t ccdx_scratch_bytes(size_t vector_bytes, size_t l1_bytes, ptrdiff_t rows) {
    const struct parts bytes = part_bytes(vector_bytes, chunk_rows(vector_bytes, l1_bytes), rows);
    return 2 * bytes.chunk + bytes.checkpoints + bytes.packed;
}

struct ccdx_scratch ccdx_scratch_at(void *memory, size_t vector_bytes, size_t l1_bytes,
                                    ptrdiff_t rows) {
    const ptrdiff_t chunk = chunk_rows(vector_bytes, l1_bytes);
    const struct parts bytes = part_bytes(vector_bytes, chunk, rows);
    char *const start = memory;
    return (struct ccdx_scratch){.chunk = chunk,
                                 .eliminated = start,
                                 .tile = start + bytes.chunk,
                                 .checkpoints = start + 2 * bytes.chunk,
                                 .packed = start + 2 * bytes.chunk + bytes.checkpoints};
}
