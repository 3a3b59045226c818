/* One setting of a case, with its value still as text. */
#ifndef CCDX_FORMULA_ENTRY_H
#define CCDX_FORMULA_ENTRY_H

#include "formula/listener.h"

enum { LONGEST_VALUE = 4000, LONGEST_NAME = 63 };

struct entry {
    char *section;       /* in lower case */
    char *key;           /* in lower case, unless it is a name of the user's */
    char *value;         /* without its comment and quotes */
    char *origin;        /* "file:line", or the flag that set it */
    int line;            /* 0 for a flag */
    bool is_name;        /* a constant or a helper, and no key of the schema */
    bool capitals;       /* the key was typed without a small letter */
    const double *array; /* in place of the value, one for each point of the grid; or NULL */
    struct listener *listener;
};

/* Those of a case's own equations, as it spells them. Without any, they are Burgers' u, v and w. */
struct field_names {
    int count;
    char of[CCDX_MAX_FIELDS][CCDX_MAX_NAME + 1];
};

const char *ccdx_name_of_field(const struct field_names *names, int field);

/* Of the first `length` characters, in any letter case; -1 for no field. */
int ccdx_field_named(const struct field_names *names, const char *name, size_t length);

/* A case may have many mistakes, and all are kept. */
PRINTF(2) void ccdx_refuse_at(const struct entry *entry, const char *format, ...);
#define REFUSE_AT(...) (ccdx_refuse_at(__VA_ARGS__), false)

PRINTF(2) void ccdx_warn_at(const struct entry *entry, const char *format, ...);

#endif
