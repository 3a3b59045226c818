#include "formula/words.h"

#include <stdlib.h>

enum { LONGEST_WORD = 64 };

static int least(int a, int b) {
    return a < b ? a : b;
}

bool ccdx_is_among(const char *word, const char *list) {
    const size_t length = strlen(word);
    for (const char *at = list; length > 0 && (at = strstr(at, word)); ++at)
        if ((at == list || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

/* Insertions, deletions, replacements and swaps of neighbours. */
static int edit_distance(const char *a, int rows, const char *b, int columns) {
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= rows; ++i)
        for (int j = 0; j <= columns; ++j) {
            d[i][j] = i == 0 || j == 0 ? i + j
                                       : least(least(d[i - 1][j], d[i][j - 1]) + 1,
                                               d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[rows][columns];
}

/* Words that differ in these stand for different things, however alike they look. */
static bool differ_in_kind(const char *a, const char *b) {
    const char greek[] = "alpha beta gamma delta zeta eta theta kappa rho sigma tau phi chi psi";
    const char digits[] = "0123456789";
    return ccdx_is_among(a, greek) || a[strcspn(a, digits)] != b[strcspn(b, digits)];
}

void ccdx_suggest(struct suggestion *suggestion, const char *known) {
    const int typed = (int)strnlen(suggestion->typed, LONGEST_WORD);
    const int length = (int)strnlen(known, LONGEST_WORD);
    const int distance = edit_distance(suggestion->typed, typed, known, length);
    const int slips = least(typed, length) < 3 ? 0 : typed < 6 ? 1 : 2;
    if (distance > slips || differ_in_kind(suggestion->typed, known) ||
        (distance > suggestion->distance && (suggestion->word || suggestion->distance > 0)))
        return;
    const bool tie = distance > 0 && distance == suggestion->distance;
    suggestion->distance = distance;
    suggestion->word = tie ? NULL : known;
    snprintf(suggestion->hint, sizeof suggestion->hint, "; did you mean '%.64s'?", known);
    if (tie)
        *suggestion->hint = '\0';
}

struct decimal ccdx_decimal_of(double value) {
    struct decimal decimal;
    for (int digits = 15; digits <= 17; ++digits) {
        snprintf(decimal.text, sizeof decimal.text, "%.*g", digits, value);
        if (strtod(decimal.text, NULL) == value)
            break;
    }
    return decimal;
}
