#include "formula/spelling.h"

#include "formula/functions.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

static bool is_known(struct scope *scope, const struct entry *entry, const char *name) {
    return ccdx_is_among(name, "x y z t pi nu") || ccdx_scope_find(scope, entry, name) ||
           ccdx_scope_find_field(scope, entry, name) >= 0;
}

/* As in pix, or xy. */
static int length_of_first_factor(struct scope *scope, const struct entry *entry,
                                  const char *name) {
    for (int length = 1; name[length]; ++length) {
        char first[LONGEST_NAME + 2];
        snprintf(first, sizeof first, "%.*s", length, name);
        if (is_known(scope, entry, first) &&
            (is_known(scope, entry, name + length) || ccdx_function_named(name + length)))
            return length;
    }
    return 0;
}

enum wall_word ccdx_wall_word_named(const char *name) {
    static const char *const names[WALL_WORDS] = {"", "dirichlet", "neumann", "outflow"};
    enum wall_word word = WALL_WORDS - 1;
    while (word != NO_WALL_WORD && !equal(name, names[word]))
        --word;
    return word;
}

/* As in ux, uxx or dudx. */
static bool differentiates_field(const struct scope *scope, const char *name) {
    for (size_t skipped = 0; scope->fields && skipped <= (*name == 'd'); ++skipped)
        for (size_t length = 1; name[skipped + length]; ++length) {
            const int field = ccdx_field_named(scope->fields, name + skipped, length);
            const char *rest = name + skipped + length;
            if (field >= 0 && !rest[strspn(rest, skipped ? "_dxyz" : "_xyz")])
                return true;
        }
    return false;
}

/* Whether a sum in the text runs over this name, in any letter case. */
static bool is_index_in(const char *text, const char *name) {
    bool in_sum = false;
    struct token before = {0};
    for (struct token token = ccdx_token_at(text); token.kind != TOKEN_END;
         before = token, token = token_after(&token)) {
        in_sum |= equal(token.lower, "sum");
        if (in_sum && strcasecmp(token.text, name) == 0 &&
            (equal(before.lower, "for") ||
             (is_symbol(&before, ",") && *ccdx_token_at(token.end).text == ',')))
            return true;
    }
    return false;
}

static bool is_index_somewhere(const struct scope *scope, const char *name) {
    bool found = false;
    for (int k = 0; k < scope->entry_count; ++k)
        found |= is_index_in(scope->entries[k].value, name);
    return found;
}

bool ccdx_takes_index_for_constant(const struct name *helper, const char *index) {
    const char *text = helper->entry->value;
    for (struct token token = ccdx_token_at(text); token.kind != TOKEN_END;
         token = token_after(&token))
        if (equal(token.text, index))
            return !is_index_in(text, index);
    return false;
}

void ccdx_refuse_unknown(struct scope *scope, const struct entry *entry, const struct token *token,
                         bool called) {
    const char *name = token->lower;
    if (scope->incomplete && !called)
        return;
    if (ccdx_wall_word_named(name) == OUTFLOW) {
        ccdx_refuse_at(entry, "outflow takes no data, and must be the whole value of a key in "
                              "[boundary]");
        return;
    }
    if (ccdx_wall_word_named(name)) {
        ccdx_refuse_at(entry, "%s or %s(g) must be the whole value of a key in [boundary]", name,
                       name);
        return;
    }
    if (ccdx_is_among(name, "nan inf infinity")) {
        ccdx_refuse_at(entry, "%s is %s: it must be finite", entry->key, name);
        return;
    }
    struct suggestion suggestion = {.typed = token->text};
    const int split = length_of_first_factor(scope, entry, name);
    char mended[LONGEST_NAME + 8];
    const char *function = called ? ccdx_function_meant_by(name, mended) : NULL;
    if (function)
        snprintf(suggestion.hint, sizeof suggestion.hint, "; did you mean '%s'?", function);
    else if (differentiates_field(scope, name) ||
             ccdx_is_among(name, "d diff dx dy dz grad div d_dx del2 nabla"))
        snprintf(suggestion.hint, sizeof suggestion.hint,
                 "; derivatives are written u_x, u_xx, (u*v)_x and laplace(u)");
    else if (!called && is_index_somewhere(scope, name))
        snprintf(suggestion.hint, sizeof suggestion.hint,
                 "; an index is known only inside its sum");
    else if (split)
        snprintf(suggestion.hint, sizeof suggestion.hint, "; for a product, write %.*s*%s", split,
                 token->text, token->text + split);
    else
        for (int k = 0; !called && k < scope->count; ++k)
            ccdx_suggest(&suggestion, scope->names[k].entry->key);
    ccdx_refuse_at(entry, "unknown %s '%s' in the value of %s%s", called ? "function" : "name",
                   token->text, entry->key, suggestion.hint);
}

