/* Rewrites a formula as people type it into muparser's spelling, and refuses what muparser would
 * misread in silence. */
#ifndef CLI_SPELLING_H
#define CLI_SPELLING_H

#include "case/entries.h"

/* `text` is the entry's value, or one item of it. NULL after a refusal. */
char *respell(const struct entry *entry, const char *text);

/* Steps through the names in respelt text. */
bool next_name(const char **cursor, char name[LONGEST_NAME + 2]);

#endif
