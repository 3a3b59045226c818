#include "case/hoisting.h"

#include "case/spelling.h"

#include <stdlib.h>

static const char *end_of_call(const char *open) {
    for (int depth = 0;; ++open)
        if ((depth += (*open == '(') - (*open == ')')) == 0)
            return open + 1;
}

/* -1 if there is more than one. */
static int only_axis(const char *cursor, const char *end) {
    unsigned axes = 0;
    for (char name[LONGEST_NAME + 2]; next_name(&cursor, name) && cursor < end;)
        if (!name[1] && *name >= 'x' && *name <= 'z')
            axes |= 1U << (*name - 'x');
    return axes == 1 ? 0 : axes == 2 ? 1 : axes == 4 || axes == 0 ? 2 : -1;
}

struct hoisted hoist(const char *text) {
    const size_t room = strlen(text) + 1; /* no call is shorter than its stand-in */
    struct hoisted hoisted = {
        allocate(room, 1), {allocate(room, 1), allocate(room, 1), allocate(room, 1)}, {0}};
    char *to = hoisted.rest, name[LONGEST_NAME + 2];
    for (const char *cursor = text; next_name(&cursor, name);) {
        const char *call = cursor - strlen(name),
                   *end = *cursor == '(' ? end_of_call(cursor) : NULL;
        const int axis = end ? only_axis(cursor, end) : -1;
        if (axis < 0 || hoisted.count[axis] == MOST_HOISTED)
            continue;
        char *list = hoisted.calls[axis];
        snprintf(list + strlen(list), room - strlen(list), "%s%.*s", *list ? "," : "",
                 (int)(end - call), call);
        to += snprintf(to, room - (size_t)(to - hoisted.rest), "%.*s%c%d", (int)(call - text), text,
                       'X' + axis, hoisted.count[axis]++);
        text = cursor = end;
    }
    snprintf(to, room - (size_t)(to - hoisted.rest), "%s", text);
    return hoisted;
}

void hoisted_free(struct hoisted *hoisted) {
    free(hoisted->rest);
    for (int axis = 0; axis < 3; ++axis)
        free(hoisted->calls[axis]);
}
