/* Version, errors, precisions and closures. Include <ccdx/ccdx.h>. */
#ifndef CCDX_COMMON_H
#define CCDX_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CCDX_API __attribute__((visibility("default")))

#define CCDX_VERSION "1.4.0"

/* The version of the library in use, which may be newer than CCDX_VERSION. */
CCDX_API const char *ccdx_version(void);

/* Later releases may add values: treat any other than CCDX_OK as a failure. */
typedef enum ccdx_status {
    CCDX_OK = 0,
    CCDX_ERROR_ARGUMENT = 1,    /* a value that makes no sense */
    CCDX_ERROR_UNSUPPORTED = 2, /* a request that this CPU or this release cannot meet */
    CCDX_ERROR_MEMORY = 3,      /* too large for the machine, or an allocation failed */
    CCDX_ERROR_CALLBACK = 4,    /* a callback returned non-zero, or a value that is not finite */
    CCDX_ERROR_BLOW_UP = 5,     /* the solution grew without bound */
    CCDX_ERROR_MPI = 6          /* a call to MPI failed; only destroying is safe after it */
} ccdx_status;

/* Written only on failure: one line that names the cause and the offending value. */
typedef struct ccdx_error {
    char message[256];
} ccdx_error;

typedef enum ccdx_precision { CCDX_DOUBLE = 0, CCDX_FLOAT = 1 } ccdx_precision;

/* The two rows that close the scheme at a wall. */
typedef enum ccdx_closure {
    CCDX_CLOSURE_STANDARD = 0, /* orders 4 (u') and 3 (u'') at a wall; 5 points or more */
    CCDX_CLOSURE_SIXTH = 1,    /* orders 6 and 5; 7 points or more; cell Peclet number up to 12 */
    CCDX_CLOSURE_ROBUST = 2    /* orders 5 and 4; 6 points or more; cell Peclet number up to 200 */
} ccdx_closure;

#ifdef __cplusplus
}
#endif

#endif
