#include "base/base.h"

#include <stdarg.h>
#include <stdlib.h>
#include <time.h>

static struct failure first;

void record_failure(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
#pragma omp critical(failure)
    if (first.status == 0) {
        first.status = status;
        vsnprintf(first.message, sizeof first.message, format, arguments);
    }
    va_end(arguments);
}

struct failure take_failure(void) {
    const struct failure taken = first;
    first.status = 0;
    return taken;
}

bool succeeded(ccdx_status status, const ccdx_error *error) {
    if (status != CCDX_OK)
        record_failure(status == CCDX_ERROR_BLOW_UP ? STATUS_FAILED : STATUS_BAD_INPUT, "%s",
                       error->message);
    return status == CCDX_OK;
}

void tell(const char *format, ...) {
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    make_printable(line);
    fprintf(stderr, "ccdx: %s\n", line);
}

void *or_exit(void *memory) {
    if (!memory) {
        tell("out of memory");
        exit(STATUS_FAILED);
    }
    return memory;
}

void *allocate(size_t count, size_t size) {
    return or_exit(calloc(count ? count : 1, size));
}

void *resize(void *memory, size_t count, size_t size) {
    return or_exit(reallocarray(memory, count ? count : 1, size));
}

char *text_of(const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return or_exit(length < 0 ? NULL : text);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
