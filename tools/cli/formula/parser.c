#include "formula/parser.h"

#include "formula/spelling.h"
#include "random/draws.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_PARENTHESES = 200, DEEPEST = 2500 };

/* How tightly operators bind. */
enum level { ANY, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGNED };

struct parser {
    struct compilation *compilation;
    const struct entry *entry;
    const char *text, *last_end; /* the end of the last token that was taken */
    struct token token;
    int parentheses, draws;
    bool stopped; /* by a mistake after which the rest makes no sense */
    /* Where the exponent starts, if the last factor had one that could go on, as in e^2x. */
    const char *open_exponent;
};

static void advance(struct parser *parser) {
    parser->last_end = parser->token.end;
    parser->token = token_at(parser->token.end);
}

#define STOP(parser, ...)                                                                          \
    ((void)((parser)->stopped || REFUSE_AT((parser)->entry, __VA_ARGS__)),                         \
     (parser)->stopped = true, (parser)->token.kind = TOKEN_END, -1)

static int unexpected(struct parser *parser) {
    const struct token *token = &parser->token;
    const char *key = parser->entry->key;
    if (token->kind == TOKEN_STRAY)
        return STOP(parser, "%s has an unexpected character at '%.20s'", key, token->start);
    if (is_symbol(token, "="))
        return STOP(parser, "%s has a lone '='; to compare, write '=='", key);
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

static bool take(struct parser *parser, const char *symbol) {
    const bool found = is_symbol(&parser->token, symbol);
    if (found)
        advance(parser);
    return found;
}

/* A name of the user's comes before a keyword. */
static bool at_keyword(const struct parser *parser, const char *words) {
    return parser->token.kind == TOKEN_NAME && is_among(parser->token.lower, words) &&
           !scope_find(parser->compilation->scope, parser->entry, parser->token.text);
}

static bool take_keyword(struct parser *parser, const char *word) {
    const bool found = at_keyword(parser, word);
    if (found)
        advance(parser);
    return found;
}

static int add(struct parser *parser, struct node node) {
    const int place = program_add(parser->compilation->program, node);
    if (place < 0 && parser->compilation->program->count == MOST_NODES)
        return STOP(parser, "%s takes more than %d operations, with its helpers",
                    parser->entry->key, MOST_NODES);
    return place;
}

static int number(struct parser *parser, double value) {
    return add(parser, (struct node){NUMBER, .number = value});
}

static int binary(struct parser *parser, enum operation operation, int a, int b) {
    return add(parser, (struct node){operation, 2, .operands = {a, b}});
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

static int power(struct parser *parser, int base, int exponent) {
    const struct node *node = exponent < 0 ? NULL : &parser->compilation->program->nodes[exponent];
    const double whole = node && node->operation == NUMBER ? node->number : 0;
    if (whole != 2 && whole != 3 && whole != 4)
        return binary(parser, POWER, base, exponent);
    const int square = binary(parser, MULTIPLY, base, base);
    return whole == 2 ? square : binary(parser, MULTIPLY, square, whole == 3 ? base : square);
}

// NOLINTBEGIN(misc-no-recursion): bounded by DEEPEST
static int read_level(struct parser *parser, enum level level);

/* Inlined, their large frames would be part of every level of the recursion. */
__attribute__((noinline)) static int read_name(struct parser *parser),
    read_product(struct parser *parser), read_comparison(struct parser *parser);

/* After the '('. Returns how many values there are, of which it stores up to `most`. */
static int read_parentheses(struct parser *parser, int values[], int most, bool is_list) {
    if (++parser->parentheses > MOST_PARENTHESES)
        return STOP(parser, "%s nests more than %d parentheses", parser->entry->key,
                    MOST_PARENTHESES);
    int count = 0;
    do {
        const int value = read_level(parser, ANY);
        if (count++ < most)
            values[count - 1] = value;
    } while (is_list && take(parser, ","));
    if (!take(parser, ")"))
        return unexpected(parser);
    --parser->parentheses;
    return count;
}

static int read_call(struct parser *parser, const struct token *name) {
    struct node node = {CALL, .function = function_named(name->lower)};
    const struct function *function = node.function;
    if (!function)
        refuse_unknown(parser->compilation->scope, parser->entry, name, true);
    if ((node.count = read_parentheses(parser, node.operands, 3, true)) < 0 || !function)
        return -1;
    const bool takes[] = {false, function->of_one, function->of_two, function->of_three};
    if (node.count <= 3 && takes[node.count])
        return add(parser, node);
    const int most = takes[3] ? 3 : takes[2] ? 2 : 1;
    record_refusal_at(parser->entry, "%s has too %s arguments in the value of %s", name->text,
                      node.count > most ? "many" : "few", parser->entry->key);
    return -1;
}

/* Letter case counts only to tell names such as A and a apart. */
static uint64_t key_of_setting(const struct scope *scope, const struct entry *entry) {
    uint64_t key = key_with(key_with(0, (uint64_t)scope->seed), (uint64_t)scope->sample);
    key = key_with_text(key_with_text(key, entry->section), entry->key);
    for (int k = 0; k < scope->count; ++k) {
        const char *other = scope->names[k].entry->key;
        if (strcasecmp(other, entry->key) == 0 && strcmp(other, entry->key) > 0)
            key = key_with(key, 0);
    }
    return key;
}

/* Each draw has a key of its own, from the setting that it stands in and its place there. */
static int read_draw(struct parser *parser, const struct token *name) {
    struct compilation *compilation = parser->compilation;
    const struct entry *entry = parser->entry;
    const bool is_field = equal(name->lower, "grf");
    struct node node = {FIELD, .uses = USES_SPACE};
    node.key = key_with(key_of_setting(compilation->scope, entry), (uint64_t)parser->draws++);
    compilation->random = compilation->scope->draws = true;
    if ((node.count = read_parentheses(parser, node.operands, 3, true)) < 0)
        return -1;
    double values[3] = {0};
    bool constant = node.count == 2 + is_field;
    for (int k = 0; constant && k < node.count; ++k) {
        if (node.operands[k] < 0)
            return -1;
        constant = !compilation->program->nodes[node.operands[k]].uses;
        values[k] = compilation->program->nodes[node.operands[k]].number;
    }
    const double a = values[0], b = values[1];
    const bool normal = equal(name->lower, "normal"),
               logarithmic = equal(name->lower, "loguniform");
    if (!constant || !(is_field ? a >= 0 && b >= 0 && values[2] > 0
                       : normal ? b >= 0
                                : a <= b && (!logarithmic || a > 0)))
        return STOP(parser, "%s in %s takes %s", name->lower, entry->key,
                    is_field      ? "three constants: sigma >= 0, tau >= 0 and gamma > 0"
                    : normal      ? "two constants: a mean, and a standard deviation >= 0"
                    : logarithmic ? "two constants a and b, with 0 < a <= b"
                                  : "two constants a and b, with a <= b");
    if (is_field) {
        node.index = compilation->program->field_count++;
        return add(parser, node);
    }
    if (!entry->is_name && !is_among(entry->key, "nu re"))
        return STOP(parser, "%s gives one number for each sample: name it in [constants]",
                    name->lower);
    const bool centred = compilation->scope->centred;
    const double share = centred ? 0.5 : draw_uniform(node.key);
    return number(parser, normal        ? a + b * (centred ? 0 : draw_normal(node.key))
                          : logarithmic ? a * pow(b / a, share)
                                        : a + share * (b - a));
}

static int read_variable(struct parser *parser, char letter) {
    const int index = letter == 't' ? TIME : letter - 'x';
    const int dimensions = parser->compilation->dimensions;
    if (parser->compilation->in_s)
        return STOP(parser, "%s is a formula in s alone, but it uses %c", parser->entry->key,
                    letter);
    if (index == TIME || index < dimensions)
        return add(parser, (struct node){VARIABLE, .index = index, .uses = 1U << index});
    record_refusal_at(parser->entry, "the formula for %s uses %c, but the case is %dD",
                      parser->entry->key, letter, dimensions);
    return -1;
}

static int read_name(struct parser *parser) {
    struct scope *scope = parser->compilation->scope;
    const struct token token = parser->token;
    struct name *name = scope_find(scope, parser->entry, token.text);
    const bool built_in = is_among(token.lower, "x y z t pi e nu re");
    advance(parser);
    if (parser->compilation->in_s && !parser->entry->is_name && equal(token.lower, "s"))
        return add(parser, (struct node){VARIABLE, .uses = 1});
    if (is_among(token.lower, "grf uniform loguniform normal") && take(parser, "("))
        return read_draw(parser, &token);
    if ((function_named(token.lower) || (!name && !built_in)) && take(parser, "("))
        return read_call(parser, &token);
    if (name && !means_euler(scope, name, &token)) {
        const int value = parse_name(parser->compilation, name);
        if (name->state == HELPER && is_symbol(&parser->token, "(") && !parser->token.after_space)
            return STOP(parser, "%s is a formula, and no function: write %s alone, or %s*(...)",
                        token.text, token.text, token.text);
        return value;
    }
    if (is_among(token.lower, "x y z t"))
        return read_variable(parser, *token.lower);
    if (is_among(token.lower, "pi e"))
        return number(parser, *token.lower == 'e' ? M_E : M_PI);
    if (built_in) {
        const int given = scope->viscosity ? parse_name(parser->compilation, scope->viscosity) : -1;
        return given < 0 || equal(scope->viscosity->entry->key, token.lower)
                   ? given
                   : binary(parser, DIVIDE, number(parser, 1), given);
    }
    if (function_named(token.lower))
        return STOP(parser, "the function %s needs parentheses, as in %s(x)", token.lower,
                    token.lower);
    refuse_unknown(scope, parser->entry, &token, false);
    return -1;
}

static int read_operand(struct parser *parser) {
    int value = -1;
    if (parser->token.kind == TOKEN_NUMBER) {
        value = number(parser, parser->token.number);
        advance(parser);
        return value;
    }
    if (parser->token.kind == TOKEN_NAME && !at_keyword(parser, "and or not if else"))
        return read_name(parser);
    if (!take(parser, "("))
        return unexpected(parser);
    return read_parentheses(parser, &value, 1, false) < 0 ? -1 : value;
}

static int read_factor(struct parser *parser) {
    if (take(parser, "-"))
        return add(parser, (struct node){NEGATE, 1, .operands = {read_level(parser, SIGNED)}});
    if (take(parser, "!"))
        return is_zero(parser, read_level(parser, SIGNED));
    if (take(parser, "+"))
        return read_level(parser, SIGNED);
    const bool exponential = equal(parser->token.lower, "e");
    const int base = read_operand(parser);
    parser->open_exponent = NULL;
    const bool matlab = is_symbol(&parser->token, ".^");
    if (!take(parser, "^") && !take(parser, ".^"))
        return base;
    const char *const start = parser->token.start;
    const struct token first = token_at(start + strspn(start, "+- "));
    const struct token second = token_at(first.end);
    if (matlab && (is_symbol(&second, ".^") || is_symbol(&second, "^")))
        return STOP(parser, "a.^b.^c in %s is ambiguous: write (a^b)^c or a^(b^c)",
                    parser->entry->key);
    const int exponent = read_level(parser, SIGNED);
    /* x^2 y, x^2(1 - x) and x^2sin(y) are clear. */
    const bool glued = parser->token.kind == TOKEN_NAME && !parser->token.after_space &&
                       !function_named(parser->token.lower);
    const bool open = !is_symbol(&first, "(") && (exponential || glued || first.start != start);
    parser->open_exponent = open ? start : NULL;
    return power(parser, base, exponent);
}

/* `inner` starts the divisor or the exponent that the unwritten product may belong to. */
static int refuse_ambiguous(struct parser *parser, const char *start, const char *inner) {
    const char *const end = parser->last_end, *const next = parser->token.start;
    read_level(parser, SIGNED);
    const int length = (int)(parser->last_end - next);
    return STOP(parser, "%.*s is ambiguous: write (%.*s)*%.*s or %.*s(%.*s*%.*s)",
                (int)(parser->last_end - start), start, (int)(end - start), start, length, next,
                (int)(inner - start), start, (int)(end - inner), inner, length, next);
}

static int read_product(struct parser *parser) {
    const char *const start = parser->token.start, *divisor = NULL;
    for (int value = read_level(parser, SIGNED);;) {
        const bool unwritten =
            is_symbol(&parser->token, "(") ||
            (parser->token.kind == TOKEN_NAME && !at_keyword(parser, "and or not if else"));
        if (unwritten && (divisor || parser->open_exponent))
            return refuse_ambiguous(parser, start, divisor ? divisor : parser->open_exponent);
        const bool divides = take(parser, "/");
        if (!divides && !unwritten && !take(parser, "*"))
            return value;
        divisor = divides ? parser->token.start : NULL;
        value = binary(parser, divides ? DIVIDE : MULTIPLY, value, read_level(parser, SIGNED));
    }
}

static int read_sum(struct parser *parser) {
    for (int value = read_level(parser, PRODUCT);;) {
        const bool adds = take(parser, "+");
        if (!adds && !take(parser, "-"))
            return value;
        value = binary(parser, adds ? ADD : SUBTRACT, value, read_level(parser, PRODUCT));
    }
}

/* As in Python, a < b < c is a < b and b < c. */
static int read_comparison(struct parser *parser) {
    int left = read_level(parser, SUM), all = left;
    for (bool first = true;
         parser->token.kind == TOKEN_SYMBOL && is_among(parser->token.text, "< <= > >= == !=");
         first = false) {
        const char symbol[] = {parser->token.text[0], parser->token.text[1]};
        advance(parser);
        const int right = read_level(parser, SUM);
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
    for (int value = read_level(parser, level + 1);;) {
        const bool word = take_keyword(parser, level == AND ? "and" : "or");
        if (!word && !take(parser, level == AND ? "&" : "|"))
            return value;
        const int other = read_level(parser, level + 1);
        value = level == AND ? choose(parser, value, other, value)
                             : choose(parser, value, value, other);
        if (!word)
            value = truth(parser, value);
    }
}

static int read_choice(struct parser *parser) {
    const int first = read_level(parser, OR);
    const bool python = take_keyword(parser, "if");
    if (!python && !take(parser, "?"))
        return first;
    const int second = read_level(parser, python ? OR : ANY);
    if (!(python ? take_keyword(parser, "else") : take(parser, ":")))
        return unexpected(parser);
    const int third = read_level(parser, ANY);
    return python ? choose(parser, second, first, third) : choose(parser, first, second, third);
}

static int read_level(struct parser *parser, enum level level) {
    if (parser->compilation->depth == DEEPEST)
        return STOP(parser, "%s nests too deeply, with its helpers", parser->entry->key);
    ++parser->compilation->depth;
    int value;
    if (level == NOT && (take(parser, "not") || take_keyword(parser, "not")))
        value = is_zero(parser, read_level(parser, NOT));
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

int parse(struct compilation *compilation, const struct entry *entry, const char *text) {
    struct parser parser = {compilation, entry, text, .token = token_at(text)};
    if (parser.token.kind == TOKEN_END)
        return STOP(&parser, "%s lacks a value", entry->key);
    const int value = read_level(&parser, ANY);
    return parser.token.kind == TOKEN_END ? value : unexpected(&parser);
}

int parse_name(struct compilation *compilation, struct name *name) {
    const struct entry *entry = name->entry;
    int *const known = &compilation->helpers[name - compilation->scope->names];
    if (name->state == BEING_READ)
        record_refusal_at(entry, "%s is defined in terms of itself", entry->key);
    if (name->state == BEING_READ || name->state == FAULTY)
        return -1;
    compilation->random |= name->random;
    if (name->state == CONSTANT)
        return program_add(compilation->program, (struct node){NUMBER, .number = name->value});
    if (*known)
        return *known - 1;
    const bool first_reading = name->state == UNREAD;
    if (first_reading)
        name->state = BEING_READ;
    const bool random_before = compilation->random;
    compilation->random = false;
    const int place = parse(compilation, entry, entry->value);
    name->random = compilation->random;
    compilation->random |= random_before;
    const struct node *node = place < 0 ? NULL : &compilation->program->nodes[place];
    if (first_reading) {
        name->value = node ? node->number : NAN;
        name->state = !node ? FAULTY : node->uses ? HELPER : CONSTANT;
    }
    if (name->state == CONSTANT && !check_finite(entry, name->value))
        name->state = FAULTY;
    *known = place + 1;
    return name->state == FAULTY ? -1 : place;
}
// NOLINTEND(misc-no-recursion)

bool check_finite(const struct entry *entry, double value) {
    return isfinite(value) ||
           REFUSE_AT(entry, "%s is %g: it must be finite", entry->key, isnan(value) ? NAN : value);
}
