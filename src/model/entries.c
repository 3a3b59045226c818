#include "model/entries.h"

#include <stdarg.h>
#include <stdlib.h>
#include <strings.h>

static void free_entry(struct entry *entry) {
    free(entry->section);
    free(entry->key);
    free(entry->value);
    free(entry->origin);
}

void ccdx_entries_free(struct entries *entries) {
    for (int k = 0; k < entries->count; ++k)
        free_entry(&entries->items[k]);
    free(entries->items);
    free(entries->name);
    *entries = (struct entries){0};
}

const struct entry *ccdx_entries_find(const struct entries *entries, const char *section,
                                      const char *key) {
    for (int k = 0; key && k < entries->count; ++k)
        if (equal(entries->items[k].section, section) && equal(entries->items[k].key, key))
            return &entries->items[k];
    return NULL;
}

bool ccdx_names_array_file(const struct entry *entry) {
    const size_t length = strlen(entry->value);
    return (equal(entry->section, "initial") || strstr(entry->key, ".stretch")) &&
           !entry->is_name &&
           (equal(entry->key, "file") ||
            (length > 4 && strcasecmp(entry->value + length - 4, ".npy") == 0));
}

void ccdx_entries_remove(struct entries *entries, const char *section, const char *key) {
    struct entry *entry = (struct entry *)ccdx_entries_find(entries, section, key);
    if (!entry)
        return;
    free_entry(entry);
    memmove(entry, entry + 1, sizeof *entry * (size_t)(entries->items + --entries->count - entry));
}

bool ccdx_entries_add(struct entries *entries, const struct entry *entry) {
    struct entry *const items =
        ccdx_with_room(entries->listener, entries->items, entries->count, sizeof *entry);
    if (!items)
        return false;
    entries->items = items;
    struct entry copy = *entry;
    copy.listener = entries->listener;
    char **const texts[] = {&copy.section, &copy.key, &copy.value, &copy.origin};
    bool copied = true;
    for (int k = 0; k < COUNT(texts); ++k)
        copied &= (*texts[k] = ccdx_copy_text(entries->listener, *texts[k])) != NULL;
    if (copied)
        items[entries->count++] = copy;
    else
        free_entry(&copy);
    return copied;
}

bool ccdx_entries_copy(struct entries *to, const struct entries *from) {
    *to = (struct entries){from->listener, ccdx_copy_text(from->listener, from->name),
                           .fields = from->fields};
    bool copied = to->name != NULL;
    for (int k = 0; copied && k < from->count; ++k)
        copied = ccdx_entries_add(to, &from->items[k]);
    return copied;
}

const struct entry *ccdx_entries_find_rival(const struct entries *entries, const char *section,
                                            const char *key) {
    for (int k = 0; k < entries->count; ++k)
        if (equal(entries->items[k].section, section) &&
            ccdx_are_rivals(section, key, entries->items[k].key))
            return &entries->items[k];
    return NULL;
}

bool ccdx_entries_set(struct entries *entries, const char *section, const char *key,
                      const char *value, const char *origin) {
    ccdx_entries_remove(entries, section, key);
    for (const struct entry *rival; (rival = ccdx_entries_find_rival(entries, section, key));)
        ccdx_entries_remove(entries, section, rival->key);
    return ccdx_entries_add(entries, &(struct entry){(char *)section, (char *)key, (char *)value,
                                                     .origin = (char *)origin});
}

bool ccdx_entries_change(struct entry *entry, const char *value, const char *origin) {
    char *const texts[] = {ccdx_copy_text(entry->listener, value),
                           ccdx_copy_text(entry->listener, origin)};
    const bool copied = texts[0] && texts[1];
    free(copied ? entry->value : texts[0]);
    free(copied ? entry->origin : texts[1]);
    if (copied) {
        entry->value = texts[0];
        entry->origin = texts[1];
    }
    return copied;
}

struct origin ccdx_origin_of_line(const struct entries *entries, int line) {
    struct origin origin;
    snprintf(origin.text, sizeof origin.text, "%.490s%s%d", entries->name ? entries->name : "line",
             entries->name ? ":" : " ", line);
    return origin;
}

bool ccdx_refuse_missing(const struct entries *entries, const char *section, const char *format,
                         ...) {
    const int index = ccdx_section_index(section);
    const int line = entries->headings[index] ? entries->headings[index] : entries->last_line;
    char what[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    struct origin origin = ccdx_origin_of_line(entries, line);
    const struct entry place = {.origin = origin.text, .line = line, .listener = entries->listener};
    return !entries->incomplete[index] && REFUSE_AT(&place, "[%s] needs %s", section, what);
}
