/* The thin layer under the Python package, which checks and converts all arguments. Handles are
 * capsules, and arrays arrive as buffers, so that this needs no NumPy headers. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <ccdx/ccdx.h>
#include <omp.h>

enum { MAX_RANK = PyBUF_MAX_NDIM };

static PyObject *blow_up_error;

/* An exception that a callback raised stands. */
static PyObject *raise_status(ccdx_status status, const ccdx_error *error) {
    if (!PyErr_Occurred())
        PyErr_SetString(status == CCDX_ERROR_MEMORY    ? PyExc_MemoryError
                        : status == CCDX_ERROR_BLOW_UP ? blow_up_error
                                                       : PyExc_ValueError,
                        error->message);
    return NULL;
}

static PyObject *none_or_raise(ccdx_status status, const ccdx_error *error) {
    return status == CCDX_OK ? Py_NewRef(Py_None) : raise_status(status, error);
}

static void *handle_of(PyObject *capsule) {
    return PyCapsule_GetPointer(capsule, "ccdx");
}

static int read_handle(PyObject *capsule, void *handle) {
    return (*(void **)handle = handle_of(capsule)) != NULL;
}

static int read_counts(PyObject *tuple, void *counts) {
    const Py_ssize_t rank = PyTuple_Size(tuple);
    if (rank > MAX_RANK)
        PyErr_Format(PyExc_ValueError, "%zd axes are more than %d", rank, MAX_RANK);
    for (Py_ssize_t d = 0; d < rank && !PyErr_Occurred(); ++d)
        ((ptrdiff_t *)counts)[d] = PyLong_AsSsize_t(PyTuple_GetItem(tuple, d));
    return !PyErr_Occurred();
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

static void destroy_plan(PyObject *capsule) {
    ccdx_plan_destroy(handle_of(capsule));
}

static PyObject *create_plan(PyObject *module, PyObject *arguments) {
    (void)module;
    ptrdiff_t shape[MAX_RANK], in_strides[MAX_RANK], out_strides[MAX_RANK];
    ccdx_plan_options options = ccdx_plan_defaults();
    ccdx_context *context;
    int periodic, closure, single;
    const char *coordinates;
    Py_ssize_t coordinate_bytes;
    if (!PyArg_ParseTuple(arguments, "O&iO&O&O&idy#pip", read_handle, &context, &options.rank,
                          read_counts, shape, read_counts, in_strides, read_counts, out_strides,
                          &options.axis, &options.spacing, &coordinates, &coordinate_bytes,
                          &periodic, &closure, &single))
        return NULL;
    options.shape = shape;
    options.in_strides = in_strides;
    options.out_strides = out_strides;
    options.coordinates = coordinate_bytes ? (const double *)coordinates : NULL;
    options.periodic = periodic;
    options.closure = (ccdx_closure)closure;
    options.precision = single ? CCDX_FLOAT : CCDX_DOUBLE;
    ccdx_plan *plan;
    ccdx_error error;
    const ccdx_status status = ccdx_plan_create(&plan, context, &options, &error);
    return status == CCDX_OK ? PyCapsule_New(plan, "ccdx", destroy_plan)
                             : raise_status(status, &error);
}

static PyObject *execute(PyObject *module, PyObject *arguments) {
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
    return none_or_raise(status, &error);
}

struct solver {
    ccdx_burgers *burgers;
    int components;
    PyObject *sample; /* borrowed for the length of an advance */
};

/* The values are copied, so that no Python object ever points into the solver. */
static int call_python(void *user, double t, const ccdx_block *block, double *const values[]) {
    const struct solver *solver = user;
    const ptrdiff_t *start = block->start, *count = block->count;
    const size_t bytes = sizeof(double) * (size_t)(count[0] * count[1] * count[2]);
    const PyGILState_STATE state = PyGILState_Ensure();
    PyObject *result =
        PyObject_CallFunction(solver->sample, "id(nnn)(nnn)", block->face, t, start[0], start[1],
                              start[2], count[0], count[1], count[2]);
    Py_buffer view = {0};
    const bool filled = result && PyObject_GetBuffer(result, &view, PyBUF_SIMPLE) == 0 &&
                        (size_t)view.len == bytes * (size_t)solver->components;
    for (int c = 0; filled && c < solver->components; ++c)
        memcpy(values[c], (char *)view.buf + (size_t)c * bytes, bytes);
    PyBuffer_Release(&view);
    Py_XDECREF(result);
    PyGILState_Release(state);
    return !filled;
}

static void destroy_solver(PyObject *capsule) {
    struct solver *solver = handle_of(capsule);
    ccdx_burgers_destroy(solver->burgers);
    PyMem_Free(solver);
}

static PyObject *create_solver(PyObject *module, PyObject *arguments) {
    (void)module;
    ccdx_burgers_options options = ccdx_burgers_defaults();
    ptrdiff_t *n = options.points;
    double *lower = options.lower, *upper = options.upper;
    ccdx_context *context;
    int periodic[3], closure, has_boundary, has_forcing;
    if (!PyArg_ParseTuple(arguments, "O&i((nddp)(nddp)(nddp))ddipp", read_handle, &context,
                          &options.dimensions, n, lower, upper, periodic, n + 1, lower + 1,
                          upper + 1, periodic + 1, n + 2, lower + 2, upper + 2, periodic + 2,
                          &options.nu, &options.dt, &closure, &has_boundary, &has_forcing))
        return NULL;
    struct solver *solver = PyMem_Calloc(1, sizeof *solver);
    if (!solver)
        return PyErr_NoMemory();
    for (int axis = 0; axis < 3; ++axis)
        if (periodic[axis])
            options.sides[axis][0] = options.sides[axis][1] = CCDX_SIDE_PERIODIC;
    options.closure = (ccdx_closure)closure;
    options.boundary = has_boundary ? call_python : NULL;
    options.forcing = has_forcing ? call_python : NULL;
    options.user = solver;
    solver->components = options.dimensions;
    ccdx_error error;
    const ccdx_status status = ccdx_burgers_create(&solver->burgers, context, &options, &error);
    if (status == CCDX_OK)
        return PyCapsule_New(solver, "ccdx", destroy_solver);
    PyMem_Free(solver);
    return raise_status(status, &error);
}

/* `fields` holds all components, one after the other. */
static PyObject *set_fields(PyObject *module, PyObject *arguments) {
    (void)module;
    struct solver *solver;
    Py_buffer view;
    double t;
    if (!PyArg_ParseTuple(arguments, "O&y*d", read_handle, &solver, &view, &t))
        return NULL;
    const double *fields[3] = {NULL};
    for (int c = 0; c < solver->components; ++c)
        fields[c] = (const double *)((char *)view.buf + view.len / solver->components * c);
    ccdx_error error;
    const ccdx_status status = ccdx_burgers_set_fields(solver->burgers, fields, t, 0, &error);
    PyBuffer_Release(&view);
    return none_or_raise(status, &error);
}

static PyObject *get_field(PyObject *module, PyObject *arguments) {
    (void)module;
    struct solver *solver;
    int component;
    Py_buffer view;
    if (!PyArg_ParseTuple(arguments, "O&iw*", read_handle, &solver, &component, &view))
        return NULL;
    ccdx_error error;
    const ccdx_status status =
        ccdx_burgers_get_field(solver->burgers, component, NULL, NULL, view.buf, &error);
    PyBuffer_Release(&view);
    return none_or_raise(status, &error);
}

static PyObject *get_state(PyObject *module, PyObject *capsule) {
    (void)module;
    const struct solver *solver = handle_of(capsule);
    const ccdx_burgers_state *state = solver ? ccdx_burgers_get_state(solver->burgers) : NULL;
    return state ? Py_BuildValue("dL", state->t, (long long)state->step) : NULL;
}

static PyObject *get_coordinates(PyObject *module, PyObject *arguments) {
    (void)module;
    struct solver *solver;
    int axis;
    Py_ssize_t points;
    if (!PyArg_ParseTuple(arguments, "O&in", read_handle, &solver, &axis, &points))
        return NULL;
    const double *coordinates = ccdx_burgers_get_state(solver->burgers)->coordinates[axis];
    return PyBytes_FromStringAndSize((const char *)coordinates,
                                     points * (Py_ssize_t)sizeof(double));
}

/* Takes the interpreter's lock back now and then, to see whether Ctrl-C was pressed. */
static PyObject *advance(PyObject *module, PyObject *arguments) {
    (void)module;
    const double seconds_between_checks = 0.05;
    struct solver *solver;
    double t_end;
    PyObject *sample;
    if (!PyArg_ParseTuple(arguments, "O&dO", read_handle, &solver, &t_end, &sample))
        return NULL;
    solver->sample = sample;
    const ccdx_burgers_state *state = ccdx_burgers_get_state(solver->burgers);
    ccdx_status status;
    ccdx_error error;
    do {
        PyThreadState *thread = PyEval_SaveThread();
        const double until = omp_get_wtime() + seconds_between_checks;
        do
            status = ccdx_burgers_step(solver->burgers, t_end, &error);
        while (status == CCDX_OK && state->t < t_end && omp_get_wtime() < until);
        PyEval_RestoreThread(thread);
        if (status == CCDX_OK && PyErr_CheckSignals() != 0)
            return NULL;
    } while (status == CCDX_OK && state->t < t_end);
    return none_or_raise(status, &error);
}

static PyMethodDef methods[] = {
    {"create_context", create_context, METH_VARARGS, NULL},
    {"create_plan", create_plan, METH_VARARGS, NULL},
    {"execute", execute, METH_VARARGS, NULL},
    {"create_solver", create_solver, METH_VARARGS, NULL},
    {"set_fields", set_fields, METH_VARARGS, NULL},
    {"get_field", get_field, METH_VARARGS, NULL},
    {"get_state", get_state, METH_O, NULL},
    {"get_coordinates", get_coordinates, METH_VARARGS, NULL},
    {"advance", advance, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "ccdx._core", .m_size = -1,
                                     .m_methods = methods};
    PyObject *module = PyModule_Create(&definition);
    blow_up_error = PyErr_NewExceptionWithDoc(
        "ccdx.BlowUpError", "The solution grew without bound.", PyExc_ArithmeticError, NULL);
    if (module && (PyModule_AddObjectRef(module, "BlowUpError", blow_up_error) != 0 ||
                   PyModule_AddStringConstant(module, "version", ccdx_version()) != 0))
        Py_CLEAR(module);
    return module;
}
