#include "base/entry.h"

#include <stdarg.h>

void record_refusal_at(const struct entry *entry, const char *format, ...) {
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    record_mistake(entry->line, "%s: %s", entry->origin, cause);
}
