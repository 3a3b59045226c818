/* One setting of a case, with its value still as text. */
#ifndef CLI_ENTRY_H
#define CLI_ENTRY_H

#include "base/base.h"

enum { LONGEST_VALUE = 4000, LONGEST_NAME = 63 };

struct entry {
    char *section; /* in lower case */
    char *key;     /* in lower case, unless it is a name of the user's */
    char *value;   /* without its comment and quotes */
    char *origin;  /* "file:line", or the flag that set it */
    int line;      /* 0 for a flag */
    bool is_name;  /* a constant or a helper, and no key of the schema */
    bool capitals; /* the key was typed without a small letter */
};

/* A case may have many mistakes, and all are kept. */
PRINTF(2) void record_refusal_at(const struct entry *entry, const char *format, ...);
#define REFUSE_AT(...) (record_refusal_at(__VA_ARGS__), false)

#endif
