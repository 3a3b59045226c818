#include "formula/spelling.h"

#include "formula/functions.h"

#include <ctype.h>

static bool is_known(struct scope *scope, const struct entry *entry, const char *name) {
    return is_among(name, "x y z t pi nu") || scope_find(scope, entry, name);
}

/* As in pix, or xy. */
static int length_of_first_factor(struct scope *scope, const struct entry *entry,
                                  const char *name) {
    for (int length = 1; name[length]; ++length) {
        char first[LONGEST_NAME + 2];
        snprintf(first, sizeof first, "%.*s", length, name);
        if (is_known(scope, entry, first) &&
            (is_known(scope, entry, name + length) || function_named(name + length)))
            return length;
    }
    return 0;
}

enum wall_word wall_word_named(const char *name) {
    static const char *const names[WALL_WORDS] = {"", "dirichlet", "neumann", "outflow"};
    enum wall_word word = WALL_WORDS - 1;
    while (word != NO_WALL_WORD && !equal(name, names[word]))
        --word;
    return word;
}

void refuse_unknown(struct scope *scope, const struct entry *entry, const struct token *token,
                    bool called) {
    const char *name = token->lower;
    if (scope->incomplete && !called)
        return;
    if (wall_word_named(name) == OUTFLOW) {
        record_refusal_at(entry, "outflow takes no data, and must be the whole value of a key in "
                                 "[boundary]");
        return;
    }
    if (wall_word_named(name)) {
        record_refusal_at(entry, "%s or %s(g) must be the whole value of a key in [boundary]", name,
                          name);
        return;
    }
    if (is_among(name, "nan inf infinity")) {
        record_refusal_at(entry, "%s is %s: it must be finite", entry->key, name);
        return;
    }
    struct suggestion suggestion = {.typed = token->text};
    const int split = length_of_first_factor(scope, entry, name);
    if (called && function_meant_by(name))
        snprintf(suggestion.hint, sizeof suggestion.hint, "; did you mean '%s'?",
                 function_meant_by(name));
    else if (split)
        snprintf(suggestion.hint, sizeof suggestion.hint, "; for a product, write %.*s*%s", split,
                 token->text, token->text + split);
    else
        for (int k = 0; !called && k < scope->count; ++k)
            suggest(&suggestion, scope->names[k].entry->key);
    record_refusal_at(entry, "unknown %s '%s' in the value of %s%s", called ? "function" : "name",
                      token->text, entry->key, suggestion.hint);
}

bool means_euler(struct scope *scope, const struct name *name, const struct token *token) {
    return equal(token->text, "e") && equal(name->entry->key, "E") &&
           scope_mentions(scope, name->entry, true);
}

static struct token next_name(const char *text) {
    struct token token = token_at(text);
    while (token.kind != TOKEN_NAME && token.kind != TOKEN_END)
        token = token_at(token.end + (token.kind == TOKEN_STRAY));
    return token;
}

static bool warn_of_two_spellings(struct scope *scope, const struct entry *entry,
                                  const struct token *token, const struct name *name) {
    for (struct token other = next_name(token->end); other.kind != TOKEN_END;
         other = next_name(other.end))
        if (equal(other.lower, token->lower) && !equal(other.text, token->text) &&
            scope_find(scope, entry, other.text) == name &&
            !(name && (means_euler(scope, name, token) || means_euler(scope, name, &other)))) {
            warn("%s: the formula for %s spells one name in two ways, %s and %s, and both mean %s; "
                 "if they should differ, define another name in [constants]",
                 entry->origin, entry->key, token->text, other.text,
                 name ? name->entry->key : token->lower);
            return true;
        }
    return false;
}

void warn_of_letter_case(struct scope *scope, const struct entry *entry) {
    bool small_letters = !entry->capitals;
    for (const char *c = entry->value; *c; ++c)
        small_letters |= islower((unsigned char)*c) != 0;
    for (struct token token = next_name(entry->value); token.kind != TOKEN_END && !scope->quiet;
         token = next_name(token.end)) {
        const struct name *name = scope_find(scope, entry, token.text);
        if ((name || is_among(token.lower, "x y z t")) &&
            warn_of_two_spellings(scope, entry, &token, name))
            return;
        if (equal(token.text, "T") && small_letters)
            warn("%s: T in the formula for %s is read as the time t; for an end time or a period, "
                 "define another name in [constants]",
                 entry->origin, entry->key);
        if (name && equal(token.text, "e") && equal(name->entry->key, "E") &&
            !means_euler(scope, name, &token))
            warn("%s: e in the formula for %s is read as the constant E; for Euler's number, write "
                 "exp(1)",
                 entry->origin, entry->key);
    }
}
