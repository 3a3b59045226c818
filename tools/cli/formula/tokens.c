#include "formula/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

static const char digits[] = "0123456789";

/* Longer spellings come first. */
static const char *const symbols[][2] = {
    {".and.", "&"},   {".not.", "not"}, {".or.", "|"},   {".le.", "<="},  {".ge.", ">="},
    {".lt.", "<"},    {".gt.", ">"},    {".eq.", "=="},  {".ne.", "!="},  {"**", "^"},
    {".*", "*"},      {"./", "/"},      {".^", ".^"},    {"&&", "&"},     {"||", "|"},
    {"<=", "<="},     {">=", ">="},     {"==", "=="},    {"!=", "!="},    {"~=", "!="},
    {"/=", "!="},     {"~", "!"},       {"\u00d7", "*"}, {"\u00b7", "*"}, {"\u22c5", "*"},
    {"\u2264", "<="}, {"\u2265", ">="}, {"\u2260", "!="}};

static size_t prefix_length(const char *text, const char *prefix) {
    return strncasecmp(text, prefix, strlen(prefix)) == 0 ? strlen(prefix) : 0;
}

static size_t read_symbol(const char *text, char *spelling) {
    for (int k = 0; k < COUNT(symbols); ++k)
        if (prefix_length(text, symbols[k][0])) {
            stpcpy(spelling, symbols[k][1]);
            return strlen(symbols[k][0]);
        }
    *spelling = *text;
    return strchr("+-*/^(),?:<>&|!=", *text) != NULL;
}

static size_t name_length(const char *text) {
    size_t length = 0;
    if (isalpha((unsigned char)*text) || *text == '_')
        while (isalnum((unsigned char)text[length]) || text[length] == '_')
            ++length;
    return length;
}

/* With Fortran's exponent letter and kind too. */
static size_t read_number(const char *text, double *number) {
    char symbol[8];
    size_t length = strspn(text, digits);
    const bool has_point = text[length] == '.' && read_symbol(text + length, symbol) == 0;
    if (has_point)
        length += 1 + strspn(text + length + 1, digits);
    if (length == has_point)
        return 0;
    const size_t mantissa = length;
    if (text[length] && strchr("eEdD", text[length])) {
        const size_t sign = text[length + 1] == '+' || text[length + 1] == '-';
        const size_t exponent = strspn(text + length + 1 + sign, digits);
        length += exponent ? 1 + sign + exponent : 0;
    }
    char *copy = text_of("%.*s", (int)length, text);
    if (length > mantissa)
        copy[mantissa] = 'e';
    *number = strtod(copy, NULL);
    free(copy);
    return length + (text[length] == '_' ? name_length(text + length) : 0);
}

static size_t read_name(const char *text, char name[LONGEST_NAME + 2]) {
    static const char *const modules[] = {"np.", "numpy.", "math.", "jnp.", "torch."};
    static const char *const letters[][2] = {{"\u03c0", "pi"}, {"\u03bd", "nu"}};
    for (int k = 0; k < COUNT(letters); ++k)
        if (prefix_length(text, letters[k][0])) {
            stpcpy(name, letters[k][1]);
            return strlen(letters[k][0]);
        }
    size_t skipped = 0;
    char symbol[8];
    for (int k = 0; k < COUNT(modules) && !skipped; ++k) {
        const size_t length = prefix_length(text, modules[k]);
        if (length && name_length(text + length) && !read_symbol(text + length - 1, symbol))
            skipped = length;
    }
    const size_t length = name_length(text + skipped);
    snprintf(name, LONGEST_NAME + 2, "%.*s", (int)length, text + skipped);
    return skipped + length;
}

struct token token_at(const char *text) {
    struct token token = {.start = text + strspn(text, " "), .after_space = *text == ' '};
    size_t length = 0;
    if (!*token.start)
        token.kind = TOKEN_END;
    else if ((length = read_number(token.start, &token.number)))
        token.kind = TOKEN_NUMBER;
    else if ((length = read_name(token.start, token.text)))
        token.kind = TOKEN_NAME;
    else
        token.kind = (length = read_symbol(token.start, token.text)) ? TOKEN_SYMBOL : TOKEN_STRAY;
    token.end = token.start + length;
    for (int k = 0; token.text[k]; ++k)
        token.lower[k] = (char)tolower((unsigned char)token.text[k]);
    return token;
}
