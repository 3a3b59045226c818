/* Which sections and keys a case file may have. */
#ifndef CCDX_MODEL_SCHEMA_H
#define CCDX_MODEL_SCHEMA_H

#include "formula/entry.h"

enum { SECTIONS = 10 };

extern const char *const ccdx_axis_names[3];

/* "xmin", "xmax", "ymin" and so on, by the library's number of the face. */
extern const char *const ccdx_face_names[6];

const char *ccdx_section_name(int index);

/* -1 for an unknown section. */
int ccdx_section_index(const char *name);

/* Refuses an unknown heading, and then gives the section that it likely stands for, or NULL. */
const char *ccdx_section_meant(const struct entry *heading);

bool ccdx_is_key_of(const struct field_names *fields, const char *section, const char *key);

/* Why a field cannot have this name, or NULL. */
const char *ccdx_objection_to_field(const char *name);

bool ccdx_is_plain_name(const char *key);

/* Refuses a key that no constant or helper can have. */
bool ccdx_check_name(const struct field_names *fields, const struct entry *entry);

/* Whether a section's keys are formulas in x, y, z and t. Names may be defined beside them. */
bool ccdx_holds_fields(const char *section);

/* Records the mistake. True if a key, `meant`, can stand in for it, so that reading goes on.
 * `*section` becomes that of the key that is missing on its account. */
bool ccdx_refuse_key(const struct field_names *fields, const struct entry *entry,
                     const char **section, char meant[static LONGEST_NAME + 1]);

/* Whether two different keys cannot stand together. */
bool ccdx_are_rivals(const char *section, const char *a, const char *b);

#endif
