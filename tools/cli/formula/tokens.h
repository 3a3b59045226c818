/* Splits a formula into tokens, and gives the operators of all its dialects one spelling. */
#ifndef CLI_TOKENS_H
#define CLI_TOKENS_H

#include "base/entry.h"

enum token_kind { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_SYMBOL, TOKEN_STRAY };

struct token {
    enum token_kind kind;
    const char *start, *end; /* in the text */
    bool after_space;
    double number;
    /* A name as typed, without a module's prefix; or one of + - * / ^ .^ ( ) , ? : < <= > >= == !=
     * & | ! = and not, where `not` is Fortran's. */
    char text[LONGEST_NAME + 2];
    char lower[LONGEST_NAME + 2];
};

/* The first token at or after `text`. */
struct token token_at(const char *text);

static inline bool is_symbol(const struct token *token, const char *symbol) {
    return token->kind == TOKEN_SYMBOL && equal(token->text, symbol);
}

#endif
