/* Reads a case file into entries. */
#ifndef CLI_READER_H
#define CLI_READER_H

#include "case/entries.h"

enum { LARGEST_CASE_FILE = 1 << 20 };

/* False only if nothing could be read. Mistakes in lines are recorded, and the reading goes on, so
 * that one run can report them all. Free the entries in any case. */
bool entries_parse(struct entries *entries, const char *name, const void *bytes, size_t size);
bool entries_load(struct entries *entries, const char *path);

#endif
