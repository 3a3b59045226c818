/* The keys of a case file, with their values still as text. */
#ifndef CLI_ENTRIES_H
#define CLI_ENTRIES_H

#include "base/base.h"

enum { LARGEST_CASE_FILE = 1 << 20, LONGEST_VALUE = 4000, LONGEST_NAME = 63, MOST_CONSTANTS = 100 };

struct entry {
    char *section, *key; /* in lower case */
    char *value;         /* without its comment and quotes */
    char *origin;        /* "file:line", or the flag that set it */
};

struct entries {
    char *name; /* of the file */
    struct entry *items;
    int count;
};

/* Both refuse unknown and repeated keys. Free the entries even then. */
bool entries_parse(struct entries *entries, const char *name, const void *bytes, size_t size);
bool entries_load(struct entries *entries, const char *path);
void entries_free(struct entries *entries);

/* Valid until the entries change. */
const struct entry *entries_find(const struct entries *entries, const char *section,
                                 const char *key);

/* Replaces the key, and the one that it excludes: nu and re, or dt and steps. */
void entries_set(struct entries *entries, const char *section, const char *key, const char *value,
                 const char *origin);
void entries_remove(struct entries *entries, const char *section, const char *key);

/* A case file that holds these entries. */
char *entries_text(const struct entries *entries);

/* Trims spaces and one pair of quotes, in place. */
char *unquote(char *text);

PRINTF(2) void record_refusal_at(const struct entry *entry, const char *format, ...);
#define REFUSE_AT(...) (record_refusal_at(__VA_ARGS__), false)

#endif
