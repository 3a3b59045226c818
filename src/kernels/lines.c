/* The kernels of plans. */
#include "kernels/bundles.h"
#include "kernels/panels.h"

static void finish(void) {
    finish_stores();
}

static size_t scratch_bytes(ptrdiff_t rows, ptrdiff_t lines) {
    const size_t group = sizeof(union state) + sizeof(gathered_taps) + sizeof(pairs) * (size_t)rows;
    return group * (size_t)ccdx_ceil_div(lines, WIDTH) + 2 * sizeof(pairs) * CCDX_REACH;
}

const struct ccdx_lines_kernel KERNEL_NAME(ccdx_lines) = {
    LANES,  CAN_STORE_PAST_CACHE, differentiate_bundles, differentiate_panel, copy_panel,
    finish, scratch_bytes};
