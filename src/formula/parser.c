#include "formula/reading.h"
#include "formula/spelling.h"

#include <math.h>

enum { MOST_PARENTHESES = 200, DEEPEST = 2500 };

static const char keywords[] = "and or not if else for";

int ccdx_unexpected(struct parser *parser) {
    const struct token *token = &parser->token;
    const char *key = parser->entry->key;
    if (token->kind == TOKEN_STRAY)
        return STOP(parser, "%s has an unexpected character at '%.20s'", key, token->start);
    if (is_symbol(token, "="))
        return STOP(parser, "%s has a lone '='; to compare, write '=='", key);
    if (strncmp(token->start - (token->start > parser->text), "//", 2) == 0)
        return STOP(parser, "// in %s is ambiguous: write floor(a/b), or # for a comment", key);
    if (is_typed_as(token, "!") && !token->after_space && token->start > parser->text)
        return STOP(parser, "'!' in %s is ambiguous: write factorial(n) for n!, or # for a comment",
                    key);
    if (is_symbol(token, "|") || parser->in_bars)
        return STOP(parser, "%s has bars that do not pair: write abs(...)", key);
    if (is_symbol(token, ")") && parser->parentheses == 0)
        return STOP(parser, "%s has a ')' without its '('", key);
    if (token->kind == TOKEN_END && parser->parentheses > 0)
        return STOP(parser, "%s has a '(' without its ')'", key);
    if (is_symbol(token, ",") && parser->parentheses == 0)
        return STOP(parser,
                    "%s = %.60s has a comma where one value is expected; decimals take a point, as "
                    "in 0.5",
                    key, parser->text);
    const char *start = token->start - parser->text > 28 ? token->start - 28 : parser->text;
    return STOP(parser,
                "an operator or a number is missing or malformed in the value of %s, near '%.40s'",
                key, start);
}

static int choose(struct parser *parser, int test, int a, int b) {
    return add(parser, (struct node){CHOOSE, 3, .operands = {test, a, b}});
}

static int is_zero(struct parser *parser, int a) {
    return binary(parser, EQUAL, a, number(parser, 0));
}

static int truth(struct parser *parser, int a) {
    return is_zero(parser, is_zero(parser, a));
}

int ccdx_power_of(struct parser *parser, int base, int exponent) {
    const struct node *node = exponent < 0 ? NULL : &parser->compilation->program->nodes[exponent];
    const double whole = node && node->operation == NUMBER ? node->number : 0;
    if (whole != 2 && whole != 3 && whole != 4)
        return binary(parser, POWER, base, exponent);
    const int square = binary(parser, MULTIPLY, base, base);
    return whole == 2 ? square : binary(parser, MULTIPLY, square, whole == 3 ? base : square);
}

// NOLINTBEGIN(misc-no-recursion): bounded by DEEPEST

/* Inlined, their large frames would be part of every level of the recursion. */
__attribute__((noinline)) static int read_number(struct parser *parser),
    read_product(struct parser *parser), read_comparison(struct parser *parser),
    read_operand(struct parser *parser);

static bool is_test(const struct parser *parser, int place) {
    return place < 0 || node_at(parser, place)->is_test;
}

int ccdx_read_parentheses(struct parser *parser, int values[], int most) {
    if (++parser->parentheses > MOST_PARENTHESES)
        return STOP(parser, "%s nests more than %d parentheses", parser->entry->key,
                    MOST_PARENTHESES);
    const char opening = *parser->token.start;
    const bool in_bars = parser->in_bars;
    parser->in_bars = false;
    advance(parser);
    int count = 0;
    do {
        const int value = ccdx_read_level(parser, ANY);
        if (count++ < most)
            values[count - 1] = value;
    } while (most > 1 && take(parser, ","));
    if (!is_symbol(&parser->token, ")"))
        return ccdx_unexpected(parser);
    if (*parser->token.start != (opening == '[' ? ']' : ')'))
        return STOP(parser, "%s has a '%c' that a '%c' closes", parser->entry->key, opening,
                    *parser->token.start);
    advance(parser);
    --parser->parentheses;
    parser->in_bars = in_bars;
    return count;
}

static int read_number(struct parser *parser) {
    const struct token token = parser->token;
    const struct doubt doubt =
        ccdx_doubt_of_number(parser->compilation->scope, parser->entry, &token);
    if (*doubt.text && is_strict(parser))
        return STOP(parser, "%s", doubt.text);
    advance(parser);
    return number(parser, token.number);
}

