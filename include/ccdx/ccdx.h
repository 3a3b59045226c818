/* ccdx: sixth-order combined compact differences, and solvers built on them.
 *
 * Conventions of the whole API:
 * - A function that can fail returns a ccdx_status and takes a ccdx_error, which may be NULL.
 * - Options structs grow at their end. Start from the *_defaults() function, which records the
 *   size that the caller was compiled with. Zero is the default of every optional field.
 * - The library never prints, exits or aborts, and leaves the caller's CPU affinity and
 *   floating-point state as it found them. */
#ifndef CCDX_CCDX_H
#define CCDX_CCDX_H

#include <ccdx/burgers.h>
#include <ccdx/common.h>
#include <ccdx/context.h>
#include <ccdx/plan.h>
#include <ccdx/solver.h>

#endif
