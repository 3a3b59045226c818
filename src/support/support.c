#include "support/support.h"

#include <stdarg.h>
#include <stdio.h>

void ccdx_describe(ccdx_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

ccdx_status ccdx_copy_options(void *ours, size_t size, size_t oldest, const void *theirs,
                              const char *defaults_name, ccdx_error *error) {
    enum { LARGEST_CREDIBLE = 4096 };
    if (!theirs)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "options is NULL");
    size_t given;
    memcpy(&given, theirs, sizeof given);
    if (given < oldest || given > LARGEST_CREDIBLE)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "options.size is %zu: start from %s()", given,
                         defaults_name);
    for (size_t i = size; i < given; ++i)
        if (((const unsigned char *)theirs)[i])
            return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                             "an option at byte %zu is newer than this library, version %s", i,
                             CCDX_VERSION);
    memset(ours, 0, size);
    memcpy(ours, theirs, given < size ? given : size);
    return CCDX_OK;
}
