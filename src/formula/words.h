/* Small helpers for words and numbers in text. */
#ifndef CCDX_FORMULA_WORDS_H
#define CCDX_FORMULA_WORDS_H

#include <ccdx/ccdx.h>
#include <stdio.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define PRINTF(position) __attribute__((format(printf, position, (position) + 1)))

static inline bool equal(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

/* Whether a word is in a list with spaces between its words. */
bool ccdx_is_among(const char *word, const char *list);

/* Finds the known word that a mistyped one stands for, if there is little doubt. */
struct suggestion {
    const char *typed;
    const char *word; /* or NULL */
    int distance;
    char hint[96]; /* "; did you mean 'word'?", or empty */
};

void ccdx_suggest(struct suggestion *suggestion, const char *known);

/* The shortest decimal that reads back as `value`. */
struct decimal {
    char text[32];
};

struct decimal ccdx_decimal_of(double value);

#endif
