/* Text as people paste it. Each function works in place. */
#ifndef CCDX_MODEL_TYPOGRAPHY_H
#define CCDX_MODEL_TYPOGRAPHY_H

#include "formula/words.h"

void ccdx_unify_line_ends(char *text);

/* Typographic spaces, quotes and signs become their ASCII twins. */
void ccdx_simplify_typography(char *text);

/* Gives a piece of a simplified line the spelling that it has in that line, if it is there. */
void ccdx_restore_typography(char *simplified, size_t room, const char *line);

#endif
