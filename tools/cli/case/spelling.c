#include "case/spelling.h"

#include <ctype.h>
#include <stdlib.h>

enum { DEEPEST = 200 };

static const char digits[] = "0123456789";

static size_t name_length(const char *text) {
    size_t length = 0;
    if (isalpha((unsigned char)*text) || *text == '_')
        while (isalnum((unsigned char)text[length]) || text[length] == '_')
            ++length;
    return length;
}

/* With Fortran's exponent letter too. */
static size_t number_length(const char *text) {
    const size_t length = strspn(text, "0123456789.");
    if (length == 0 || !text[length] || !strchr("eEdD", text[length]))
        return length;
    const size_t sign = text[length + 1] == '+' || text[length + 1] == '-';
    const size_t exponent = strspn(text + length + 1 + sign, digits);
    return exponent ? length + 1 + sign + exponent : length;
}

bool next_name(const char **cursor, char name[LONGEST_NAME + 2]) {
    while (**cursor && !name_length(*cursor))
        *cursor += number_length(*cursor) ? number_length(*cursor) : 1;
    const size_t length = name_length(*cursor);
    snprintf(name, LONGEST_NAME + 2, "%.*s", (int)length, *cursor);
    *cursor += length;
    return length > 0;
}

/* muparser reads 0 < x < 1 as (0 < x) < 1. */
static bool check_structure(const struct entry *entry, const char *text) {
    bool compared[DEEPEST + 1] = {false};
    int depth = 0;
    for (const char *c = text; *c; ++c) {
        if (*c == '(' && depth == DEEPEST)
            return REFUSE_AT(entry, "%s nests more than %d parentheses", entry->key, DEEPEST);
        depth += (*c == '(') - (*c == ')');
        if (depth < 0)
            return REFUSE_AT(entry, "%s has a ')' without its '('", entry->key);
        if (*c == ',' && depth == 0)
            return REFUSE_AT(entry,
                             "%s = %.60s has a comma where one value is expected; decimals take a "
                             "point, as in 0.5",
                             entry->key, text);
        if (strchr("(,&|?:", *c))
            compared[depth] = false;
        if (!strchr("<>=!", *c))
            continue;
        if (strchr("=!", *c) && c[1] != '=')
            return REFUSE_AT(entry, "%s has a lone '%c'; to compare, write '%c='", entry->key, *c,
                             *c);
        if (compared[depth])
            return REFUSE_AT(entry, "%s chains comparisons: write a < x && x < b", entry->key);
        compared[depth] = true;
        c += c[1] == '=';
    }
    return depth == 0 || REFUSE_AT(entry, "%s has a '(' without its ')'", entry->key);
}

/* Appends the next token to `to`, and returns its length as typed: 0 if it is no token. */
static size_t respell_token(const char *from, char **to) {
    static const char *const synonyms[][2] = {
        {"**", "^"},        {"&&", "&"},     {"||", "|"},    {"\u03c0", " pi "},
        {"\u03bd", " nu "}, {"\u00d7", "*"}, {"\u00b7", "*"}};
    for (int k = 0; k < COUNT(synonyms); ++k)
        if (strncmp(from, synonyms[k][0], strlen(synonyms[k][0])) == 0) {
            *to = stpcpy(*to, synonyms[k][1]);
            return strlen(synonyms[k][0]);
        }
    const size_t number = number_length(from), name = name_length(from);
    const size_t length = number ? number
                          : name ? name
                                 : strchr(" +-*/^(),<>=!&|?:", *from) != NULL;
    for (size_t k = 0; k < length; ++k)
        *(*to)++ =
            (char)(number && isalpha((unsigned char)from[k]) ? 'e'
                                                             : tolower((unsigned char)from[k]));
    from += length;
    if (name && from[strspn(from, " ")] == '(') /* muparser allows no space before a call's '(' */
        return length + strspn(from, " ");
    return length;
}

static bool respell_into(const struct entry *entry, const char *text, char *to) {
    if (!text[strspn(text, " ")])
        return REFUSE_AT(entry, "%s lacks a value", entry->key);
    for (size_t length; *text; text += length) {
        length = respell_token(text, &to);
        if (length == 0)
            return REFUSE_AT(entry, "%s has an unexpected character at '%.20s'", entry->key, text);
    }
    return true;
}

char *respell(const struct entry *entry, const char *text) {
    char *respelt = allocate(2 * strlen(text) + 1, 1);
    if (respell_into(entry, text, respelt) && check_structure(entry, respelt))
        return respelt;
    free(respelt);
    return NULL;
}
