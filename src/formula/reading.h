/* The state of the parser, and the small steps that its files share. */
#ifndef CCDX_FORMULA_READING_H
#define CCDX_FORMULA_READING_H

#include "formula/parser.h"

/* How tightly operators bind. */
enum level { ANY, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGNED };

/* A name that is bound for a while: the index of a sum, or the argument of a function. */
struct index {
    const char *name;
    int place;
    const struct index *outer;
};

struct parser {
    struct compilation *compilation;
    const struct entry *entry;
    const char *text, *last_end; /* the end of the last token that was taken */
    struct token token;
    int parentheses, draws, comparisons;
    bool in_bars; /* a | ends an absolute value */
    bool stopped; /* by a mistake after which the rest makes no sense */
    const struct index *index;
    /* Where the exponent starts, if the last factor had one that could go on, as in e^2x. */
    const char *open_exponent;
    const char *last_derivative; /* the end of the last _x that followed a parenthesis */
    const char *last_power;      /* its sign, if the last factor was a power without parentheses */
};

static inline void advance(struct parser *parser) {
    parser->last_end = parser->token.end;
    parser->token = ccdx_token_at(parser->token.end);
}

#define STOP(parser, ...)                                                                          \
    ((void)((parser)->stopped || REFUSE_AT((parser)->entry, __VA_ARGS__)),                         \
     (parser)->stopped = true, (parser)->token.kind = TOKEN_END, -1)

/* Whether what has two readings is refused. A case that has run before keeps the one that it had.
 */
static inline bool is_strict(const struct parser *parser) {
    return !parser->compilation->scope->stored;
}

static inline bool take(struct parser *parser, const char *symbol) {
    const bool found = is_symbol(&parser->token, symbol);
    if (found)
        advance(parser);
    return found;
}

/* A name of the user's comes before a keyword. */
static inline bool at_keyword(const struct parser *parser, const char *words) {
    return parser->token.kind == TOKEN_NAME && ccdx_is_among(parser->token.lower, words) &&
           !ccdx_scope_find(parser->compilation->scope, parser->entry, parser->token.text);
}

static inline bool take_keyword(struct parser *parser, const char *word) {
    const bool found = at_keyword(parser, word);
    if (found)
        advance(parser);
    return found;
}

static inline int add(struct parser *parser, struct node node) {
    const int place = ccdx_program_add(parser->compilation->program, node);
    if (place < 0 && parser->compilation->program->count == MOST_NODES)
        return STOP(parser, "%s takes more than %d operations, with its helpers",
                    parser->entry->key, MOST_NODES);
    return place;
}

static inline int number(struct parser *parser, double value) {
    return add(parser, (struct node){NUMBER, .number = value});
}

static inline int binary(struct parser *parser, enum operation operation, int a, int b) {
    return add(parser, (struct node){operation, 2, .operands = {a, b}});
}

/* NULL after a mistake. Valid until a node is added. */
static inline const struct node *node_at(const struct parser *parser, int place) {
    return place < 0 ? NULL : &parser->compilation->program->nodes[place];
}

/* parser.c has the operators. */

int ccdx_read_level(struct parser *parser, enum level level);

/* From the '(' on. Returns how many values there are, of which it stores up to `most`. */
int ccdx_read_parentheses(struct parser *parser, int values[], int most);

/* However it is spelled. */
int ccdx_power_of(struct parser *parser, int base, int exponent);

/* Refuses the present token. */
int ccdx_unexpected(struct parser *parser);

/* names.c has variables, constants and calls. */

int ccdx_read_name(struct parser *parser);

/* calculus.c has the solution, and derivatives. */

/* Along each of `axes`, which are letters. */
int ccdx_differentiate_node(struct parser *parser, int place, const char *axes);
int ccdx_laplacian_of(struct parser *parser, int place);

/* sums.c and draws.c start at the '(' after the name. */

int ccdx_read_sum_over_index(struct parser *parser);
int ccdx_read_noise(struct parser *parser);
int ccdx_read_draw(struct parser *parser, const struct token *name);

#endif
