#include "formula/scope.h"

#include <strings.h>

void ccdx_scope_create(struct scope *scope, const struct entry *entries, int count,
                       const struct field_names *fields) {
    *scope = (struct scope){.entries = entries,
                            .fields = fields,
                            .entry_count = count,
                            .stored = scope->stored,
                            .centred = scope->centred};
    for (const struct entry *entry = entries; entry < entries + count; ++entry) {
        const bool viscosity = !entry->is_name && ccdx_is_among(entry->key, "nu re");
        if ((!entry->is_name && !viscosity) || scope->count == COUNT(scope->names))
            continue;
        if (viscosity)
            scope->viscosity = &scope->names[scope->count];
        scope->names[scope->count++].entry = entry;
    }
}

/* A name in any letter case, but x, y, z and t are always the variables. */
static bool spells(const char *spelling, size_t length, const char *key) {
    const bool is_variable = length == 1 && strchr("xyzt", *spelling);
    return !is_variable && strlen(key) == length && strncasecmp(spelling, key, length) == 0;
}

struct name *ccdx_scope_find(struct scope *scope, const struct entry *user, const char *spelling) {
    struct name *best = NULL;
    int best_score = -1;
    for (struct name *name = scope->names; name < scope->names + scope->count; ++name) {
        const struct entry *entry = name->entry;
        const int score = 4 * equal(entry->key, spelling) +
                          2 * equal(entry->section, user->section) +
                          equal(entry->section, "constants");
        if (entry->is_name && spells(spelling, strlen(spelling), entry->key) &&
            score > best_score) {
            best = name;
            best_score = score;
        }
    }
    return best;
}

int ccdx_scope_find_field(struct scope *scope, const struct entry *user, const char *spelling) {
    const int field =
        scope->fields ? ccdx_field_named(scope->fields, spelling, strlen(spelling)) : -1;
    if (field < 0 || equal(scope->fields->of[field], spelling))
        return field;
    return ccdx_scope_find(scope, user, spelling) ||
                   ccdx_is_among(ccdx_token_at(spelling).lower, "x y z t e")
               ? -1
               : field;
}

bool ccdx_scope_mentions(const struct scope *scope, const struct entry *name, bool exactly) {
    for (const struct entry *entry = scope->entries; entry < scope->entries + scope->entry_count;
         ++entry)
        for (struct token token = ccdx_token_at(entry->value);
             token.kind != TOKEN_END && entry != name; token = token_after(&token))
            if (token.kind == TOKEN_NAME &&
                ((exactly ? equal(token.text, name->key)
                          : spells(token.text, strlen(token.text), name->key)) ||
                 (token.lower[stem_length(token.lower)] &&
                  spells(token.text, stem_length(token.lower), name->key))))
                return true;
    return false;
}
