#include "derivative/overlap.h"

/* The question is whether some sum of index * stride, each index in [0, last], hits a target. */
struct sum {
    int count;
    struct term {
        ptrdiff_t stride, last; /* strides are positive, distinct and falling */
    } terms[2 * CCDX_MAX_EXTENTS + 2];
    ptrdiff_t lowest; /* the constant that negative strides leave behind */
    ptrdiff_t reach;  /* the largest sum */
};

static void add_term(struct sum *sum, ptrdiff_t stride, ptrdiff_t count) {
    if (stride == 0 || count < 2)
        return;
    const struct term term = {ccdx_abs(stride), count - 1};
    sum->lowest += ccdx_min(stride, 0) * term.last;
    sum->reach += term.stride * term.last;
    int k = 0;
    while (k < sum->count && sum->terms[k].stride > term.stride)
        ++k;
    if (k < sum->count && sum->terms[k].stride == term.stride) {
        sum->terms[k].last += term.last;
        return;
    }
    memmove(&sum->terms[k + 1], &sum->terms[k], (size_t)(sum->count++ - k) * sizeof term);
    sum->terms[k] = term;
}

static ptrdiff_t common_divisor(const struct sum *sum, int first) {
    ptrdiff_t divisor = sum->terms[first].stride;
    for (int k = first + 1; k < sum->count; ++k)
        for (ptrdiff_t other = sum->terms[k].stride; other;) {
            const ptrdiff_t rest = divisor % other;
            divisor = other;
            other = rest;
        }
    return divisor;
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each term
static bool search(const struct sum *sum, int k, ptrdiff_t target, ptrdiff_t reach, int *budget) {
    if (target < 0 || target > reach)
        return false;
    if (k == sum->count || --*budget < 0)
        return true;
    const ptrdiff_t divisor = common_divisor(sum, k);
    if (divisor > 1 && target % divisor)
        return false;
    const struct term term = sum->terms[k];
    const ptrdiff_t rest = reach - term.stride * term.last;
    for (ptrdiff_t i = ccdx_min(term.last, target / term.stride);
         i >= 0 && target - i * term.stride <= rest; --i)
        if (search(sum, k + 1, target - i * term.stride, rest, budget))
            return true;
    return false;
}

static bool hits(const struct sum *sum, ptrdiff_t target) {
    int budget = 100000;
    return search(sum, 0, target - sum->lowest, sum->reach, &budget);
}

static struct ccdx_extent extent_of(const struct ccdx_layout *layout, int d) {
    return d < layout->across_count ? layout->across[d] : layout->along;
}

/* Take the first axis d on which the two indices differ: by 1 or more there, by anything later. */
bool ccdx_output_overlaps_itself(const struct ccdx_layout *layout) {
    for (int d = 0; d <= layout->across_count; ++d) {
        const struct ccdx_extent first = extent_of(layout, d);
        struct sum sum = {0};
        add_term(&sum, first.out, first.count - 1);
        for (int later = d + 1; later <= layout->across_count; ++later) {
            const struct ccdx_extent extent = extent_of(layout, later);
            add_term(&sum, extent.out, extent.count);
            add_term(&sum, -extent.out, extent.count);
        }
        if (first.count > 1 && hits(&sum, -first.out))
            return true;
    }
    return false;
}

bool ccdx_output_overlaps(const struct ccdx_layout *layout, size_t element_bytes,
                          const void *output, const void *other, bool other_is_input) {
    struct sum sum; /* not zeroed: this runs on every call */
    sum.count = 0;
    sum.reach = 0;
    sum.lowest = other_is_input ? layout->origin.out - layout->origin.in : 0;
    for (int d = 0; d <= layout->across_count; ++d) {
        const struct ccdx_extent extent = extent_of(layout, d);
        add_term(&sum, extent.out, extent.count);
        add_term(&sum, other_is_input ? -extent.in : -extent.out, extent.count);
    }
    const ptrdiff_t size = (ptrdiff_t)element_bytes;
    const ptrdiff_t apart = (ptrdiff_t)((uintptr_t)other - (uintptr_t)output);
    /* Arrays that are out of step can meet in part of an element. */
    return hits(&sum, apart / size) ||
           (apart % size && hits(&sum, apart / size + (apart < 0 ? -1 : 1)));
}
