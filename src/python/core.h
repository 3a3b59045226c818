/* The thin layer under the Python package, which checks and converts all arguments. Handles are
 * capsules, and arrays arrive as buffers, so that this needs no NumPy headers. */
#ifndef CCDX_PYTHON_CORE_H
#define CCDX_PYTHON_CORE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "stepping/rules.h"

#include <ccdx/ccdx.h>

/* One that quotes a user's text may be cut within a character. */
PyObject *text_of_message(const char *message);

/* An exception that a callback raised stands. */
PyObject *raise_status(ccdx_status status, const ccdx_error *error);
PyObject *none_or_raise(ccdx_status status, const ccdx_error *error);

void *handle_of(PyObject *capsule);
/* Parses one attribute, as PyArg_ParseTuple would an argument. */
int read_named(PyObject *object, const char *name, const char *format, ...);

int read_handle(PyObject *capsule, void *handle);

/* The module's functions, as ccdx/_core.pyi declares them. */
PyObject *create_plan(PyObject *module, PyObject *arguments);
PyObject *execute(PyObject *module, PyObject *arguments);
PyObject *fields_of_text(PyObject *module, PyObject *arguments);
PyObject *create_solvers(PyObject *module, PyObject *arguments);
PyObject *set_fields(PyObject *module, PyObject *arguments);
PyObject *get_field(PyObject *module, PyObject *arguments);
PyObject *get_state(PyObject *module, PyObject *capsule);
PyObject *get_coordinates(PyObject *module, PyObject *arguments);
PyObject *advance(PyObject *module, PyObject *arguments);
PyObject *advance_batch(PyObject *module, PyObject *arguments);

#endif
