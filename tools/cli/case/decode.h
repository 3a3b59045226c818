/* Text as editors save it and people paste it. */
#ifndef CLI_DECODE_H
#define CLI_DECODE_H

#include "base/base.h"

/* From UTF-8, UTF-16 or UTF-32 with any line ends, to UTF-8 with '\n'. NULL if it is not text. */
char *decode_text(const char *name, const unsigned char *bytes, size_t size);

/* Typographic spaces, quotes and signs become their ASCII twins, in place. */
void simplify_typography(char *text);

/* A copy of the part of a line that became `simplified`, or else of that itself. */
char *typed_spelling(const char *line, const char *simplified);

#endif