static int read_bars(struct parser *parser) {
    const bool in_bars = parser->in_bars;
    advance(parser);
    parser->in_bars = true;
    const int inside = ccdx_read_level(parser, SUM);
    if (!is_typed_as(&parser->token, "|"))
        return ccdx_unexpected(parser);
    advance(parser);
    parser->in_bars = in_bars;
    return add(parser, (struct node){CALL, 1, {inside}, .function = ccdx_function_named("abs")});
}

static int read_operand(struct parser *parser) {
    int value = -1;
    if (parser->token.kind == TOKEN_NUMBER)
        return read_number(parser);
    if (parser->token.kind == TOKEN_NAME && !at_keyword(parser, "and or not else for"))
        return ccdx_read_name(parser);
    if (is_typed_as(&parser->token, "|"))
        return read_bars(parser);
    if (!is_symbol(&parser->token, "("))
        return ccdx_unexpected(parser);
    return ccdx_read_parentheses(parser, &value, 1) < 0 ? -1 : value;
}

/* C and MATLAB negate the operand alone, and Mathematica the comparison. */
static int read_negation(struct parser *parser) {
    const int operand = ccdx_read_level(parser, SIGNED);
    if (!is_test(parser, operand) && ccdx_is_among(parser->token.text, "< <= > >= == !=") &&
        is_strict(parser))
        return STOP(parser, "!a %s b in %s is ambiguous: write !(a %s b) or (!a) %s b",
                    parser->token.text, parser->entry->key, parser->token.text, parser->token.text);
    return is_zero(parser, operand);
}

static int read_exponent(struct parser *parser, bool of_e) {
    const char *const sign = parser->token.start;
    advance(parser);
    const char *const start = parser->token.start;
    const struct token first = ccdx_token_at(start + strspn(start, "+- "));
    const int exponent = ccdx_read_level(parser, SIGNED);
    if (parser->last_derivative == parser->last_end)
        return STOP(parser, "a^(b)_x in %s is ambiguous: write (a^b)_x or a^((b)_x)",
                    parser->entry->key);
    /* MATLAB alone takes powers from the left. */
    if (parser->last_power && *sign != '*' && ccdx_is_matlab(parser->text) && is_strict(parser))
        return STOP(parser, "a.^b.^c in %s is ambiguous: write (a^b)^c or a^(b^c)",
                    parser->entry->key);
    /* x^2 y, x^2(1 - x) and x^2sin(y) are clear. */
    const bool glued = parser->token.kind == TOKEN_NAME && !parser->token.after_space &&
                       !ccdx_function_named(parser->token.lower);
    const bool open = !is_symbol(&first, "(") && (of_e || glued || first.start != start);
    parser->open_exponent = open ? start : NULL;
    parser->last_power = sign;
    return exponent;
}

/* A comparison of constants has become a number, so `comparisons` is their count before it. */
static bool is_condition(const struct parser *parser, int place, int comparisons) {
    const struct node *node = node_at(parser, place);
    return node && node->is_test && (node->uses || parser->comparisons > comparisons);
}

static int read_power(struct parser *parser, int base, bool of_e, bool of_condition) {
    const bool may_be_logic = of_condition && is_typed_as(&parser->token, "^");
    const int comparisons = parser->comparisons, exponent = read_exponent(parser, of_e);
    if (may_be_logic && is_condition(parser, exponent, comparisons) && is_strict(parser))
        ccdx_warn_at(parser->entry,
                     "^ between two tests in the formula for %s is read as a power; for Python's "
                     "exclusive or, write !=",
                     parser->entry->key);
    return ccdx_power_of(parser, base, exponent);
}

/* Apart, so that a long run of signs does not pile its frames on the stack. */
static __attribute__((noinline)) int read_unsigned(struct parser *parser) {
    const bool exponential = equal(parser->token.lower, "e");
    const int comparisons = parser->comparisons;
    int base = read_operand(parser);
    const struct token next = parser->token;
    if (next.kind == TOKEN_NAME && stem_length(next.lower) == 0 &&
        strchr(")]|", parser->last_end[-1]) &&
        !ccdx_scope_find(parser->compilation->scope, parser->entry, next.text)) {
        advance(parser);
        parser->last_derivative = parser->last_end;
        base = ccdx_differentiate_node(parser, base, next.lower + 1);
    }
    parser->open_exponent = parser->last_power = NULL;
    const int superscript = take(parser, "^2") ? 2 : take(parser, "^3") ? 3 : 0;
    if (superscript)
        return ccdx_power_of(parser, base, number(parser, superscript));
    return is_symbol(&parser->token, "^")
               ? read_power(parser, base, exponential, is_condition(parser, base, comparisons))
               : base;
}

