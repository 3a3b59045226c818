#include "case/entries.h"

#include "case/schema.h"

#include <stdarg.h>
#include <stdlib.h>

void record_refusal_at(const struct entry *entry, const char *format, ...) {
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    record_failure(STATUS_BAD_INPUT, "%s: %s", entry->origin, cause);
}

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

void entries_remove(struct entries *entries, const char *section, const char *key) {
    struct entry *entry = (struct entry *)entries_find(entries, section, key);
    if (!entry)
        return;
    free_entry(entry);
    memmove(entry, entry + 1, sizeof *entry * (size_t)(entries->items + --entries->count - entry));
}

void entries_set(struct entries *entries, const char *section, const char *key, const char *value,
                 const char *origin) {
    const struct entry entry = {text_of("%s", section), text_of("%s", key), text_of("%s", value),
                                text_of("%s", origin)};
    entries_remove(entries, entry.section, entry.key);
    entries_remove(entries, entry.section, rival_key(entry.section, entry.key));
    entries->items = resize(entries->items, (size_t)entries->count + 1, sizeof entry);
    entries->items[entries->count++] = entry;
}

/* Only the name of an array's file can need this. It loses what no line could hold. */
static void write_value(FILE *stream, const char *value) {
    const bool quoted = strpbrk(value, ";#") != NULL;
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
    for (int s = 0; section_name(s); ++s) {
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

char *unquote(char *text) {
    for (bool quotes_allowed = true;; quotes_allowed = false) {
        text += strspn(text, " ");
        char *end = text + strlen(text);
        while (end > text && end[-1] == ' ')
            *--end = '\0';
        if (!quotes_allowed || (*text != '"' && *text != '\'') ||
            strchr(text + 1, *text) != end - 1)
            return text;
        end[-1] = '\0';
        ++text;
    }
}
