/* What to tell the user about how a formula spells its names. */
#ifndef CLI_SPELLING_H
#define CLI_SPELLING_H

#include "formula/scope.h"

/* Records the mistake of an unknown name or function, with a hint if there is a safe one. */
void refuse_unknown(struct scope *scope, const struct entry *entry, const struct token *token,
                    bool called);

/* Letter case does not tell names apart, unless the case defines both. Warns where the user seems
 * to think that it does. */
void warn_of_letter_case(struct scope *scope, const struct entry *entry);

/* Whether `e` is Euler's number although the case has a constant E. */
bool means_euler(struct scope *scope, const struct name *name, const struct token *token);

enum wall_word { NO_WALL_WORD, DIRICHLET, NEUMANN, OUTFLOW, WALL_WORDS };

enum wall_word wall_word_named(const char *name);

#endif
