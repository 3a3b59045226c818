/* Failures, warnings, memory and text, for the whole command. */
#ifndef CLI_BASE_H
#define CLI_BASE_H

#include <ccdx/ccdx.h>
#include <stdio.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define PRINTF(position) __attribute__((format(printf, position, (position) + 1)))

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

/* Bad input that joins the record, in the order of its lines. */
PRINTF(2) void record_mistake(int line, const char *format, ...);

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

static inline bool equal(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

/* Whether a word is in a list with spaces between its words. */
bool is_among(const char *word, const char *list);

/* Finds the known word that a mistyped one stands for, if there is little doubt. */
struct suggestion {
    const char *typed;
    const char *word; /* or NULL */
    int distance;
    char hint[96]; /* "; did you mean 'word'?", or empty */
};

void suggest(struct suggestion *suggestion, const char *known);

/* The length of the UTF-8 sequence at `text`, or 0 if it is malformed. */
int utf8_length(const char *text);

/* Turns control characters and malformed UTF-8 into '?'. */
void make_printable(char *text);

/* The shortest decimal that reads back as `value`. */
struct decimal {
    char text[32];
};

struct decimal decimal_of(double value);

double seconds_now(void);

#endif
