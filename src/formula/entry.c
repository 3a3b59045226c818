#include "formula/entry.h"

#include <stdarg.h>
#include <strings.h>

const char *ccdx_name_of_field(const struct field_names *names, int field) {
    static const char *const velocity[] = {"u", "v", "w"};
    return names->count ? names->of[field] : velocity[field];
}

int ccdx_field_named(const struct field_names *names, const char *name, size_t length) {
    for (int f = 0; f < (names->count ? names->count : 3); ++f)
        if (strlen(ccdx_name_of_field(names, f)) == length &&
            strncasecmp(name, ccdx_name_of_field(names, f), length) == 0)
            return f;
    return -1;
}

static void remark_on(const struct entry *entry, enum remark remark, const char *format,
                      va_list arguments) {
    char cause[512], text[1024];
    vsnprintf(cause, sizeof cause, format, arguments);
    snprintf(text, sizeof text, "%.500s: %s", entry->origin, cause);
    entry->listener->hear(entry->listener, remark, entry->line, text);
}

void ccdx_refuse_at(const struct entry *entry, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    remark_on(entry, REMARK_MISTAKE, format, arguments);
    va_end(arguments);
}

void ccdx_warn_at(const struct entry *entry, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    remark_on(entry, REMARK_WARNING, format, arguments);
    va_end(arguments);
}
