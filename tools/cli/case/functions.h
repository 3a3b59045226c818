/* The functions that formulas may call. They replace muparser's, which vary between versions. */
#ifndef CLI_FUNCTIONS_H
#define CLI_FUNCTIONS_H

struct function {
    const char *name; /* NULL ends the table */
    double (*of_one)(double);
    double (*of_two)(double, double);
};

extern const struct function functions[];

const struct function *function_named(const char *name);

#endif
