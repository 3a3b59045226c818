/* Whoever has a text read hears of its mistakes this way. One text may have many. */
#ifndef CCDX_FORMULA_LISTENER_H
#define CCDX_FORMULA_LISTENER_H

#include "formula/words.h"

#include <stdatomic.h>

enum remark { REMARK_MISTAKE, REMARK_WARNING, REMARK_NO_MEMORY };

struct listener {
    /* A warning may come more than once, and from any thread that runs a formula. */
    void (*hear)(struct listener *self, enum remark remark, int line, const char *text);
    atomic_bool knows_of_mod; /* that warning depends on values, and is given only once */
};

/* Each gives NULL after telling the listener that there is no memory. Use free() on the results. */

void *ccdx_zeros_for(struct listener *listener, size_t count, size_t size);
char *ccdx_copy_text(struct listener *listener, const char *text);

/* An array of `count` items with room for one more. It frees the old one only if it succeeds. */
void *ccdx_with_room(struct listener *listener, void *items, int count, size_t size);

#endif