static int read_factor(struct parser *parser) {
    if (take(parser, "-"))
        return add(parser, (struct node){NEGATE, 1, .operands = {ccdx_read_level(parser, SIGNED)}});
    if (take(parser, "!"))
        return read_negation(parser);
    if (take(parser, "+"))
        return ccdx_read_level(parser, SIGNED);
    return read_unsigned(parser);
}

/* `inner` starts the divisor or the exponent that the unwritten product may belong to. */
static int refuse_ambiguous(struct parser *parser, const char *start, const char *inner,
                            const char *end) {
    const char *const next = parser->token.start;
    ccdx_read_level(parser, SIGNED);
    const int length = (int)(parser->last_end - next);
    return STOP(parser, "%.*s is ambiguous: write (%.*s)*%.*s or %.*s(%.*s*%.*s)",
                (int)(parser->last_end - start), start, (int)(end - start), start, length, next,
                (int)(inner - start), start, (int)(end - inner), inner, length, next);
}

/* As in print's 1.5 x 10^-3, which is one number. */
static bool scales_number(const struct parser *parser) {
    const struct token ten = ccdx_token_at(parser->token.end), sign = ccdx_token_at(ten.end);
    return is_symbol(&parser->token, "*") && (unsigned char)*parser->token.start >= 0x80 &&
           is_typed_as(&ten, "10") && ccdx_is_among(sign.text, "^ ^2 ^3");
}

static int read_product(struct parser *parser) {
    const char *const start = parser->token.start, *divisor = NULL;
    for (int value = ccdx_read_level(parser, SIGNED);;) {
        const bool unwritten = is_symbol(&parser->token, "(") ||
                               (parser->token.kind == TOKEN_NAME && !at_keyword(parser, keywords));
        if (unwritten && (divisor || parser->open_exponent))
            return refuse_ambiguous(parser, start, divisor ? divisor : parser->open_exponent,
                                    parser->last_end);
        if (divisor && ccdx_token_at(divisor).end == parser->last_end && scales_number(parser) &&
            is_strict(parser)) {
            advance(parser);
            return refuse_ambiguous(parser, start, divisor, ccdx_token_at(divisor).end);
        }
        const bool divides = take(parser, "/");
        if (!divides && !unwritten && !take(parser, "*"))
            return value;
        divisor = divides ? parser->token.start : NULL;
        value = binary(parser, divides ? DIVIDE : MULTIPLY, value, ccdx_read_level(parser, SIGNED));
    }
}

static int read_sum(struct parser *parser) {
    for (int value = ccdx_read_level(parser, PRODUCT);;) {
        const bool adds = take(parser, "+");
        if (!adds && !take(parser, "-"))
            return value;
        value = binary(parser, adds ? ADD : SUBTRACT, value, ccdx_read_level(parser, PRODUCT));
    }
}

/* As in Python, a < b < c is a < b and b < c. */
static int read_comparison(struct parser *parser) {
    int left = ccdx_read_level(parser, SUM), all = left;
    for (bool first = true;
         parser->token.kind == TOKEN_SYMBOL && ccdx_is_among(parser->token.text, "< <= > >= == !=");
         first = false) {
        const char symbol[] = {parser->token.text[0], parser->token.text[1]};
        advance(parser);
        ++parser->comparisons;
        const int right = ccdx_read_level(parser, SUM);
        const enum operation order = symbol[1] ? AT_MOST : LESS;
        int holds = *symbol == '<'   ? binary(parser, order, left, right)
                    : *symbol == '>' ? binary(parser, order, right, left)
                                     : binary(parser, EQUAL, left, right);
        if (*symbol == '!')
            holds = is_zero(parser, holds);
        all = first ? holds : binary(parser, MULTIPLY, all, holds);
        left = right;
    }
    return all;
}

