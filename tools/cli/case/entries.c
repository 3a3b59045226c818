#include "case/entries.h"

#include "formula/tokens.h"

#include <stdarg.h>
#include <stdlib.h>
#include <strings.h>

static void free_entry(struct entry *entry) {
    free(entry->section);
    free(entry->key);
    free(entry->value);
    free(entry->origin);
}

void entries_free(struct entries *entries) {
    for (int k = 0; k < entries->count; ++k)
        free_entry(&entries->items[k]);
    free(entries->items);
    free(entries->name);
    *entries = (struct entries){0};
}

const struct entry *entries_find(const struct entries *entries, const char *section,
                                 const char *key) {
    for (int k = 0; key && k < entries->count; ++k)
        if (equal(entries->items[k].section, section) && equal(entries->items[k].key, key))
            return &entries->items[k];
    return NULL;
}

bool names_array_file(const struct entry *entry) {
    const size_t length = strlen(entry->value);
    return (equal(entry->section, "initial") || strstr(entry->key, ".stretch")) &&
           !entry->is_name &&
           (equal(entry->key, "file") ||
            (length > 4 && strcasecmp(entry->value + length - 4, ".npy") == 0));
}

const struct entry *entries_find_grouped(const struct entries *entries) {
    for (const struct entry *entry = entries->items; entry < entries->items + entries->count;
         ++entry)
        for (struct token token = token_at(entry->value); token.kind != TOKEN_END;
             token = token_after(&token))
            if (has_grouped_digits(&token) && !strstr(entry->value, ".npy"))
                return entry;
    return NULL;
}

void entries_remove(struct entries *entries, const char *section, const char *key) {
    struct entry *entry = (struct entry *)entries_find(entries, section, key);
    if (!entry)
        return;
    free_entry(entry);
    memmove(entry, entry + 1, sizeof *entry * (size_t)(entries->items + --entries->count - entry));
}

void entries_add(struct entries *entries, const struct entry *entry) {
    struct entry copy = *entry;
    char **const texts[] = {&copy.section, &copy.key, &copy.value, &copy.origin};
    for (int k = 0; k < COUNT(texts); ++k)
        *texts[k] = text_of("%s", *texts[k]);
    entries->items = resize(entries->items, (size_t)entries->count + 1, sizeof copy);
    entries->items[entries->count++] = copy;
}

void entries_copy(struct entries *to, const struct entries *from) {
    *to = (struct entries){.name = text_of("%s", from->name), .fields = from->fields};
    for (int k = 0; k < from->count; ++k)
        entries_add(to, &from->items[k]);
}

const struct entry *entries_find_rival(const struct entries *entries, const char *section,
                                       const char *key) {
    for (int k = 0; k < entries->count; ++k)
        if (equal(entries->items[k].section, section) &&
            are_rivals(section, key, entries->items[k].key))
            return &entries->items[k];
    return NULL;
}

void entries_set(struct entries *entries, const char *section, const char *key, const char *value,
                 const char *origin) {
    entries_remove(entries, section, key);
    for (const struct entry *rival; (rival = entries_find_rival(entries, section, key));)
        entries_remove(entries, section, rival->key);
    entries_add(entries, &(struct entry){(char *)section, (char *)key, (char *)value,
                                         .origin = (char *)origin});
}

/* Quotes keep marks from starting a comment. A file's name loses what no line could hold. */
static void write_value(FILE *stream, const char *value) {
    const bool quoted = strpbrk(value, ";#%!") != NULL;
    const char quote = strchr(value, '"') ? '\'' : '"';
    if (quoted)
        fputc(quote, stream);
    for (const char *c = value; *c; ++c)
        fputc(*c == '\n' || *c == '\r' || (quoted && *c == quote) ? '?' : *c, stream);
    if (quoted)
        fputc(quote, stream);
}

char *entries_text(const struct entries *entries) {
    char *text = NULL;
    size_t length;
    FILE *stream = or_exit(open_memstream(&text, &length));
    for (int s = 0; s < SECTIONS; ++s) {
        bool first = true;
        for (int k = 0; k < entries->count; ++k) {
            const struct entry *entry = &entries->items[k];
            if (!equal(entry->section, section_name(s)))
                continue;
            if (first)
                fprintf(stream, "[%s]\n", entry->section);
            first = false;
            fprintf(stream, "%s = ", entry->key);
            write_value(stream, entry->value);
            fputc('\n', stream);
        }
    }
    return or_exit(fclose(stream) == 0 ? text : NULL);
}

bool refuse_missing(const struct entries *entries, const char *section, const char *format, ...) {
    const int index = section_index(section);
    const int line = entries->headings[index] ? entries->headings[index] : entries->last_line;
    char what[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    if (!entries->incomplete[index])
        record_mistake(line, "%s:%d: [%s] needs %s", entries->name, line, section, what);
    return false;
}
