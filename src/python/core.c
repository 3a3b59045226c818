#include "core.h"

#include <omp.h>

static PyObject *blow_up_error;

PyObject *text_of_message(const char *message) {
    return PyUnicode_DecodeUTF8(message, (Py_ssize_t)strlen(message), "replace");
}

PyObject *raise_status(ccdx_status status, const ccdx_error *error) {
    PyObject *message = PyErr_Occurred() ? NULL : text_of_message(error->message);
    if (message)
        PyErr_SetObject(status == CCDX_ERROR_MEMORY    ? PyExc_MemoryError
                        : status == CCDX_ERROR_BLOW_UP ? blow_up_error
                                                       : PyExc_ValueError,
                        message);
    Py_XDECREF(message);
    return NULL;
}

PyObject *none_or_raise(ccdx_status status, const ccdx_error *error) {
    return status == CCDX_OK ? Py_NewRef(Py_None) : raise_status(status, error);
}

void *handle_of(PyObject *capsule) {
    return PyCapsule_GetPointer(capsule, "ccdx");
}

int read_handle(PyObject *capsule, void *handle) {
    return (*(void **)handle = handle_of(capsule)) != NULL;
}

int read_named(PyObject *object, const char *name, const char *format, ...) {
    PyObject *value = PyObject_GetAttrString(object, name);
    PyObject *alone = value ? PyTuple_Pack(1, value) : NULL;
    va_list places;
    va_start(places, format);
    const int read = alone && PyArg_VaParse(alone, format, places);
    va_end(places);
    Py_XDECREF(alone);
    Py_XDECREF(value);
    return read;
}

static void destroy_context(PyObject *capsule) {
    ccdx_context_destroy(handle_of(capsule));
}

static PyObject *create_context(PyObject *module, PyObject *arguments) {
    (void)module;
    ccdx_context_options options = ccdx_context_defaults();
    if (!PyArg_ParseTuple(arguments, "n", &options.threads))
        return NULL;
    ccdx_context *context;
    ccdx_error error;
    const ccdx_status status = ccdx_context_create(&context, &options, &error);
    return status == CCDX_OK ? PyCapsule_New(context, "ccdx", destroy_context)
                             : raise_status(status, &error);
}

/* A context's own count is that of the moment when it was made. */
static PyObject *count_threads(PyObject *module, PyObject *arguments) {
    (void)module;
    ccdx_context *context;
    int automatic;
    if (!PyArg_ParseTuple(arguments, "O&p", read_handle, &context, &automatic))
        return NULL;
    const ccdx_context_info *info = ccdx_context_get_info(context);
    const int now = omp_get_max_threads() < info->cores ? omp_get_max_threads() : info->cores;
    return PyLong_FromLong(automatic ? now : info->threads);
}

static PyMethodDef methods[] = {
    {"create_context", create_context, METH_VARARGS, NULL},
    {"create_plan", create_plan, METH_VARARGS, NULL},
    {"execute", execute, METH_VARARGS, NULL},
    {"fields_of_text", fields_of_text, METH_VARARGS, NULL},
    {"create_solvers", create_solvers, METH_VARARGS, NULL},
    {"set_fields", set_fields, METH_VARARGS, NULL},
    {"get_field", get_field, METH_VARARGS, NULL},
    {"get_state", get_state, METH_O, NULL},
    {"get_coordinates", get_coordinates, METH_VARARGS, NULL},
    {"advance", advance, METH_VARARGS, NULL},
    {"advance_batch", advance_batch, METH_VARARGS, NULL},
    {"count_threads", count_threads, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "ccdx._core", .m_size = -1,
                                     .m_methods = methods};
    PyObject *module = PyModule_Create(&definition);
    blow_up_error = PyErr_NewExceptionWithDoc(
        "ccdx.BlowUpError", "The solution grew without bound.", PyExc_ArithmeticError, NULL);
    if (module &&
        (PyModule_AddObjectRef(module, "BlowUpError", blow_up_error) != 0 ||
         PyModule_AddIntConstant(module, "most_lanes", CCDX_MOST_LANES) != 0 ||
         PyModule_AddIntConstant(module, "most_fields", CCDX_MAX_FIELDS) != 0 ||
         PyModule_AddIntConstant(module, "warning_of_capture", CCDX_WARNING_CAPTURE) != 0 ||
         PyModule_AddIntConstant(module, "warning_of_text", CCDX_WARNING_TEXT) != 0 ||
         PyModule_AddStringConstant(module, "version", ccdx_version()) != 0))
        Py_CLEAR(module);
    return module;
}
