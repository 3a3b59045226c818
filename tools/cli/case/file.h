/* A case's entries from the bytes of a file, and back. */
#ifndef CLI_CASE_FILE_H
#define CLI_CASE_FILE_H

#include "base/base.h"
#include "model/entries.h"

/* From UTF-8, UTF-16 or UTF-32. These fail only if there is no text. Its mistakes are recorded, and
 * the entries hold the rest. Free them in any case. */
bool entries_parse(struct entries *entries, const char *name, const void *bytes, size_t size);
bool entries_load(struct entries *entries, const char *path);

/* A case file that holds these entries. */
char *entries_text(const struct entries *entries);

/* One with a number such as 10_000, which releases before 1.3 read as 10. */
const struct entry *entries_find_grouped(const struct entries *entries);

#endif
