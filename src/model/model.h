/* What a text says of the equation and its data, whatever the grid and the times. The library reads
 * a program's text into one, and the command its case. A mistake goes to the entries' listener. */
#ifndef CCDX_MODEL_H
#define CCDX_MODEL_H

#include "formula/formula.h"
#include "model/entries.h"

/* Starts as zeros, and must not move once its names are read. */
struct ccdx_model {
    struct entries entries;
    struct scope scope;
    int dimensions, field_count;
    bool capture_shocks;

    /* Where each field's values come from; NULL for none. A forcing that uses the solution is
     * `feedback`, and belongs to the equation. */
    const struct entry *initial[CCDX_MAX_FIELDS], *exact[CCDX_MAX_FIELDS];
    const struct entry *forcing[CCDX_MAX_FIELDS], *feedback[CCDX_MAX_FIELDS];
    const struct entry *boundary[6][CCDX_MAX_FIELDS];
    enum wall_word walls[6][CCDX_MAX_FIELDS];

    /* Typed out, or Burgers with a nu that varies or a forcing by the fields. */
    bool has_own_equation;
    struct program terms;       /* of such an equation */
    int rates[CCDX_MAX_FIELDS]; /* their places there */
};

/* Keeps only the entries, which may then be changed, and read again. */
void ccdx_model_reset(struct ccdx_model *model);
void ccdx_model_free(struct ccdx_model *model);

/* These three come in this order. The first gives the constants their values; set the scope's
 * `stored` and `centred` before it. */
void ccdx_model_read_names(struct ccdx_model *model);

/* What the rest must know of the grid and of the caller. */
struct model_context {
    int dimensions; /* 0 if a mistake hides their number */
    bool periodic[3], knows_periodic;
    bool needs_all_data; /* else a section that is missing as a whole is left to the caller */
};

void ccdx_model_read_sources(struct ccdx_model *model, const struct model_context *context);

/* Only if there has been no mistake. */
bool ccdx_model_compile_rates(struct ccdx_model *model);

/* Checks the equations that are typed out. It is a part of reading the sources. */
void ccdx_model_check_equations(struct ccdx_model *model);

#endif
