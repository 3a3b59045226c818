/* Turns the text of a case into its entries. docs/case-files.md has the rules. */
#ifndef CCDX_MODEL_READER_H
#define CCDX_MODEL_READER_H

#include "model/entries.h"

enum { LONGEST_TEXT = 1 << 20 };

struct text {
    const char *name;    /* of its file. NULL for a program's text, which starts in [equation] */
    const char *lines;   /* in UTF-8 */
    const char *outside; /* the names that will be added to it, with spaces between them */
};

/* Fails only for lack of memory. The listener hears of all mistakes, and the entries hold the rest.
 * Free them in any case. */
bool ccdx_entries_read(struct entries *entries, struct listener *listener, const struct text *text);

#endif