struct doubt ccdx_doubt_of_number(struct scope *scope, const struct entry *entry,
                                  const struct token *number) {
    struct doubt doubt = {""};
    const struct token next = ccdx_token_at(number->end), sign = ccdx_token_at(next.end);
    const struct token power = ccdx_token_at(sign.end);
    const int length = (int)(number->end - number->start);
    const char *const letter = number->start + strspn(number->start, "0123456789");
    const char *const suffix = memchr(number->start, '_', (size_t)length);
    if (number->grouped != 0)
        snprintf(doubt.text, sizeof doubt.text, "%.*s is ambiguous: write %s or %s", length,
                 number->start, ccdx_decimal_of(number->grouped).text,
                 ccdx_decimal_of(number->number).text);
    else if (suffix && suffix + 1 + strspn(suffix + 1, "xyz") == number->end)
        snprintf(doubt.text, sizeof doubt.text,
                 "%.*s differentiates a number: put parentheses around what you mean, as in "
                 "(u^2)_x",
                 length, number->start);
    else if (equal(next.lower, "e") && !ccdx_scope_find(scope, entry, "e") &&
             ccdx_is_among(sign.text, "+ -") && is_whole_number(&power))
        snprintf(doubt.text, sizeof doubt.text,
                 "%.*s is ambiguous: write %.*se%s%g or %.*s*e %s %g",
                 (int)(power.end - number->start), number->start, length, number->start, sign.text,
                 power.number, length, number->start, sign.text, power.number);
    else if (is_typed_as(number, "1") && ccdx_is_among(next.text, "i j") && !next.after_space)
        snprintf(doubt.text, sizeof doubt.text,
                 "1%c is ambiguous: write %c, since nothing is imaginary here", *next.text,
                 *next.text);
    /* Print has raised decimal points. */
    else if (is_whole_number(number) && is_typed_as(&next, "\u00b7") && !next.after_space &&
             is_whole_number(&sign) && !sign.after_space && !is_symbol(&power, "^"))
        snprintf(doubt.text, sizeof doubt.text, "%.*s is ambiguous: write %.*s.%.*s or %.*s*%g",
                 (int)(sign.end - number->start), number->start, length, number->start,
                 (int)(sign.end - sign.start), sign.start, length, number->start, sign.number);
    else if (letter < number->end && tolower((unsigned char)*letter) == 'd' &&
             strchr("+-", letter[1]) && ccdx_scope_find(scope, entry, "d") &&
             strtol(number->start, NULL, 10) != 1 &&
             equal(ccdx_scope_find(scope, entry, "d")->entry->key, (char[]){*letter, 0}))
        snprintf(doubt.text, sizeof doubt.text, "%.*s is ambiguous: write %g or %.*s*%.*s", length,
                 number->start, number->number, (int)(letter - number->start), number->start,
                 (int)(number->end - letter), letter);
    return doubt;
}

bool ccdx_is_matlab(const char *text) {
    return strstr(text, ".^") || strstr(text, ".*") || strstr(text, "./");
}