/* The symbols give 0 or 1. The words give one of their operands, as in Python. */
static int read_logic(struct parser *parser, enum level level) {
    for (int value = ccdx_read_level(parser, level + 1);;) {
        const bool word = take_keyword(parser, level == AND ? "and" : "or");
        const bool bar = level == OR && !word && is_typed_as(&parser->token, "|");
        if (!word && !take(parser, level == AND ? "&" : "|"))
            return value;
        const int other = ccdx_read_level(parser, level + 1);
        if (bar && !(is_test(parser, value) && is_test(parser, other)) && is_strict(parser))
            return STOP(parser, "| in %s is ambiguous: write 2*abs(a) for 2|a|, or a || b for 'or'",
                        parser->entry->key);
        value = level == AND ? choose(parser, value, other, value)
                             : choose(parser, value, value, other);
        if (!word)
            value = truth(parser, value);
    }
}

static int read_choice(struct parser *parser) {
    const int first = ccdx_read_level(parser, OR);
    const bool python = take_keyword(parser, "if");
    if (!python && !take(parser, "?"))
        return first;
    const int second = ccdx_read_level(parser, python ? OR : ANY);
    if (!(python ? take_keyword(parser, "else") : take(parser, ":")))
        return ccdx_unexpected(parser);
    const int third = ccdx_read_level(parser, ANY);
    return python ? choose(parser, second, first, third) : choose(parser, first, second, third);
}

int ccdx_read_level(struct parser *parser, enum level level) {
    if (parser->compilation->depth == DEEPEST)
        return STOP(parser, "%s nests too deeply, with its helpers", parser->entry->key);
    ++parser->compilation->depth;
    int value;
    if (level == NOT && (take(parser, "not") || take_keyword(parser, "not")))
        value = is_zero(parser, ccdx_read_level(parser, NOT));
    else
        value = level == ANY          ? read_choice(parser)
                : level <= AND        ? read_logic(parser, level)
                : level <= COMPARISON ? read_comparison(parser)
                : level == SUM        ? read_sum(parser)
                : level == PRODUCT    ? read_product(parser)
                                      : read_factor(parser);
    --parser->compilation->depth;
    return parser->stopped ? -1 : value;
}

int ccdx_parse(struct compilation *compilation, const struct entry *entry, const char *text) {
    struct parser parser = {compilation, entry, text, .token = ccdx_token_at(text)};
    if (parser.token.kind == TOKEN_END)
        return STOP(&parser, "%s lacks a value", entry->key);
    const int value = ccdx_read_level(&parser, ANY);
    return parser.token.kind == TOKEN_END ? value : ccdx_unexpected(&parser);
}

int ccdx_parse_name(struct compilation *compilation, struct name *name) {
    const struct entry *entry = name->entry;
    int *const known = &compilation->helpers[name - compilation->scope->names];
    if (name->state == BEING_READ)
        ccdx_refuse_at(entry, "%s is defined in terms of itself", entry->key);
    if (name->state == BEING_READ || name->state == FAULTY)
        return -1;
    compilation->random |= name->random;
    if (name->state == CONSTANT)
        return ccdx_program_add(compilation->program, (struct node){NUMBER, .number = name->value});
    if (*known)
        return *known - 1;
    const bool first_reading = name->state == UNREAD;
    if (first_reading)
        name->state = BEING_READ;
    const bool random_before = compilation->random;
    compilation->random = false;
    const int index = (int)(name - compilation->scope->names);
    const int place =
        entry->array ? ccdx_program_add(compilation->program,
                                        (struct node){ARRAY, .index = index,
                                                      .uses = (1U << compilation->dimensions) - 1})
                     : ccdx_parse(compilation, entry, entry->value);
    name->random = compilation->random;
    compilation->random |= random_before;
    const struct node *node = place < 0 ? NULL : &compilation->program->nodes[place];
    if (first_reading) {
        name->value = node ? node->number : NAN;
        name->state = !node ? FAULTY : node->uses ? HELPER : CONSTANT;
    }
    if (name->state == CONSTANT && !ccdx_check_constant(entry, name->value))
        name->state = FAULTY;
    *known = place + 1;
    return name->state == FAULTY ? -1 : place;
}
// NOLINTEND(misc-no-recursion)

bool ccdx_check_constant(const struct entry *entry, double value) {
    return isfinite(value) ||
           REFUSE_AT(entry, "%s is %g: it must be finite", entry->key, isnan(value) ? NAN : value);
}
