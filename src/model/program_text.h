/* The model of a program's text, which has constants beside it, and no grid or times of its own. */
#ifndef CCDX_MODEL_PROGRAM_TEXT_H
#define CCDX_MODEL_PROGRAM_TEXT_H

#include "model/model.h"

enum { CCDX_MOST_TEXT_WARNINGS = 8 };

/* Keeps the mistake of the lowest line, and the first warnings. Starts as zeros. */
struct ccdx_remarks {
    struct listener listener;
    ccdx_status status;
    int line;
    ccdx_error mistake, warnings[CCDX_MOST_TEXT_WARNINGS];
    int warning_count;
};

/* Reads no more than it needs for them, and so finds only some mistakes. */
ccdx_status ccdx_fields_of_text(struct field_names *fields, const char *text, ccdx_error *error);

/* The remarks must stay where they are for as long as the model does. Free that in any case. */
ccdx_status ccdx_model_of_text(struct ccdx_model *model, struct ccdx_remarks *remarks,
                               const ccdx_equation *given, const struct model_context *context);

#endif
