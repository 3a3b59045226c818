/* Failures, warnings, memory and text, for the whole command. */
#ifndef CLI_BASE_H
#define CLI_BASE_H

#include "formula/entry.h"

enum { STATUS_FAILED = 1, STATUS_BAD_INPUT = 2 };

struct failure {
    int status, count;
    struct cause {
        int line;
        char message[1024];
    } causes[24];
    bool more; /* causes than fit */
};

/* A function that fails records why and returns false. The first record stands. */
PRINTF(2) void record_failure(int status, const char *format, ...);
#define FAIL(...) (record_failure(STATUS_FAILED, __VA_ARGS__), false)
#define REFUSE(...) (record_failure(STATUS_BAD_INPUT, __VA_ARGS__), false)

bool has_failed(void);

/* Returns the record, whose status is 0 if there is none, and clears it. */
struct failure take_failure(void);

/* Makes it the record, unless there is one. */
void adopt_failure(const struct failure *failure);

/* Gives the calling thread a record of its own, or ends that and hands on what is left in it. */
void keep_own_failures(bool keep);

/* Turns the library's result into a record. */
bool succeeded(ccdx_status status, const ccdx_error *error);

/* One line on stderr, whatever control characters the text holds. */
PRINTF(1) void tell(const char *format, ...);

/* From here on, only a lack of memory is told. */
void keep_silent(void);

/* Tells it, unless it was told before. */
PRINTF(1) void warn(const char *format, ...);

struct warnings {
    char **lines;
    int count;
};

struct warnings warnings_given(void);

/* These end the program if memory runs out. */
__attribute__((returns_nonnull)) void *or_exit(void *memory);
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size); /* zeros */
__attribute__((returns_nonnull)) void *resize(void *memory, size_t count, size_t size);
__attribute__((returns_nonnull)) PRINTF(1) char *text_of(const char *format, ...);

/* Makes what the library has to say of a case's text a record, or a warning. */
struct listener *case_listener(void);

/* The length of the UTF-8 sequence at `text`, or 0 if it is malformed. */
int utf8_length(const char *text);

/* Turns control characters and malformed UTF-8 into '?'. */
void make_printable(char *text);

double seconds_now(void);

#endif
