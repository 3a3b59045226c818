/* Whether strided arrays share elements. Arrays that only interleave, such as the columns of one
 * table, do not. Layouts too tangled to decide quickly count as overlapping. */
#ifndef CCDX_OVERLAP_H
#define CCDX_OVERLAP_H

#include "derivative/layout.h"

/* Whether two indices of an output lead to the same element. */
bool ccdx_output_overlaps_itself(const struct ccdx_layout *layout);

/* Whether `output` shares a byte with `other`, which is the input or the other output. */
bool ccdx_output_overlaps(const struct ccdx_layout *layout, size_t element_bytes,
                          const void *output, const void *other, bool other_is_input);

#endif
