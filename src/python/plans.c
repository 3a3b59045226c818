#include "core.h"

enum { MAX_RANK = PyBUF_MAX_NDIM };

static int read_counts(PyObject *tuple, void *counts) {
    const Py_ssize_t rank = PyTuple_Size(tuple);
    if (rank > MAX_RANK)
        PyErr_Format(PyExc_ValueError, "%zd axes are more than %d", rank, MAX_RANK);
    for (Py_ssize_t d = 0; d < rank && !PyErr_Occurred(); ++d)
        ((ptrdiff_t *)counts)[d] = PyLong_AsSsize_t(PyTuple_GetItem(tuple, d));
    return !PyErr_Occurred();
}

static void destroy_plan(PyObject *capsule) {
    ccdx_plan_destroy(handle_of(capsule));
}

PyObject *create_plan(PyObject *module, PyObject *arguments) {
    (void)module;
    ptrdiff_t shape[MAX_RANK], in_strides[MAX_RANK], out_strides[MAX_RANK];
    ccdx_plan_options options = ccdx_plan_defaults();
    ccdx_context *context;
    int periodic, closure, single, gaps, add;
    const char *coordinates;
    Py_ssize_t coordinate_bytes;
    PyObject *given;
    if (!PyArg_ParseTuple(arguments, "O&O", read_handle, &context, &given) ||
        !read_named(given, "rank", "i", &options.rank) ||
        !read_named(given, "shape", "O&", read_counts, shape) ||
        !read_named(given, "in_strides", "O&", read_counts, in_strides) ||
        !read_named(given, "out_strides", "O&", read_counts, out_strides) ||
        !read_named(given, "axis", "i", &options.axis) ||
        !read_named(given, "spacing", "d", &options.spacing) ||
        !read_named(given, "coordinates", "y#", &coordinates, &coordinate_bytes) ||
        !read_named(given, "periodic", "p", &periodic) ||
        !read_named(given, "closure", "i", &closure) ||
        !read_named(given, "single", "p", &single) || !read_named(given, "gaps", "p", &gaps) ||
        !read_named(given, "add", "p", &add))
        return NULL;
    options.shape = shape;
    options.in_strides = in_strides;
    options.out_strides = out_strides;
    options.coordinates = coordinate_bytes ? (const double *)coordinates : NULL;
    options.periodic = periodic;
    options.gaps = gaps;
    options.add = add;
    options.closure = (ccdx_closure)closure;
    options.precision = single ? CCDX_FLOAT : CCDX_DOUBLE;
    ccdx_plan *plan;
    ccdx_error error;
    const ccdx_status status = ccdx_plan_create(&plan, context, &options, &error);
    return status == CCDX_OK ? PyCapsule_New(plan, "ccdx", destroy_plan)
                             : raise_status(status, &error);
}

PyObject *execute(PyObject *module, PyObject *arguments) {
    (void)module;
    ccdx_plan *plan;
    PyObject *arrays[3];
    if (!PyArg_ParseTuple(arguments, "O&OOO", read_handle, &plan, &arrays[0], &arrays[1],
                          &arrays[2]))
        return NULL;
    Py_buffer views[3] = {{0}};
    bool viewed = true;
    for (int k = 0; viewed && k < 3; ++k)
        viewed =
            arrays[k] == Py_None ||
            PyObject_GetBuffer(arrays[k], &views[k], k ? PyBUF_STRIDED : PyBUF_STRIDED_RO) == 0;
    ccdx_status status = CCDX_ERROR_ARGUMENT;
    ccdx_error error;
    if (viewed) {
        PyThreadState *thread = PyEval_SaveThread();
        status =
            views[0].itemsize == sizeof(float)
                ? ccdx_plan_execute_float(plan, views[0].buf, views[1].buf, views[2].buf, &error)
                : ccdx_plan_execute(plan, views[0].buf, views[1].buf, views[2].buf, &error);
        PyEval_RestoreThread(thread);
    }
    for (int k = 0; k < 3; ++k)
        PyBuffer_Release(&views[k]);
    return status == CCDX_OK ? Py_BuildValue("z", ccdx_plan_get_warning(plan))
                             : raise_status(status, &error);
}
