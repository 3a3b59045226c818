/* Sums over an index. The term is read once for each value, so each has draws of its own. */
#include "formula/reading.h"

#include <math.h>

enum { MOST_TERMS = 2000 };

/* The comma or the `for` that ends the term, or else what closes the sum. */
static struct token end_of_term(struct token token) {
    for (int depth = 0; token.kind != TOKEN_END; token = token_after(&token)) {
        if (depth == 0 && (ccdx_is_among(token.lower, "for , )")))
            break;
        depth += is_symbol(&token, "(") - is_symbol(&token, ")");
    }
    return token;
}

/* The index takes first, first + step, and so on. */
struct range {
    struct token name;
    double first, step, count;
};

static bool read_range(struct parser *parser, struct range *range) {
    const bool python = take_keyword(parser, "for");
    if ((!python && !take(parser, ",")) || parser->token.kind != TOKEN_NAME)
        return false;
    range->name = parser->token;
    advance(parser);
    int places[3] = {0}, count = 0;
    if (!python)
        while (count < 2 && take(parser, ","))
            places[count++] = ccdx_read_level(parser, ANY);
    else if (take_keyword(parser, "in") && take_keyword(parser, "range") &&
             is_symbol(&parser->token, "("))
        count = ccdx_read_parentheses(parser, places, 3);
    if (count < (python ? 1 : 2) || count > 3)
        return false;
    double numbers[] = {0, 0, 1}; /* Python's range(n) starts at 0 */
    for (int k = 0; k < count; ++k) {
        const struct node *node = node_at(parser, places[k]);
        if (!node || node->uses || node->number != floor(node->number) || fabs(node->number) > 1e15)
            return false;
        numbers[k + (count == 1)] = node->number;
    }
    range->first = numbers[0];
    range->step = numbers[2];
    range->count = fmax(ceil((numbers[1] + !python - range->first) / range->step), 0);
    return range->step != 0;
}

/* NumPy's sum needs axis=0. */
static bool take_end_of_list(struct parser *parser) {
    if (!take(parser, ")"))
        return false;
    if (!take(parser, ","))
        return true;
    const bool first_axis =
        take_keyword(parser, "axis") && take(parser, "=") && is_typed_as(&parser->token, "0");
    advance(parser);
    return first_axis;
}

/* A range without terms still has its term checked. */
static int read_terms(struct parser *parser, const struct range *range, const struct token *start,
                      const char *end) {
    struct index index = {range->name.text, .outer = parser->index};
    const int draws_before = parser->draws;
    int sum = -1;
    parser->index = &index;
    for (int k = 0; k == 0 || (k < range->count && sum >= 0); ++k) {
        if ((index.place = number(parser, range->first + k * range->step)) < 0)
            break;
        parser->token = *start;
        parser->draws = draws_before;
        const int term = ccdx_read_level(parser, ANY);
        sum = parser->token.start != end ? ccdx_unexpected(parser)
              : k == 0                   ? term
                                         : binary(parser, ADD, sum, term);
    }
    parser->index = index.outer;
    return range->count > 0 || sum < 0 ? sum : number(parser, 0);
}

int ccdx_read_sum_over_index(struct parser *parser) {
    advance(parser);
    const struct token inside = ccdx_token_at(parser->token.end);
    const bool in_list =
        is_typed_as(&parser->token, "[") && equal(end_of_term(inside).lower, "for");
    const struct token start = in_list ? inside : parser->token, end = end_of_term(start);
    const bool in_bars = parser->in_bars;
    parser->in_bars = false;
    parser->token = end;
    ++parser->parentheses;
    struct range range;
    if (!read_range(parser, &range) || (in_list && !take_end_of_list(parser)) ||
        !is_symbol(&parser->token, ")"))
        return STOP(parser,
                    "a sum in %s must read sum(f for j in range(1, 6)) or sum(f, j, 1, 5), with "
                    "whole numbers",
                    parser->entry->key);
    if ((parser->compilation->terms += fmax(range.count, 1)) > MOST_TERMS)
        return STOP(parser, "the sums in %s have more than %d terms", parser->entry->key,
                    MOST_TERMS);
    const struct token close = parser->token;
    const int sum = read_terms(parser, &range, &start, end.start);
    if (parser->stopped)
        return -1;
    --parser->parentheses;
    parser->in_bars = in_bars;
    parser->token = close;
    advance(parser);
    return sum;
}
