/* The settings of a case. */
#ifndef CCDX_MODEL_ENTRIES_H
#define CCDX_MODEL_ENTRIES_H

#include "model/schema.h"

struct entries {
    struct listener *listener;
    char *name; /* of the file, or NULL */
    struct field_names fields;
    struct entry *items;
    int count;
    int headings[SECTIONS], last_line; /* a heading's line is 0 if there is none */
    bool incomplete[SECTIONS];         /* a line of the section could not be read */
};

void ccdx_entries_free(struct entries *entries);

/* Valid until the entries change. */
const struct entry *ccdx_entries_find(const struct entries *entries, const char *section,
                                      const char *key);

/* One that cannot stand beside this key. */
const struct entry *ccdx_entries_find_rival(const struct entries *entries, const char *section,
                                            const char *key);

/* Whether an initial field or a stretch names a .npy file. */
bool ccdx_names_array_file(const struct entry *entry);

/* Those that return a bool fail only for lack of memory. Each makes copies of its texts. */
bool ccdx_entries_copy(struct entries *to, const struct entries *from);
bool ccdx_entries_add(struct entries *entries, const struct entry *entry);

/* Replaces the key, and those that it excludes, as dt does steps. */
bool ccdx_entries_set(struct entries *entries, const char *section, const char *key,
                      const char *value, const char *origin);
void ccdx_entries_remove(struct entries *entries, const char *section, const char *key);

/* Gives an entry another value and origin, in its place. */
bool ccdx_entries_change(struct entry *entry, const char *value, const char *origin);

/* "file:12", or "line 12". */
struct origin {
    char text[512];
};

struct origin ccdx_origin_of_line(const struct entries *entries, int line);

/* Records that a section lacks something, unless a faulty line may have held it. Returns false. */
PRINTF(3)
bool ccdx_refuse_missing(const struct entries *entries, const char *section, const char *format,
                         ...);

#endif
