/* Which sections and keys a case file may have. */
#ifndef CLI_SCHEMA_H
#define CLI_SCHEMA_H

#include "base/entry.h"

enum { SECTIONS = 10 };

extern const char *const axis_names[3];

/* "xmin", "xmax", "ymin" and so on, by the library's number of the face. */
extern const char *const face_names[6];

const char *section_name(int index);

/* -1 for an unknown section. */
int section_index(const char *name);

/* Refuses an unknown heading, and then gives the section that it likely stands for, or NULL. */
const char *section_meant(const struct entry *heading);

bool is_key_of(const struct field_names *fields, const char *section, const char *key);

/* Why a field cannot have this name, or NULL. */
const char *objection_to_field(const char *name);

/* Whether a section's keys are formulas in x, y, z and t. Names may be defined beside them. */
bool holds_fields(const char *section);

/* Records the mistake. True if a key, `meant`, can stand in for it, so that reading goes on.
 * `*section` becomes that of the key that is missing on its account. */
bool refuse_key(const struct field_names *fields, const struct entry *entry, const char **section,
                char meant[static LONGEST_NAME + 1]);

/* Whether two different keys cannot stand together. */
bool are_rivals(const char *section, const char *a, const char *b);

#endif
