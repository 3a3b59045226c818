#include "formula/listener.h"

#include <stdlib.h>

void *ccdx_zeros_for(struct listener *listener, size_t count, size_t size) {
    void *const memory = calloc(count ? count : 1, size);
    if (!memory)
        listener->hear(listener, REMARK_NO_MEMORY, 0, "out of memory");
    return memory;
}

char *ccdx_copy_text(struct listener *listener, const char *text) {
    char *const copy = ccdx_zeros_for(listener, strlen(text) + 1, 1);
    return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

/* The room doubles whenever the count reaches a power of two. */
void *ccdx_with_room(struct listener *listener, void *items, int count, size_t size) {
    if (count & (count - 1))
        return items;
    void *const larger = ccdx_zeros_for(listener, 2 * (size_t)count, size);
    if (larger && count > 0)
        memcpy(larger, items, (size_t)count * size);
    if (larger)
        free(items);
    return larger;
}
