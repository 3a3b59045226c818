/* What a name in a formula stands for: a variable, a constant, a helper or a call. */
#include "formula/reading.h"
#include "formula/spelling.h"

#include <math.h>
#include <strings.h>

/* As in max(abs(g)), which is over the whole grid. */
static int over_grid(struct parser *parser, bool largest, int operand) {
    if (operand < 0 || !node_at(parser, operand)->uses)
        return operand;
    const int sign = number(parser, largest ? 1 : -1);
    const int extreme = add(
        parser, (struct node){LARGEST, 1, .operands = {binary(parser, MULTIPLY, sign, operand)}});
    parser->compilation->scope->needs_grid = true;
    return binary(parser, MULTIPLY, sign, extreme);
}

static int read_call(struct parser *parser, const struct token *name) {
    struct node node = {CALL, .function = ccdx_function_named(name->lower)};
    const struct function *function = node.function;
    if (!function)
        ccdx_refuse_unknown(parser->compilation->scope, parser->entry, name, true);
    if ((node.count = ccdx_read_parentheses(parser, node.operands, 3)) < 0 || !function)
        return -1;
    if (function->reciprocal_of && node.count == 1) {
        node.function = ccdx_function_named(function->reciprocal_of);
        return binary(parser, DIVIDE, number(parser, 1), add(parser, node));
    }
    const bool extreme = ccdx_is_among(name->lower, "min max");
    if (extreme && node.count == 1)
        return over_grid(parser, equal(name->lower, "max"), node.operands[0]);
    const struct node *second = node.count == 2 ? node_at(parser, node.operands[1]) : NULL;
    if (extreme && !is_typed_as(name, name->text) && second && !second->uses &&
        second->number == 0 && is_strict(parser))
        return STOP(parser, "%.*s(a, 0) is ambiguous: write %simum(a, 0), or %s(a) over the grid",
                    (int)(name->end - name->start), name->start, name->lower, name->lower);
    if (equal(name->lower, "mod") && ccdx_is_fortran(parser->text))
        node.among_fortran = parser->entry->listener;
    if (function == ccdx_function_named("pow") && node.count == 2)
        return ccdx_power_of(parser, node.operands[0], node.operands[1]);
    const bool takes[] = {false, function->of_one, function->of_two, function->of_three};
    if (node.count <= 3 && takes[node.count])
        return add(parser, node);
    const int most = takes[3] ? 3 : takes[2] ? 2 : 1;
    ccdx_refuse_at(parser->entry, "%s has too %s arguments in the value of %s", name->text,
                   node.count > most ? "many" : "few", parser->entry->key);
    return -1;
}

static int read_variable(struct parser *parser, char letter) {
    const int index = letter == 't' ? TIME : letter - 'x';
    const int dimensions = parser->compilation->dimensions;
    if (parser->compilation->in_s)
        return STOP(parser, "%s is a formula in s alone, but it uses %c", parser->entry->key,
                    letter);
    if (index == TIME || index < dimensions)
        return add(parser, (struct node){VARIABLE, .index = index, .uses = 1U << index});
    ccdx_refuse_at(parser->entry, "the formula for %s uses %c, but the case is %dD",
                   parser->entry->key, letter, dimensions);
    return -1;
}

static const struct index *index_named(const struct parser *parser, const char *name) {
    const struct index *index = parser->index;
    while (index && !equal(index->name, name))
        index = index->outer;
    return index;
}

/* As in x[0], x(1) or f[x], which are no products where they come from. */
static bool looks_indexed(const struct parser *parser, const struct token *name) {
    const struct token inside = ccdx_token_at(parser->token.end), after = ccdx_token_at(inside.end);
    if (!is_symbol(&parser->token, "(") || parser->token.after_space)
        return false;
    return is_typed_as(&parser->token, "[") ||
           (ccdx_is_among(name->lower, "x y z t") && is_whole_number(&inside) &&
            is_symbol(&after, ")") && is_strict(parser));
}

/* Whether the parentheses that follow name a field. */
static bool encloses_field(const struct parser *parser) {
    int depth = 0;
    struct token token = parser->token;
    do {
        depth += is_symbol(&token, "(") - is_symbol(&token, ")");
        token.text[stem_length(token.lower)] = '\0';
        if (token.kind == TOKEN_NAME &&
            ccdx_scope_find_field(parser->compilation->scope, parser->entry, token.text) >= 0)
            return true;
        token = token_after(&token);
    } while (depth > 0 && token.kind != TOKEN_END);
    return false;
}

/* These are functions elsewhere. Before fields, gamma is a rate in many a paper. */
static void warn_if_it_reads_as_call(const struct parser *parser, const struct token *name) {
    const bool is_part = ccdx_is_among(name->lower, "re im real imag conj");
    if (is_symbol(&parser->token, "(") && !parser->token.after_space && is_strict(parser) &&
        (is_part || (equal(name->lower, "gamma") && !encloses_field(parser))))
        ccdx_warn_at(
            parser->entry,
            "%s(...) in the formula for %s is read as a product, since %s; write %s*(...) if "
            "that is meant",
            name->text, parser->entry->key,
            is_part ? "nothing is complex here" : "there is no gamma function here", name->text);
}

static int read_viscosity(struct parser *parser, const char *wanted) {
    struct name *viscosity = parser->compilation->scope->viscosity;
    if (viscosity)
        viscosity->used = true;
    else if (parser->compilation->scope->fields && parser->compilation->scope->fields->count > 0)
        ccdx_refuse_at(parser->entry, "%s uses %s, but the case gives neither nu nor re",
                       parser->entry->key, wanted);
    const int given = viscosity ? ccdx_parse_name(parser->compilation, viscosity) : -1;
    return given < 0 || equal(viscosity->entry->key, wanted)
               ? given
               : binary(parser, DIVIDE, number(parser, 1), given);
}

