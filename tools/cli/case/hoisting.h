/* Lifts calls that vary along one axis only, such as sin(pi*x - t), out of a formula. They are then
 * computed once for each coordinate, not for each point. */
#ifndef CLI_HOISTING_H
#define CLI_HOISTING_H

enum { MOST_HOISTED = 32 }; /* for each axis */

struct hoisted {
    char *rest;     /* with X0, X1, Y0 and so on in place of the calls */
    char *calls[3]; /* by axis, with commas between them */
    int count[3];
};

/* `text` is respelt and well formed. Calls without a coordinate go with z, which changes least. */
struct hoisted hoist(const char *text);
void hoisted_free(struct hoisted *hoisted);

#endif
