#include "base/entry.h"

#include <stdarg.h>
#include <strings.h>

const char *name_of_field(const struct field_names *names, int field) {
    static const char *const velocity[] = {"u", "v", "w"};
    return names->count ? names->of[field] : velocity[field];
}

int field_named(const struct field_names *names, const char *name, size_t length) {
    for (int f = 0; f < (names->count ? names->count : 3); ++f)
        if (strlen(name_of_field(names, f)) == length &&
            strncasecmp(name, name_of_field(names, f), length) == 0)
            return f;
    return -1;
}

void record_refusal_at(const struct entry *entry, const char *format, ...) {
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    record_mistake(entry->line, "%s: %s", entry->origin, cause);
}
