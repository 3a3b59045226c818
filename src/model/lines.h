/* The lines of a case file: their comments, and which of them go on from the line before. */
#ifndef CCDX_MODEL_LINES_H
#define CCDX_MODEL_LINES_H

#include "formula/words.h"

struct line {
    int number;
    char *text;        /* trimmed, and without its comment */
    char mark;         /* that starts the comment, or 0 */
    char *comment;     /* after the mark */
    const char *typed; /* all of it, with its typography */
};

/* Works in place. */
struct line ccdx_line_of(char *text, int number);

/* The length of the key that a line starts with, up to its '=' or ':'; 0 if it is no setting. */
size_t ccdx_key_length(const char *text);

/* How many more of one character there are than of the other. */
int ccdx_surplus(const char *text, char opening, char closing);

/* Whether a line is a heading even where a value could go on. */
bool ccdx_is_heading(const char *text);

/* Whether `next` is more of `value`. If so, cuts off the marks that said so. */
bool ccdx_goes_on(char *value, char **next);

/* Trims spaces and one pair of quotes, in place. */
char *ccdx_unquote(char *text);

#endif
