/* Values that are lists: point counts, the ends of an axis, probes and times. */
#ifndef CLI_LISTS_H
#define CLI_LISTS_H

#include "base/base.h"
#include "formula/formula.h"

/* Reads items with commas between them, perhaps in brackets. Spaces may stand for the commas
 * where at `least` two items are due. `*count` may come out above `most`,
 * in which case only the first `most` were stored. */
bool read_numbers(const struct entry *entry, const char *text, struct scope *scope,
                  double numbers[], int least, int most, int *count);

/* Also takes 129x65 and 129 65. */
bool read_counts(const struct entry *entry, struct scope *scope, ptrdiff_t counts[3], int *count);

/* Points in parentheses, or one point, or in 1D a plain list. */
bool read_points(const struct entry *entry, struct scope *scope, int dimensions, double points[][3],
                 int most, int *count);

/* A plain list, of up to `most` numbers. */
bool read_list(const struct entry *entry, struct scope *scope, double numbers[], int most,
               int *count);

#endif