static int read_own_name(struct parser *parser, struct name *name, const char *typed) {
    name->used = true;
    for (const struct index *index = parser->index; index; index = index->outer)
        if (ccdx_takes_index_for_constant(name, index->name) && name->state != FAULTY)
            return STOP(parser,
                        "%s uses %s, but cannot see the index of the sum: write it out there",
                        typed, index->name);
    const int value = ccdx_parse_name(parser->compilation, name);
    if (name->state == HELPER && is_symbol(&parser->token, "(") && !parser->token.after_space)
        return STOP(parser, "%s is a formula, and no function: write %s alone, or %s*(...)", typed,
                    typed, typed);
    return value;
}

static int read_field(struct parser *parser, int field, const char *typed) {
    const struct compilation *compilation = parser->compilation;
    if (compilation->scope->fields->count == 0 && field >= compilation->dimensions)
        return STOP(parser, "%s uses %s, which the case lacks", parser->entry->key, typed);
    const struct token inside = ccdx_token_at(parser->token.end), after = ccdx_token_at(inside.end);
    const bool at_a_place = ccdx_is_among(inside.text, "x y z t") ||
                            (inside.kind == TOKEN_NUMBER && ccdx_is_among(after.text, ") ,"));
    if (is_symbol(&parser->token, "(") && !parser->token.after_space && at_a_place)
        return STOP(parser, "%s(...) in %s is ambiguous: write %s alone, or %s*(...)", typed,
                    parser->entry->key, typed, typed);
    return add(parser, (struct node){SOLUTION, .index = field, .uses = USES_SOLUTION});
}

/* As in u_xx, or flux_x for a helper. Sets `*value` if the name is such. */
static bool read_derivative(struct parser *parser, const struct token *token, int *value) {
    struct scope *scope = parser->compilation->scope;
    char stem[sizeof token->text];
    const size_t length = stem_length(token->lower);
    snprintf(stem, sizeof stem, "%.*s", (int)length, token->text);
    const int field = ccdx_scope_find_field(scope, parser->entry, stem);
    struct name *name =
        equal(stem, "nu") ? scope->viscosity : ccdx_scope_find(scope, parser->entry, stem);
    if (!token->text[length] || (field < 0 && !name))
        return false;
    const int whole = field >= 0          ? read_field(parser, field, stem)
                      : equal(stem, "nu") ? read_viscosity(parser, stem)
                                          : read_own_name(parser, name, stem);
    /* With a constant k, k_x is likelier a name that was forgotten. */
    if (whole >= 0 && !node_at(parser, whole)->uses)
        return false;
    *value = ccdx_differentiate_node(parser, whole, token->lower + length + 1);
    return true;
}

static int read_laplacian(struct parser *parser) {
    int operand = -1;
    return ccdx_read_parentheses(parser, &operand, 1) < 0 || operand < 0
               ? -1
               : ccdx_laplacian_of(parser, operand);
}

int ccdx_read_name(struct parser *parser) {
    struct scope *scope = parser->compilation->scope;
    const struct token token = parser->token;
    struct name *name = ccdx_scope_find(scope, parser->entry, token.text);
    const struct index *index = index_named(parser, token.text);
    const struct function *function = ccdx_function_named(token.lower);
    const int field = ccdx_scope_find_field(scope, parser->entry, token.text);
    char stem[sizeof token.text];
    snprintf(stem, sizeof stem, "%.*s", (int)stem_length(token.lower), token.text);
    const bool is_value = name || index || ccdx_scope_find_field(scope, parser->entry, stem) >= 0 ||
                          ccdx_is_among(token.lower, "x y z t pi e nu re");
    advance(parser);
    if (parser->compilation->in_s && !parser->entry->is_name && equal(token.lower, "s") && !index)
        return add(parser, (struct node){VARIABLE, .uses = 1});
    if (is_symbol(&parser->token, "(")) {
        const struct token inside = ccdx_token_at(parser->token.end);
        if (ccdx_is_among(token.lower, "grf uniform loguniform normal") ||
            (equal(token.lower, "randint") && !is_value))
            return ccdx_read_draw(parser, &token);
        if (equal(token.lower, "noise") && (!is_value || is_symbol(&inside, ")")))
            return ccdx_read_noise(parser);
        if (equal(token.lower, "sum") && !is_value)
            return ccdx_read_sum_over_index(parser);
        if (ccdx_is_among(token.lower, "laplace laplacian") && !is_value)
            return read_laplacian(parser);
        if (!is_value || (function && !function->yields))
            return read_call(parser, &token);
    }
    if (looks_indexed(parser, &token))
        return STOP(parser,
                    "%s%c in %s could be an element, a call or a product: the coordinates are x, y "
                    "and z, and a product is %s*(...)",
                    token.text, *parser->token.start, parser->entry->key, token.text);
    warn_if_it_reads_as_call(parser, &token);
    if (index)
        return index->place;
    if (field >= 0)
        return read_field(parser, field, token.text);
    if (name && !ccdx_means_euler(scope, name, &token))
        return read_own_name(parser, name, token.text);
    if (ccdx_is_among(token.lower, "x y z t"))
        return read_variable(parser, *token.lower);
    if (ccdx_is_among(token.lower, "pi e"))
        return number(parser, *token.lower == 'e' ? M_E : M_PI);
    if (ccdx_is_among(token.lower, "nu re"))
        return read_viscosity(parser, token.lower);
    if (function)
        return STOP(parser, "the function %s needs parentheses, as in %s(x)", token.lower,
                    token.lower);
    int value = -1;
    if (!read_derivative(parser, &token, &value))
        ccdx_refuse_unknown(scope, parser->entry, &token, false);
    return value;
}
