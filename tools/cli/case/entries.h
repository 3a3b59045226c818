/* The settings of a case. */
#ifndef CLI_ENTRIES_H
#define CLI_ENTRIES_H

#include "case/schema.h"

struct entries {
    char *name; /* of the file */
    struct field_names fields;
    struct entry *items;
    int count;
    int headings[SECTIONS], last_line; /* a heading's line is 0 if there is none */
    bool incomplete[SECTIONS];         /* a line of the section could not be read */
};

void entries_free(struct entries *entries);

/* Valid until the entries change. */
const struct entry *entries_find(const struct entries *entries, const char *section,
                                 const char *key);

/* One that cannot stand beside this key. */
const struct entry *entries_find_rival(const struct entries *entries, const char *section,
                                       const char *key);

/* Whether an initial field or a stretch names a .npy file. */
bool names_array_file(const struct entry *entry);

/* One with a number such as 10_000, which releases before 1.3 read as 10. */
const struct entry *entries_find_grouped(const struct entries *entries);

/* Each makes a copy. */
void entries_copy(struct entries *to, const struct entries *from);
void entries_add(struct entries *entries, const struct entry *entry);

/* Replaces the key, and those that it excludes, as dt does steps. */
void entries_set(struct entries *entries, const char *section, const char *key, const char *value,
                 const char *origin);
void entries_remove(struct entries *entries, const char *section, const char *key);

/* A case file that holds these entries. */
char *entries_text(const struct entries *entries);

/* Records that a section lacks something, unless a faulty line may have held it. Returns false. */
PRINTF(3)
bool refuse_missing(const struct entries *entries, const char *section, const char *format, ...);

#endif