bool ccdx_is_fortran(const char *text) {
    for (struct token token = ccdx_token_at(text); token.kind != TOKEN_END;
         token = token_after(&token)) {
        const size_t length = (size_t)(token.end - token.start);
        const bool number = token.kind == TOKEN_NUMBER && strcspn(token.start, "dD_") < length &&
                            !ccdx_has_grouped_digits(&token);
        const bool word = token.kind == TOKEN_SYMBOL && *token.start == '.' && length > 2;
        if (number || word || equal(token.text, "MOD") ||
            (*token.lower == 'd' && ccdx_function_named(token.lower + 1)))
            return true;
    }
    return false;
}

void ccdx_warn_of_unused_constants(const struct scope *scope) {
    const struct entry *first = NULL;
    char list[256] = "";
    for (const struct name *name = scope->names; name < scope->names + scope->count; ++name) {
        const bool needs_use = name == scope->viscosity ? scope->fields->count > 0
                                                        : equal(name->entry->section, "constants");
        if (name->used || !needs_use)
            continue;
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", first ? ", " : "",
                 name->entry->key);
        first = first ? first : name->entry;
    }
    if (first && !scope->stored)
        ccdx_warn_at(first,
                     "no formula uses %s; a constant changes the problem only where it is used",
                     list);
}

bool ccdx_means_euler(struct scope *scope, const struct name *name, const struct token *token) {
    return equal(token->text, "e") && equal(name->entry->key, "E") &&
           ccdx_scope_mentions(scope, name->entry, true);
}

static struct token next_name(const char *text) {
    struct token token = ccdx_token_at(text);
    while (token.kind != TOKEN_NAME && token.kind != TOKEN_END)
        token = token_after(&token);
    return token;
}

static bool warn_of_two_spellings(struct scope *scope, const struct entry *entry,
                                  const struct token *token, const struct name *name) {
    for (struct token other = next_name(token->end); other.kind != TOKEN_END;
         other = next_name(other.end))
        if (equal(other.lower, token->lower) && !equal(other.text, token->text) &&
            ccdx_scope_find(scope, entry, other.text) == name &&
            !(name &&
              (ccdx_means_euler(scope, name, token) || ccdx_means_euler(scope, name, &other)))) {
            ccdx_warn_at(
                entry,
                "the formula for %s spells one name in two ways, %s and %s, and both mean %s; "
                "if they should differ, define another name in [constants]",
                entry->key, token->text, other.text, name ? name->entry->key : token->lower);
            return true;
        }
    return false;
}

void ccdx_warn_of_letter_case(struct scope *scope, const struct entry *entry) {
    bool small_letters = !entry->capitals;
    for (const char *c = entry->value; *c; ++c)
        small_letters |= islower((unsigned char)*c) != 0;
    for (struct token token = next_name(entry->value); token.kind != TOKEN_END && !scope->stored;
         token = next_name(token.end)) {
        const struct name *name = ccdx_scope_find(scope, entry, token.text);
        if (scope->fields->count > 0 &&
            ccdx_field_named(scope->fields, token.text, strlen(token.text)) >= 0)
            continue;
        if ((name || ccdx_is_among(token.lower, "x y z t")) &&
            !is_index_in(entry->value, token.lower) &&
            warn_of_two_spellings(scope, entry, &token, name))
            return;
        if (equal(token.text, "T") && !name && small_letters)
            ccdx_warn_at(
                entry,
                "T in the formula for %s is read as the time t; for an end time or a period, "
                "define T in [constants]",
                entry->key);
        if (name && equal(token.text, "e") && equal(name->entry->key, "E") &&
            !ccdx_means_euler(scope, name, &token))
            ccdx_warn_at(
                entry,
                "e in the formula for %s is read as the constant E; for Euler's number, write "
                "exp(1)",
                entry->key);
    }
}
