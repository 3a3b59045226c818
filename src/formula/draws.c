/* Random numbers and fields in formulas. */
#include "formula/keys.h"
#include "formula/reading.h"

#include <strings.h>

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

/* Each draw has a key of its own, from its setting, the terms of sums, and its place there. */
static uint64_t next_key(struct parser *parser) {
    uint64_t key = key_of_setting(parser->compilation->scope, parser->entry);
    for (const struct index *index = parser->index; index; index = index->outer)
        key = key_with(key_with_text(key, "term"),
                       (uint64_t)(int64_t)node_at(parser, index->place)->number);
    return key_with(key, (uint64_t)parser->draws++);
}

/* What a law needs of its constants, or NULL if they are fit. */
static const char *need_of(const char *law, bool constant, const double values[3]) {
    const double a = values[0], b = values[1];
    if (equal(law, "grf"))
        return constant && a >= 0 && b >= 0 && values[2] > 0
                   ? NULL
                   : "three constants: sigma >= 0, tau >= 0 and gamma > 0";
    if (equal(law, "normal"))
        return constant && b >= 0 ? NULL : "two constants: a mean, and a standard deviation >= 0";
    if (equal(law, "loguniform"))
        return constant && 0 < a && a <= b ? NULL : "two constants a and b, with 0 < a <= b";
    if (equal(law, "randint"))
        return constant && a <= b && a == floor(a) && b == floor(b)
                   ? NULL
                   : "two whole numbers a and b, with a <= b";
    return constant && a <= b ? NULL : "two constants a and b, with a <= b";
}

static double draw(const char *law, double a, double b, uint64_t key, bool centred) {
    const double share = centred ? 0.5 : draw_uniform(key);
    if (equal(law, "normal"))
        return a + b * (centred ? 0 : draw_normal(key));
    if (equal(law, "randint"))
        return a + floor(share * (b - a + 1));
    return equal(law, "loguniform") ? a * pow(b / a, share) : a + share * (b - a);
}

int ccdx_read_noise(struct parser *parser) {
    advance(parser);
    if (!take(parser, ")"))
        return STOP(parser, "noise in %s takes no arguments: write a*noise() for a size of a",
                    parser->entry->key);
    parser->compilation->random = parser->compilation->scope->draws = true;
    parser->compilation->scope->has_noise = true;
    return add(parser, (struct node){NOISE, .key = next_key(parser), .uses = USES_SPACE});
}

int ccdx_read_draw(struct parser *parser, const struct token *name) {
    struct compilation *compilation = parser->compilation;
    const struct entry *entry = parser->entry;
    const char *law = name->lower;
    const bool is_field = equal(law, "grf");
    if (equal(law, "randint") && !is_typed_as(name, name->text))
        return STOP(parser, "%.*s may leave out its upper end: write randint(a, b), which has both",
                    (int)(name->end - name->start), name->start);
    struct node node = {RANDOM_FIELD, .key = next_key(parser), .uses = USES_SPACE};
    compilation->random = compilation->scope->draws = true;
    if ((node.count = ccdx_read_parentheses(parser, node.operands, 3)) < 0)
        return -1;
    double values[3] = {0};
    bool constant = node.count == 2 + is_field;
    for (int k = 0; constant && k < node.count; ++k) {
        if (node.operands[k] < 0)
            return -1;
        constant = !node_at(parser, node.operands[k])->uses;
        values[k] = node_at(parser, node.operands[k])->number;
    }
    if (need_of(law, constant, values))
        return STOP(parser, "%s in %s takes %s", law, entry->key, need_of(law, constant, values));
    if (is_field)
        return add(parser, node);
    /* Elsewhere it could be meant as noise, with a draw for each point. */
    if (!entry->is_name && !ccdx_is_among(entry->key, "nu re") && !parser->index)
        return STOP(parser,
                    "%s gives one number for each sample: name it in [constants], or write noise() "
                    "for a draw at each point",
                    law);
    return number(parser, draw(law, values[0], values[1], node.key, compilation->scope->centred));
}
