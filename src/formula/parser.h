/* Reads formulas as papers and programs write them. docs/case-files.md has the rules.
 * Each function gives a node's place in the program, or -1 after a mistake. That is recorded,
 * unless it only follows from an earlier one. */
#ifndef CCDX_FORMULA_PARSER_H
#define CCDX_FORMULA_PARSER_H

#include "formula/program.h"
#include "formula/scope.h"

/* What all texts that go into one program share. */
struct compilation {
    struct program *program;
    struct scope *scope;
    int dimensions, depth;
    double terms;                /* of all sums so far */
    bool in_s;                   /* the only variable is s, which stands in the place of x */
    bool random;                 /* what was read depends on the sample */
    int helpers[MOST_NAMES + 1]; /* each one's node, plus 1; 0 until it is read */
};

/* `text` is the entry's value, or one item of it. */
int ccdx_parse(struct compilation *compilation, const struct entry *entry, const char *text);

/* Reads a name's definition if that is still to do, and gives its value. */
int ccdx_parse_name(struct compilation *compilation, struct name *name);

/* Refuses the value of an entry unless it is finite. */
bool ccdx_check_constant(const struct entry *entry, double value);

#endif
