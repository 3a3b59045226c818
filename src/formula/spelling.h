/* What to tell the user about how a formula spells its names. */
#ifndef CCDX_FORMULA_SPELLING_H
#define CCDX_FORMULA_SPELLING_H

#include "formula/scope.h"

/* Records the mistake of an unknown name or function, with a hint if there is a safe one. */
void ccdx_refuse_unknown(struct scope *scope, const struct entry *entry, const struct token *token,
                         bool called);

/* Letter case does not tell names apart, unless the case defines both. Warns where the user seems
 * to think that it does. */
void ccdx_warn_of_letter_case(struct scope *scope, const struct entry *entry);

/* The two readings of a number and what follows it, or an empty text. */
struct doubt {
    char text[200];
};

struct doubt ccdx_doubt_of_number(struct scope *scope, const struct entry *entry,
                                  const struct token *number);

/* Whether a formula has spellings that only this language has. */
bool ccdx_is_matlab(const char *text);
bool ccdx_is_fortran(const char *text);

/* Whether a name's formula has the index of a sum that uses the name. It cannot see that index. */
bool ccdx_takes_index_for_constant(const struct name *helper, const char *index);

/* After all formulas have been read. */
void ccdx_warn_of_unused_constants(const struct scope *scope);

/* Whether `e` is Euler's number although the case has a constant E. */
bool ccdx_means_euler(struct scope *scope, const struct name *name, const struct token *token);

enum wall_word { NO_WALL_WORD, DIRICHLET, NEUMANN, OUTFLOW, WALL_WORDS };

enum wall_word ccdx_wall_word_named(const char *name);

#endif
