/* Which sections and keys a case file may have. */
#ifndef CLI_SCHEMA_H
#define CLI_SCHEMA_H

#include "case/entries.h"

/* "xmin", "xmax", "ymin" and so on, by the library's number of the face. */
extern const char *const face_names[6];

/* NULL past the last one. */
const char *section_name(int index);

/* An entry with an empty key stands for its section's heading. */
bool check_known(const struct entry *entry);

/* The key that cannot stand beside this one, or NULL. */
const char *rival_key(const char *section, const char *key);

#endif
