/* The names that a case defines for its formulas: constants, helper formulas, and nu or re. */
#ifndef CCDX_FORMULA_SCOPE_H
#define CCDX_FORMULA_SCOPE_H

#include "formula/tokens.h"

enum { MOST_NAMES = 100 };

/* Names may use one another in any order, so each is read when it is first needed. */
enum name_state { UNREAD, BEING_READ, CONSTANT, HELPER, FAULTY };

struct name {
    const struct entry *entry;
    enum name_state state;
    double value; /* of a constant */
    bool random, used;
};

struct scope {
    const struct entry *entries;
    const struct field_names *fields; /* NULL where a formula can have none */
    int entry_count;
    int count;
    struct name names[MOST_NAMES + 1];
    struct name *viscosity; /* nu or re; NULL if the case lacks both */
    bool incomplete;        /* a line that may have defined a name could not be read */
    bool stored;            /* the case has run before: no warnings, and no doubts */
    int64_t seed, sample;
    bool centred; /* constants are not drawn, but take their central values */
    bool draws;   /* some formula has proved to be random */
    bool has_noise;
    bool needs_grid; /* some formula has a max or min over the grid */
};

/* The entries must outlive the scope, and it must not move. It keeps `stored` and `centred`. */
void ccdx_scope_create(struct scope *scope, const struct entry *entries, int count,
                       const struct field_names *fields);

/* The name as `user` spells it, or else in another letter case. A name of the user's own section
 * comes before a constant. NULL if there is none. */
struct name *ccdx_scope_find(struct scope *scope, const struct entry *user, const char *spelling);

/* The field that a name stands for, or -1. A case's own field comes first if its letter case fits,
 * and otherwise after all else. */
int ccdx_scope_find_field(struct scope *scope, const struct entry *user, const char *spelling);

/* Whether any other entry's formula has this name, in just this letter case or in any. */
bool ccdx_scope_mentions(const struct scope *scope, const struct entry *name, bool exactly);

#endif
