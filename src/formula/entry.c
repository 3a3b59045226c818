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

/* A quotation that was cut short may end within a character. */
static void drop_split_characters(char *text) {
    char *to = text;
    for (const char *from = text; *from;) {
        const unsigned char lead = (unsigned char)*from;
        const int whole = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1;
        int length = 1;
        while (length < whole && (from[length] & 0xc0) == 0x80)
            ++length;
        if (length == whole)
            to = (char *)memmove(to, from, (size_t)length) + length;
        from += length;
    }
    *to = '\0';
}

static void remark_on(const struct entry *entry, enum remark remark, const char *format,
                      va_list arguments) {
    char cause[512], text[1024];
    vsnprintf(cause, sizeof cause, format, arguments);
    snprintf(text, sizeof text, "%.500s: %s", entry->origin, cause);
    drop_split_characters(text);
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
