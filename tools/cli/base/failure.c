#include "base/base.h"

#include <stdarg.h>
#include <stdlib.h>
#include <time.h>

static struct failure shared;
static _Thread_local struct failure *own;
static struct warnings warnings;
static bool silent;

static struct failure *record(void) {
    return own ? own : &shared;
}

void record_failure(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
#pragma omp critical(failure)
    if (record()->status == 0) {
        record()->status = status;
        record()->count = 1;
        vsnprintf(record()->causes[0].message, sizeof record()->causes[0].message, format,
                  arguments);
    }
    va_end(arguments);
}

static void insert_cause(const struct cause *cause) {
    for (int k = 0; k < record()->count; ++k)
        if (equal(record()->causes[k].message, cause->message))
            return;
    record()->status = STATUS_BAD_INPUT;
    record()->more = record()->count == COUNT(record()->causes);
    if (record()->more)
        return;
    int at = record()->count++;
    for (; at > 0 && record()->causes[at - 1].line > cause->line; --at)
        record()->causes[at] = record()->causes[at - 1];
    record()->causes[at] = *cause;
}

static void hear(struct listener *self, enum remark remark, int line, const char *text) {
    (void)self;
    if (remark == REMARK_NO_MEMORY)
        or_exit(NULL);
    if (remark == REMARK_WARNING) {
        warn("%s", text);
        return;
    }
    struct cause cause = {.line = line};
    snprintf(cause.message, sizeof cause.message, "%s", text);
#pragma omp critical(failure)
    insert_cause(&cause);
}

struct listener *case_listener(void) {
    static struct listener listener = {.hear = hear};
    return &listener;
}

bool has_failed(void) {
    bool failed;
#pragma omp critical(failure)
    failed = record()->status != 0;
    return failed;
}

struct failure take_failure(void) {
    const struct failure taken = *record();
    record()->status = record()->count = 0;
    record()->more = false;
    return taken;
}

void adopt_failure(const struct failure *failure) {
#pragma omp critical(failure)
    if (record()->status == 0)
        *record() = *failure;
}

void keep_own_failures(bool keep) {
    struct failure *const kept = own;
    own = keep ? allocate(1, sizeof *own) : NULL;
    if (kept)
        adopt_failure(kept);
    free(kept);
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
    if (!silent)
        fprintf(stderr, "ccdx: %s\n", line);
}

void keep_silent(void) {
    silent = true;
}

void warn(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
#pragma omp critical(failure)
    {
        bool given = false;
        for (int k = 0; k < warnings.count; ++k)
            given |= equal(warnings.lines[k], line);
        if (!given) {
            warnings.lines = resize(warnings.lines, (size_t)warnings.count + 1, sizeof(char *));
            warnings.lines[warnings.count++] = text_of("%s", line);
            tell("warning: %s", line);
        }
    }
}

struct warnings warnings_given(void) {
    return warnings;
}

void *or_exit(void *memory) {
    if (!memory) {
        fputs("ccdx: out of memory\n", stderr);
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
