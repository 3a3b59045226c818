#include "formula/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

static const char digits[] = "0123456789";

/* Longer spellings come first. */
static const char *const symbols[][2] = {
    {".and.", "&"},   {".not.", "not"}, {".or.", "|"},    {".le.", "<="},   {".ge.", ">="},
    {".lt.", "<"},    {".gt.", ">"},    {".eq.", "=="},   {".ne.", "!="},   {"**", "^"},
    {".*", "*"},      {"./", "/"},      {".^", "^"},      {"&&", "&"},      {"||", "|"},
    {"<=", "<="},     {">=", ">="},     {"==", "=="},     {"!=", "!="},     {"~=", "!="},
    {"/=", "!="},     {"~", "!"},       {"\u00d7", "*"},  {"\u00b7", "*"},  {"\u22c5", "*"},
    {"\u2264", "<="}, {"\u2265", ">="}, {"\u2260", "!="}, {"\u00b2", "^2"}, {"\u00b3", "^3"},
    {"[", "("},       {"]", ")"}};

static size_t prefix_length(const char *text, const char *prefix) {
    const bool starts = (*text | ' ') == (*prefix | ' '); /* spares most of the calls */
    return starts && strncasecmp(text, prefix, strlen(prefix)) == 0 ? strlen(prefix) : 0;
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

/* Digits, perhaps with a _ between two of them. */
static size_t digits_length(const char *text) {
    size_t length = strspn(text, digits);
    while (length > 0 && text[length] == '_' && isdigit((unsigned char)text[length + 1]))
        length += 1 + strspn(text + length + 1, digits);
    return length;
}

/* With Fortran's letter d, or Mathematica's *^. */
static size_t exponent_length(const char *text) {
    size_t start = *text && strchr("eEdD", *text) ? 1 : prefix_length(text, "*^");
    if (start == 0)
        return 0;
    start += text[start] == '+' || text[start] == '-';
    return digits_length(text + start) ? start + digits_length(text + start) : 0;
}

static double value_of(const char *text, size_t length) {
    char plain[LONGEST_VALUE + 1], *end = plain;
    for (const char *c = text; c < text + length && end < plain + LONGEST_VALUE; ++c)
        if (*c != '_' && *c != '*')
            *end++ = (char)(strchr("dD^", *c) ? 'e' : *c);
    *end = '\0';
    return strtod(plain, NULL);
}

/* Where a number ends in what Fortran takes for a kind, as 1.0_8 does; else NULL. */
static const char *numbered_kind(const char *text, size_t length) {
    const char *mark = memchr(text, '_', length);
    char kind[4] = "";
    if (mark)
        snprintf(kind, sizeof kind, "%.*s", (int)(text + length - mark - 1), mark + 1);
    return ccdx_is_among(kind, "1 2 4 8 10 16") ? mark : NULL;
}

static size_t read_number(const char *text, struct token *token) {
    char symbol[8];
    size_t length = digits_length(text);
    const bool has_point = text[length] == '.' && read_symbol(text + length, symbol) == 0;
    if (has_point)
        length += 1 + digits_length(text + length + 1);
    if (length == has_point)
        return 0;
    length += exponent_length(text + length);
    const char *kind = numbered_kind(text, length);
    token->number = value_of(text, kind ? (size_t)(kind - text) : length);
    /* Python's writers group decimals by three. */
    if (kind && kind - text >= 4 && kind[-4] == '.' && strspn(kind - 3, digits) == 3)
        token->grouped = value_of(text, length);
    return length + (text[length] == '_' ? name_length(text + length) : 0);
}

bool ccdx_has_grouped_digits(const struct token *token) {
    const size_t length = (size_t)(token->end - token->start);
    const char *mark = token->kind == TOKEN_NUMBER ? memchr(token->start, '_', length) : NULL;
    return mark && isdigit((unsigned char)mark[1]) && !numbered_kind(token->start, length);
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

struct token ccdx_token_at(const char *text) {
    struct token token = {.start = text + strspn(text, " "), .after_space = *text == ' '};
    size_t length = 0;
    if (!*token.start)
        token.kind = TOKEN_END;
    else if ((length = read_number(token.start, &token)))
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
