/* An equation that was given as text, and the data that its text has. */
#ifndef CCDX_EQUATIONS_TEXT_H
#define CCDX_EQUATIONS_TEXT_H

#include "equations/equation.h"
#include "formula/routine.h"
#include "model/program_text.h"

/* The rows of a text's data start with those of the six walls. */
enum { CCDX_INITIAL_DATA = 6, CCDX_FORCING_DATA, CCDX_ROWS_OF_DATA };

struct ccdx_text {
    struct ccdx_remarks remarks;
    struct ccdx_model own;          /* zeros if the command has read the text */
    const struct ccdx_model *model; /* that, or the command's while the solver is made */
    struct program rates;           /* a copy of the model's, with the remainders added */
    int remainders[CCDX_MOST_FIELDS];
    struct routine routine;
    int table_nodes[CCDX_MOST_TABLES]; /* in the rates, for those after the coordinates */

    /* Those without an entry are zero. The command gives all data by callbacks. */
    struct formula data[CCDX_ROWS_OF_DATA][CCDX_MOST_FIELDS];
    bool has_initial, has_boundary, has_forcing;

    struct ccdx_stored_array *arrays; /* a list of all that tables point into */
    ccdx_error steepness;             /* a warning, or empty */
    bool jumps_at_seam[3]; /* a coefficient that is differentiated along this periodic axis */
    bool starts_from_noise;
};

struct ccdx_stored_array {
    struct ccdx_stored_array *next;
    struct node node; /* that it holds the values of */
    struct ccdx_table table;
    double values[];
};

/* Fills in all of the record but the values of its tables. */
ccdx_status ccdx_text_read(struct ccdx_pde *pde, const ccdx_equation *given,
                           ccdx_solver_options *options, ccdx_error *error);
void ccdx_text_destroy(struct ccdx_text *text);

/* Whether the text has this row of data, in place of a callback. `text` may be NULL. */
static inline bool ccdx_text_gives(const struct ccdx_text *text, int row) {
    return text && (row == CCDX_INITIAL_DATA   ? text->has_initial
                    : row == CCDX_FORCING_DATA ? text->has_forcing
                                               : text->has_boundary);
}

size_t ccdx_text_scratch_bytes(const struct ccdx_text *text);

/* What a callback would give. */
void ccdx_text_fill(const struct ccdx_text *text, int row, double t, const ccdx_block *block,
                    double *const values[], void *scratch);

#endif
