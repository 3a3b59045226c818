/* Splits a formula into tokens, and gives the operators of all its dialects one spelling. */
#ifndef CCDX_FORMULA_TOKENS_H
#define CCDX_FORMULA_TOKENS_H

#include "formula/entry.h"

enum token_kind { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_SYMBOL, TOKEN_STRAY };

struct token {
    enum token_kind kind;
    const char *start, *end; /* in the text */
    bool after_space;
    double number;
    double grouped; /* if a number's _ may also group digits, as in Python: that value; else 0 */
    /* A name as typed, without a module's prefix; or one of + - * / ^ ( ) , ? : < <= > >= == != & |
     * ! = ^2 ^3 and not, where `not` is Fortran's. Square brackets count as parentheses. */
    char text[LONGEST_NAME + 2];
    char lower[LONGEST_NAME + 2];
};

/* The first token at or after `text`. */
struct token ccdx_token_at(const char *text);

static inline bool is_symbol(const struct token *token, const char *symbol) {
    return token->kind == TOKEN_SYMBOL && equal(token->text, symbol);
}

static inline bool is_typed_as(const struct token *token, const char *spelling) {
    return token->end == token->start + strlen(spelling) &&
           strncmp(token->start, spelling, strlen(spelling)) == 0;
}

/* Passes over characters that start no token. */
static inline struct token token_after(const struct token *token) {
    return ccdx_token_at(token->end + (token->kind == TOKEN_STRAY));
}

/* Whether it is a number of digits alone. */
static inline bool is_whole_number(const struct token *token) {
    return token->kind == TOKEN_NUMBER &&
           token->start + strspn(token->start, "0123456789") == token->end;
}

/* The length of a name without an ending such as _xx, which makes it a derivative. */
static inline size_t stem_length(const char *name) {
    const char *mark = strrchr(name, '_');
    return mark && mark[1] && !mark[1 + strspn(mark + 1, "xyzt")] ? (size_t)(mark - name)
                                                                  : strlen(name);
}

/* Whether it is a number such as 10_000. */
bool ccdx_has_grouped_digits(const struct token *token);

#endif
